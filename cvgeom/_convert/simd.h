// The SIMD kernels of the row converters for float16 and for reversed channels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// Each kernel converts the start of a run and returns how much it did, leaving the rest to the
// scalar loop. The first two count samples, and the last counts pixels of three bytes. None reads
// or writes past the run.
struct ConvertKernels {
  int (*widen_float16)(const uint16_t* samples, int count, float* out);
  int (*narrow_to_float16)(const float* samples, int count, uint16_t* out);
  int (*reverse_channels)(const uint8_t* pixels, int count, uint8_t* out);
};
CVGEOM_KERNELS(ConvertKernels, convert_kernels)

}  // namespace cvgeom
