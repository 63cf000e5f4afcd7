foreach(part IN ITEMS core kernels)
  add_executable(test_${part} test_${part}.cpp)
  target_include_directories(test_${part} PRIVATE "${PROJECT_SOURCE_DIR}/bench")
  target_link_libraries(test_${part} PRIVATE robfitcongraph::core)
  robfitcongraph_warnings(test_${part})
  add_test(NAME ${part} COMMAND test_${part})
endforeach()

# test_core sees the public headers alone.
target_include_directories(test_kernels PRIVATE "${PROJECT_SOURCE_DIR}/cpp/src")
