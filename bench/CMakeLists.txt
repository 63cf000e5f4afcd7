add_executable(robfitcongraph_bench bench_core.cpp)
target_link_libraries(robfitcongraph_bench PRIVATE robfitcongraph::core)
robfitcongraph_warnings(robfitcongraph_bench)
add_test(NAME bench_checks_its_answers COMMAND robfitcongraph_bench 500 13 0.3 2 1)
