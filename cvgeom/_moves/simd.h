// This is the table of SIMD kernels for flips and transposes.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

struct MoveKernels {
  bool (*mirror)(int pixel_bytes, const uint8_t* row, ptrdiff_t stride, uint8_t* out, int count);
  bool (*transpose)(int pixel_bytes, const uint8_t* src, ptrdiff_t src_stride, uint8_t* out,
                    ptrdiff_t out_stride, int width, int height);
};
CVGEOM_KERNELS(MoveKernels, move_kernels)

}  // namespace cvgeom
