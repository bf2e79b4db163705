// Asks the CPU which instruction sets it runs.
#pragma once

#if defined(_MSC_VER) && defined(CVGEOM_X86)
#include <intrin.h>
#elif defined(CVGEOM_X86)
#include <cpuid.h>
#endif

namespace cvgeom {

#if defined(CVGEOM_X86)
#if defined(_MSC_VER)

// Returns whether the CPU has FMA, F16C and these feature bits of CPUID leaf 7, and whether the
// operating system saves these registers.
static bool has(unsigned features, unsigned registers) {
  int basic[4], extended[4];
  __cpuid(basic, 1);
  __cpuidex(extended, 7, 0);
  const unsigned needed = 1u << 12 | 1u << 27 | 1u << 29;
  return (basic[2] & needed) == needed && (_xgetbv(0) & registers) == registers &&
         (extended[1] & features) == features;
}
static bool has_avx2() { return has(1u << 5, 0x06); }
static bool has_avx512() { return has(1u << 16 | 1u << 17 | 1u << 30 | 1u << 31, 0xE6); }

#else

static bool has_avx2() {
  unsigned a, b, features, d;  // Older compilers have no name for F16C, so CPUID is asked.
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __get_cpuid(1, &a, &b, &features, &d) && (features & bit_F16C);
}
static bool has_avx512() {
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
}

#endif

// Returns the names of the sets, narrowest first, with spaces between. dispatch.h numbers them in
// this order.
static const char* instruction_sets() {
  return !has_avx2() ? "none" : has_avx512() ? "none avx2 avx512" : "none avx2";
}

#elif defined(CVGEOM_ARM)

static const char* instruction_sets() { return "none neon"; }

#else

static const char* instruction_sets() { return "none"; }

#endif

}  // namespace cvgeom
