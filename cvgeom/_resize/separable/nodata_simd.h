// This declares the SIMD kernel for the linear resize of one channel with nodata.
#pragma once

#include "_convert/weighting/simd.h"

namespace cvgeom {

// This describes one row of the result. `first`, `sharing` and the planes of weights, `lefts` and
// `rights`, mean what they do in HorizontalPass.
struct NodataRow {
  const WeightingConstants* constants;
  const uint8_t *upper, *lower;
  ptrdiff_t ahead;  // The next output row's source rows lie this many bytes on, and are prefetched.
  float upper_weight, lower_weight;
  int count, sharing;
  const int32_t* first;
  const float *lefts, *rights;
  uint8_t* out;
};

struct NodataResizeKernels {
  void (*blend[kSimdDepths])(const NodataRow*);
};
CVGEOM_KERNELS(NodataResizeKernels, nodata_resize_kernels)

}  // namespace cvgeom
