// This is the table of SIMD kernels for transform.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

struct TransformKernels {
  int (*mix)(const float* matrix, bool is_fixed_point, int from, int to, const uint8_t* row,
             uint8_t* out, int count);
};
CVGEOM_WIDE_KERNELS(TransformKernels, transform_kernels)

}  // namespace cvgeom
