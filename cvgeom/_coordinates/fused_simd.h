// This declares the SIMD kernel of transform that sums in float32, by fused multiply-adds.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// These two functions give the order in which OpenCV's x86-64 wheel sums, as measured.

// Returns the channel whose product is added at this step.
static constexpr int channel_at(int step, int inputs, int outputs) {
  if (inputs == 3 && outputs == 3) return 2 - step;
  const bool swaps = inputs == 3 ? outputs == 1 : inputs == outputs && inputs > 1;
  return swaps && step < 2 ? 1 - step : step;
}

// Says whether the offset is added after the products. That of a diagonal matrix never is.
static constexpr bool ends_with_offset(int inputs, int outputs) {
  return channel_at(0, inputs, outputs) == 1;
}

// Each output starts as `first`, takes in the products, and ends by adding `last`.
struct FusedMatrix {
  int inputs, outputs;
  float first[4], factors[4][4], last[4];
};

struct FusedTransformKernels {
  // The depth is uint16, int16 or float32. An integer's totals must fit int32.
  void (*mix)(Depth, const FusedMatrix*, const uint8_t* pixels, uint8_t* out, int count);
};
CVGEOM_KERNELS(FusedTransformKernels, fused_transform_kernels)

}  // namespace cvgeom
