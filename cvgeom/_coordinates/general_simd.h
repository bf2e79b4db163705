// This declares the SIMD kernels of transform and perspectiveTransform that take any shape.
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

// Each returns false, and does nothing, if it has no loop for the depth or the matrix's shape.
struct GeneralTransformKernels {
  bool (*mix)(Depth, const TransformRow*, void* out);  // The matrix and the sums are float64.
  bool (*mix_bytes)(const TransformRow*, void* out);   // They are float32, and the pixels uint8.
};
CVGEOM_KERNELS(GeneralTransformKernels, general_transform_kernels)

}  // namespace cvgeom
