// The little that the core's tests need of a framework.
#pragma once

#include <cstdio>

inline int failures = 0;

inline void check(bool holds, const char* what, int line) {
  if (holds) return;
  std::printf("line %d: %s\n", line, what);
  ++failures;
}
#define CHECK(condition) check(condition, #condition, __LINE__)
