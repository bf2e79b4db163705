// Asks the CPU which kernels it can run. Compiled without any instruction set's flags.
#include "table.h"

#if defined(_MSC_VER) && defined(CVGEOM_X86)
#include <intrin.h>
#endif

namespace cvgeom {

#if defined(CVGEOM_X86)

namespace avx2 {
const RowKernels* kernels();
}

static bool has_avx2() {
#if defined(_MSC_VER)
  int basic[4], extended[4];
  __cpuid(basic, 1);
  __cpuidex(extended, 7, 0);
  const bool saves_ymm = (basic[2] >> 27 & 1) && (_xgetbv(0) & 6) == 6;
  return saves_ymm && (extended[1] >> 5 & 1);
#else
  return __builtin_cpu_supports("avx2");
#endif
}

const RowKernels* supported_kernels(int index) {
  return index == 0 && has_avx2() ? avx2::kernels() : nullptr;
}

#elif defined(CVGEOM_ARM)

namespace neon {
const RowKernels* kernels();
}

const RowKernels* supported_kernels(int index) { return index == 0 ? neon::kernels() : nullptr; }

#else

const RowKernels* supported_kernels(int) { return nullptr; }

#endif

}  // namespace cvgeom
