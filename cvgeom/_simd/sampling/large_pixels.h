// The samplers for pixels that fill a vector on their own: float64, or floats of many channels.
#pragma once

#include "samplers.h"

namespace cvgeom {

struct LargePixelKernels : SamplerKernels {};
CVGEOM_KERNELS(LargePixelKernels, large_pixel_kernels)

}  // namespace cvgeom
