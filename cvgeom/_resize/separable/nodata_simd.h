// What the linear resize of one channel with holes shares with its vector kernel.
#pragma once

#include "_convert/weighting/simd.h"

namespace cvgeom {

// A row of the result. `first`, the weights and `sharing` are as HorizontalPass has them.
struct NodataRow {
  const WeightingConstants* constants;
  const uint8_t *upper, *lower;
  ptrdiff_t ahead;  // bytes to the same rows of the next output
  float upper_weight, lower_weight;
  int count, sharing;
  const int32_t* first;
  const float *lefts, *rights;
  uint8_t* out;
};

struct NodataResizeKernels {
  void (*blend[kVectorDepths])(const NodataRow*);
};
CVGEOM_KERNELS(NodataResizeKernels, nodata_resize_kernels)

}  // namespace cvgeom
