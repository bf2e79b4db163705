// The SIMD kernels of the row converters for float16 and for reversed channels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// Each does as much of `count` as fills whole vectors, and returns how much that was. The first two
// count samples. The last counts pixels of three bytes.
struct ConvertKernels {
  int (*widen_float16)(const uint16_t* samples, int count, float* out);
  int (*narrow_to_float16)(const float* samples, int count, uint16_t* out);
  int (*reverse_channels)(const uint8_t* pixels, int count, uint8_t* out);
};
CVGEOM_KERNELS(ConvertKernels, convert_kernels)

}  // namespace cvgeom
