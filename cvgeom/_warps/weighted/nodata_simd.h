// What the linear warp of one channel with holes shares with its vector kernel.
#pragma once

#include "_convert/weighting/simd.h"
#include "_simd/sampling/samplers.h"

namespace cvgeom {

// The sampler's `constants` is a WeightingConstants.
struct NodataWarpKernels {
  SamplerKernel sample[kVectorDepths];
};
CVGEOM_KERNELS(NodataWarpKernels, nodata_warp_kernels)

}  // namespace cvgeom
