// Asks the CPU which instruction sets it runs.
#pragma once

#if defined(CVGEOM_X86) && defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#endif

namespace cvgeom {

#if defined(CVGEOM_X86)

// CPUID is asked directly, since some toolchains have only a stub for __builtin_cpu_supports.
#if defined(_MSC_VER) && !defined(__clang__)
static void cpuid(int leaf, int (&out)[4]) { __cpuidex(out, leaf, 0); }
static unsigned saved_registers() { return static_cast<unsigned>(_xgetbv(0)); }
#else
static void cpuid(int leaf, int (&out)[4]) {
  asm("cpuid" : "=a"(out[0]), "=b"(out[1]), "=c"(out[2]), "=d"(out[3]) : "a"(leaf), "c"(0));
}
static unsigned saved_registers() {
  unsigned low, high;
  asm volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}
#endif

// Returns whether the CPU has FMA, F16C and these feature bits of CPUID leaf 7, and whether the
// operating system saves these registers. That may be asked only if it has set OSXSAVE.
static bool has(unsigned features, unsigned registers) {
  constexpr unsigned kFma = 1u << 12, kOsxsave = 1u << 27, kF16c = 1u << 29;
  constexpr unsigned kNeeded = kFma | kOsxsave | kF16c;
  int basic[4], extended[4];
  cpuid(1, basic);
  cpuid(7, extended);
  return (basic[2] & kNeeded) == kNeeded && (saved_registers() & registers) == registers &&
         (extended[1] & features) == features;
}
static bool has_avx2() { return has(1u << 5, 0x06); }
// These are AVX-512's parts F, DQ, BW and VL.
static bool has_avx512() { return has(1u << 16 | 1u << 17 | 1u << 30 | 1u << 31, 0xE6); }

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
