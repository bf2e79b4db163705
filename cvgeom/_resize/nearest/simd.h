// What the engine of nearest shares with its vector kernel.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// A row's gathers as byte shuffles: block b loads the 16 source bytes at offsets[b], reorders them
// by masks[16 * b ...] and yields `step` bytes.
struct Shuffles {
  int step;
  const int32_t* offsets;
  const uint8_t* masks;
};

struct NearestKernels {
  int (*pick)(const Shuffles*, const uint8_t* row, uint8_t* out, int count);
};
CVGEOM_KERNELS(NearestKernels, nearest_kernels)

}  // namespace cvgeom
