// The antialiased warp shares these types with its SIMD kernels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// A kernel may read this many samples past a row of taps, and write as many sums past its count.
constexpr int kColumnsOverrun = 7;

// This describes a vertical pass. Each row of `count` samples is multiplied by its weight and added
// to `count` sums, from the top row on.
struct TapRectangle {
  const uint8_t* top;
  ptrdiff_t stride;
  const void* weights;
  int rows, count;
  int resumes;  // If this is 0 the sums start at 0, and otherwise at what they hold.
  void* sums;
};

// A batch lists pixels of up to four channels, under a linear or cubic filter, whose taps are all
// in the source.
constexpr int kMaxBatchPixels = 32, kMaxBatchTaps = 64;
struct FootprintBatch {
  int count, channels, is_cubic;
  float a;  // This is the cubic's parameter.
  ptrdiff_t stride;
  const uint8_t* corners[kMaxBatchPixels];
  float* results[kMaxBatchPixels];
  // The first index is the axis, x or y. The filter's argument at tap k is distance + k * step. The
  // kernel reads whole vectors of these arrays.
  int32_t taps[2][kMaxBatchPixels];
  float distances[2][kMaxBatchPixels], steps[2][kMaxBatchPixels];
};

struct AntialiasKernels {
  void (*filter[kSimdDepths])(const FootprintBatch*);
  void (*sum_columns[kSimdDepths])(const TapRectangle*);
};
CVGEOM_KERNELS(AntialiasKernels, antialias_kernels)

}  // namespace cvgeom
