# The instruction sets and their compiler flags. bindings/cpu.cpp must test for all that these allow.

include(CheckCXXSourceCompiles)
# The compiler is asked, not the host, so that cross builds come out right.
check_cxx_source_compiles(
  "#if !defined(__x86_64__) && !defined(_M_X64)\n#error\n#endif\nint main() {}" ROBFITCONGRAPH_X86_64)

set(ROBFITCONGRAPH_PLATFORM_ISAS baseline)
if(ROBFITCONGRAPH_X86_64)
  list(APPEND ROBFITCONGRAPH_PLATFORM_ISAS avx2 avx512)
endif()

function(robfitcongraph_use_instruction_set target isa)
  if(NOT isa IN_LIST ROBFITCONGRAPH_PLATFORM_ISAS)
    message(FATAL_ERROR "ROBFITCONGRAPH_ISA: '${isa}' is not one of ${ROBFITCONGRAPH_PLATFORM_ISAS}")
  endif()
  if(MSVC)
    set(avx2 /arch:AVX2)
    set(avx512 /arch:AVX512)
  else()
    set(avx2 -mavx2 -mfma)
    set(avx512 ${avx2} -mavx512f -mavx512dq -mavx512vl -mavx512bw -mavx512cd)
    if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
      # GCC 12 warns about the deliberately undefined registers inside its own intrinsics.
      list(APPEND avx512 -Wno-uninitialized -Wno-maybe-uninitialized)
    endif()
  endif()
  target_compile_options(${target} PUBLIC ${${isa}})
endfunction()
