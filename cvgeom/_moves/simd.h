// This is the table of SIMD kernels for flips.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

struct MoveKernels {
  bool (*mirror)(int pixel_bytes, const uint8_t* row, ptrdiff_t stride, uint8_t* out, int count);
};
CVGEOM_KERNELS(MoveKernels, move_kernels)

}  // namespace cvgeom
