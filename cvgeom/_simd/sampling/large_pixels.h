// These samplers take pixels that fill a vector on their own: float64, or many channels.
#pragma once

#include "samplers.h"

namespace cvgeom {

struct LargePixelKernels : SamplerKernels {};
CVGEOM_KERNELS(LargePixelKernels, large_pixel_kernels)

}  // namespace cvgeom
