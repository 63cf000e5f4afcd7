// Which builds of the core this CPU and operating system can run. Compiled for the baseline.
#include <pybind11/pybind11.h>

#if defined(_M_X64)
#include <intrin.h>
#elif defined(__APPLE__)
#include <sys/utsname.h>

#include <cstdio>
#endif

namespace {

struct Support {
  bool avx2 = false, avx512 = false;
};

Support ask_cpu() {
  Support has;
#if defined(_M_X64)
  const auto all = [](auto bits, unsigned wanted) { return (bits & wanted) == wanted; };
  int highest[4], basic[4], extended[4];
  __cpuid(highest, 0);
  __cpuid(basic, 1);
  if (highest[0] < 7 || !all(basic[2], 1u << 12 | 1u << 27 | 1u << 28))
    return has;  // FMA, XSAVE, AVX
  __cpuidex(extended, 7, 0);
  const auto saved = _xgetbv(0);  // The registers that the operating system preserves.
  has.avx2 = all(saved, 0x06) && all(extended[1], 1u << 3 | 1u << 5 | 1u << 8);  // BMI, AVX2, BMI2
  has.avx512 =
      has.avx2 && all(saved, 0xe6) &&
      all(extended[1], 1u << 16 | 1u << 17 | 1u << 28 | 1u << 30 | 1u << 31);  // F DQ CD BW VL
#elif defined(__x86_64__)
  // These also check that the operating system preserves the wide registers.
  has.avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  has.avx512 = has.avx2 && __builtin_cpu_supports("avx512f") &&
               __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd");
#if defined(__APPLE__)
  // Before macOS 12.2, which is Darwin 21.3, the kernel can lose the AVX-512 mask registers.
  utsname system;
  int major = 0, minor = 0;
  if (uname(&system) == 0) std::sscanf(system.release, "%d.%d", &major, &minor);
  has.avx512 = has.avx512 && (major > 21 || (major == 21 && minor >= 3));
#endif
#endif
  return has;
}

}  // namespace

PYBIND11_MODULE(_cpu, module) {
  module.def("instruction_sets", [] {
    const Support has = ask_cpu();
    pybind11::list names;
    names.append("baseline");
    if (has.avx2) names.append("avx2");
    if (has.avx512) names.append("avx512");
    return names;
  });
}
