// What the antialiased warp shares with its vector kernels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// Samples that a kernel may read past a row of taps, and sums that it may write past its count.
constexpr int kColumnsOverrun = 7;

// Rows of `count` samples, each times its weight, are added to as many sums, from the top down.
struct TapRectangle {
  const uint8_t* top;
  ptrdiff_t stride;
  const void* weights;
  int rows, count;
  int resumes;  // or the sums start at 0
  void* sums;
};

// Pixels of up to four channels whose taps are all in the source, under a triangle or a cubic.
constexpr int kMostFootprints = 32, kMostQuickTaps = 64;
struct Footprints {
  int count, channels, is_cubic;
  float a;
  ptrdiff_t stride;
  const uint8_t* corners[kMostFootprints];
  float* results[kMostFootprints];
  // Along x and y. Tap k lies distance + k * step widths of the filter away. The kernel reads whole
  // vectors of these.
  int32_t taps[2][kMostFootprints];
  float distances[2][kMostFootprints], steps[2][kMostFootprints];
};

struct AntialiasKernels {
  void (*filter[kVectorDepths])(const Footprints*);
  void (*sum_columns[kVectorDepths])(const TapRectangle*);
};
CVGEOM_KERNELS(AntialiasKernels, antialias_kernels)

}  // namespace cvgeom
