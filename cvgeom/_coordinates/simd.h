// The vector kernel of transform.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

struct TransformKernels {
  int (*mix)(const float* matrix, bool has_ten_bits, int from, int to, const uint8_t* row,
             uint8_t* out, int count);
};
CVGEOM_WIDE_KERNELS(TransformKernels, transform_kernels)

}  // namespace cvgeom
