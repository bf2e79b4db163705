// The weighted warp shares these types with its SIMD kernels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// This is the inclusive bounding box of the integer parts of `count` positions, whose taps are all
// in the source's window. None is negative.
struct Bounds {
  int32_t left, top, right, bottom;
  int count;
};

// Each kernel does only whole vectors of positions, and returns how many positions it did.
struct WeightedWarpKernels {
  int (*enclose)(const int32_t* xs, const int32_t* ys, int count, Bounds*);
  int (*find_offsets)(const int32_t* xs, const int32_t* ys, int count, const Bounds*, int size,
                      int stride, int32_t* offsets);
};
CVGEOM_KERNELS(WeightedWarpKernels, weighted_warp_kernels)

}  // namespace cvgeom
