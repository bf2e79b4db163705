// This declares the SIMD kernel of transform and perspectiveTransform that sums in float64.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// For each output, the matrix has a row of `inputs` factors and an offset. If it `projects`, it has
// one more row, which gives the divisor.
struct TransformRow {
  const void* pixels;
  int count, inputs, outputs;
  const void* matrix;
  int projects;
};

struct DoubleTransformKernels {
  // It returns false, and does nothing, if it has no loop for the depth or the matrix's shape.
  bool (*mix)(Depth, const TransformRow*, void* out);
};
CVGEOM_KERNELS(DoubleTransformKernels, double_transform_kernels)

}  // namespace cvgeom
