// This declares the SIMD kernel of the halving engine.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

struct HalvingKernels {
  int (*halve)(Depth, int channels, const uint8_t* upper, const uint8_t* lower, uint8_t* out,
               int count, int ties_to_even);
};
CVGEOM_KERNELS(HalvingKernels, halving_kernels)

}  // namespace cvgeom
