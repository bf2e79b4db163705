// This declares the SIMD kernel for the linear warp of one channel with nodata.
#pragma once

#include "_convert/weighting/simd.h"
#include "_simd/sampling/samplers.h"

namespace cvgeom {

// The sampler's `constants` is a WeightingConstants.
struct NodataWarpKernels {
  SamplerKernel sample[kSimdDepths];
};
CVGEOM_KERNELS(NodataWarpKernels, nodata_warp_kernels)

}  // namespace cvgeom
