// This declares the SIMD kernel of the nearest engine.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// A row is gathered by byte shuffles. Block b loads the 16 source bytes at offsets[b], reorders
// them by the 16 bytes at masks[16 * b], and yields `step` bytes.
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
