// What the weighted warp shares with its vector kernels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// The whole parts of the positions whose taps are all at hand. None is negative.
struct Bounds {
  int32_t left, top, right, bottom;
  int count;
};

// Each does whole vectors of the positions, and returns how many it did.
struct WeightedWarpKernels {
  int (*enclose)(const int32_t* xs, const int32_t* ys, int count, Bounds*);
  int (*find_offsets)(const int32_t* xs, const int32_t* ys, int count, const Bounds*, int size,
                      int stride, int32_t* offsets);
};
CVGEOM_KERNELS(WeightedWarpKernels, weighted_warp_kernels)

}  // namespace cvgeom
