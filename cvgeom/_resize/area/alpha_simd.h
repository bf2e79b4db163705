// This declares the SIMD kernel of the vertical pass for uint8 with alpha.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

constexpr int kMostAlphaOutputs = 8, kMostAlphaRows = 256, kFewestAlphaPixels = 16;

// This describes up to kMostAlphaOutputs output rows, whose taps all lie within kMostAlphaRows
// source rows. The kernel needs a width of at least kFewestAlphaPixels.
struct AlphaStrip {
  const uint8_t* src;  // This points into source row 0, at the first of `width` pixels.
  ptrdiff_t stride;
  int width, outputs;
  const int32_t* first;
  const int32_t* counts;
  const int16_t* weights;  // Each output row has `max_taps` of them.
  const float* scales;
  int max_taps;
  uint8_t* out;  // It receives premultiplied floats, like those that a Weighting decodes.
  ptrdiff_t out_stride;
};

struct AlphaKernels {
  void (*sum_vertically)(const AlphaStrip*);
};
CVGEOM_KERNELS(AlphaKernels, alpha_kernels)

}  // namespace cvgeom
