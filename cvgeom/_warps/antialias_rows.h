// What the antialiased warp shares with its vector kernel.
#pragma once

#include "_simd/twins.h"

namespace cvgeom {

// Samples that the kernel may read, and sums that it may write, past its count.
constexpr int kColumnsOverrun = 7;

// Rows of `count` samples, each times its weight, are added to as many sums, from the top down.
struct Stack {
  const uint8_t* top;
  ptrdiff_t stride;
  const void* weights;
  int rows, count;
  int resumes;  // or the sums start at 0
  void* sums;
};

struct AntialiasWarpRows {
  void (*sum_columns[kVectorDepths])(const Stack*);
};
CVGEOM_TWINS(AntialiasWarpRows, antialias_warp_rows)

}  // namespace cvgeom
