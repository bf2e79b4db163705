// What the interpolating engine shares with its vector kernels.
#pragma once

#include "_simd/dispatch.h"
#include "passes.h"

namespace cvgeom {

// A block of at least kShiftSide rows and samples, in which every pixel has the same four weights.
struct Shift {
  const uint8_t* src;
  uint8_t* out;
  ptrdiff_t src_stride, stride;
  int rows, count, channels;
  float left, right, upper, lower, bias;
};
constexpr int kShiftSide = 8;

using HorizontalKernel = void (*)(const HorizontalPass*, const uint8_t* const* rows,
                                  uint8_t* const* sums);
using VerticalKernel = void (*)(const VerticalPass*);
using OnePass = void (*)(const HorizontalPass*, const uint8_t* const* rows, float upper_weight,
                         float lower_weight, uint8_t* out);

// Indexed by Depth, and null where there is no kernel.
struct FloatKernels {
  HorizontalKernel horizontal[kOpaque];
  VerticalKernel vertical[kOpaque];
  OnePass in_one_pass[kVectorDepths][3];  // and by the channels, less 2
  void (*shift[kVectorDepths])(const Shift*);
};
CVGEOM_KERNELS(FloatKernels, float_kernels)

}  // namespace cvgeom
