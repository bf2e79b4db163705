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

// This is a filter's weight function, for the kernels. A polynomial stands for Lanczos: with w the
// larger of 0 and 1 - (distance / support) ** 2, it is w * w times a series in w - 1/2.
constexpr int kFewestTerms = 9, kMostTerms = 18;
struct Curve {
  int is_cubic, terms;       // With neither, it is linear.
  float a;                   // This is the cubic's parameter.
  float per_square;          // This is 1 / support ** 2.
  float series[kMostTerms];  // The highest term comes first.
};

// This is the filter of a slanted footprint, as WidenedFilter describes it.
struct Slant {
  float back[4], slope, half_span, gain;
  int span;
};

// A batch lists pixels of up to four channels, whose taps can all be read in place. Either all are
// slanted, or all are separable and have a linear or cubic filter.
constexpr int kMaxBatchPixels = 32, kMaxBatchTaps = 64;
struct FootprintBatch {
  int count, channels;
  const Curve* curve;
  ptrdiff_t stride;
  const uint8_t* corners[kMaxBatchPixels];
  float* results[kMaxBatchPixels];
  // The first index is the axis, x or y. The filter's argument at tap k is distance + k * step. The
  // kernel reads whole vectors of these arrays. For a slanted pixel they describe its bounding box.
  int32_t taps[2][kMaxBatchPixels];
  float distances[2][kMaxBatchPixels], steps[2][kMaxBatchPixels];
  Slant slants[kMaxBatchPixels];
};

struct AntialiasKernels {
  void (*filter[kSimdDepths])(const FootprintBatch*);
  void (*sum_columns[kSimdDepths])(const TapRectangle*);
};
CVGEOM_KERNELS(AntialiasKernels, antialias_kernels)

}  // namespace cvgeom
