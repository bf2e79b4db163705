// This declares the SIMD kernels of resize's float engine.
#pragma once

#include "_simd/dispatch.h"
#include "passes.h"

namespace cvgeom {

// This describes a linear shift, in which every output has the same four weights. It must have at
// least kShiftSide rows, and as many samples in each.
struct LinearShift {
  const uint8_t* src;
  uint8_t* out;
  ptrdiff_t src_stride, stride;
  int rows, count, channels;
  float left, right, upper, lower;
};
constexpr int kShiftSide = 8;

using HorizontalKernel = void (*)(const HorizontalPass*, const uint8_t* const* rows,
                                  uint8_t* const* sums);
using VerticalKernel = void (*)(const VerticalPass*);
using OnePass = void (*)(const HorizontalPass*, const uint8_t* const* rows, float upper_weight,
                         float lower_weight, uint8_t* out);

// The arrays are indexed by Depth, and hold null where there is no kernel.
struct FloatKernels {
  HorizontalKernel horizontal[kOpaque];
  VerticalKernel vertical[kOpaque];
  OnePass in_one_pass[kSimdDepths][4];  // The second index is the channel count minus 1.
  void (*shift[kSimdDepths])(const LinearShift*);
};
CVGEOM_KERNELS(FloatKernels, float_kernels)

}  // namespace cvgeom
