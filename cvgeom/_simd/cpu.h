// Asks the CPU which kernels it can run. Compiled without any instruction set's flags.
#include "table.h"

#if defined(_MSC_VER) && defined(CVGEOM_X86)
#include <intrin.h>
#endif

namespace cvgeom {

[[maybe_unused]] static RowKernels filled(RowKernels table, void (*fill)(RowKernels*)) {
  fill(&table);
  return table;
}

#if defined(CVGEOM_X86)

namespace avx2 {
void fill_table(RowKernels*);
}

namespace avx512 {
void fill_table(RowKernels*);
}

#if defined(_MSC_VER)

// Whether the CPU has FMA and these bits of leaf 7, and the system saves these sets of registers.
static bool has(unsigned features, unsigned registers) {
  int basic[4], extended[4];
  __cpuid(basic, 1);
  __cpuidex(extended, 7, 0);
  return (basic[2] >> 12 & 1) && (basic[2] >> 27 & 1) && (_xgetbv(0) & registers) == registers &&
         (extended[1] & features) == features;
}
static bool has_avx2() { return has(1u << 5, 0x06); }
static bool has_avx512() { return has(1u << 16 | 1u << 17 | 1u << 30 | 1u << 31, 0xE6); }

#else

static bool has_avx2() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }
static bool has_avx512() {
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
}

#endif

const RowKernels* supported_kernels(int index) {
  if (!has_avx2()) return nullptr;
  static const RowKernels narrow = filled({}, avx2::fill_table);
  if (index == 0) return &narrow;
  if (index != 1 || !has_avx512()) return nullptr;
  static const RowKernels wide = filled(narrow, avx512::fill_table);
  return &wide;
}

#elif defined(CVGEOM_ARM)

namespace neon {
void fill_table(RowKernels*);
}

const RowKernels* supported_kernels(int index) {
  static const RowKernels table = filled({}, neon::fill_table);
  return index == 0 ? &table : nullptr;
}

#else

const RowKernels* supported_kernels(int) { return nullptr; }

#endif

}  // namespace cvgeom
