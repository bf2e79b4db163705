// What the pass down for uint8 with alpha shares with its vector kernel.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

constexpr int kMostAlphaOutputs = 8, kMostAlphaRows = 256, kFewestAlphaPixels = 16;

// Some rows of the result, whose taps between them lie in kMostAlphaRows of the source.
struct AlphaStrip {
  const uint8_t* src;  // row 0, at the first of `width` pixels
  ptrdiff_t stride;
  int width, outputs;
  const int32_t* first;
  const int32_t* counts;
  const int16_t* weights;  // `most` for each output
  const float* scales;
  int most;
  uint8_t* out;  // floats, as a Weighting decodes them
  ptrdiff_t out_stride;
};

struct AlphaKernels {
  void (*sum_vertically)(const AlphaStrip*);
};
CVGEOM_KERNELS(AlphaKernels, alpha_kernels)

}  // namespace cvgeom
