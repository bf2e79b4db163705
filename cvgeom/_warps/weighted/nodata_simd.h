// What the linear warp of one channel with holes shares with its vector kernel.
#pragma once

#include "_convert/weighting/simd.h"
#include "_simd/sampling/samplers.h"

namespace cvgeom {

// The sampler's `meaning` is a Meaning.
struct HoledWarpRows {
  SampleKernel sample[kVectorDepths];
};
CVGEOM_TWINS(HoledWarpRows, holed_warp_rows)

}  // namespace cvgeom
