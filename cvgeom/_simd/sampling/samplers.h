// What the interpolation in _kernels.pyx shares with its vector kernels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// A position is a whole number and a fraction in [0, kOne].
constexpr int kFractionBits = 24;
constexpr int32_t kOne = 1 << kFractionBits;

// Samplers may read this many bytes past a pixel's last tap in a row.
constexpr int kOverread = 16, kLargeOverread = 32;
constexpr int kMostTaps = 16;
constexpr int kWeightBits = 14;  // of the whole-number weights for uint8

struct Sampler {
  int taps, channels, pixel_bytes;
  float bias;  // linear on uint8: is added before the sum is rounded
  double cubic_a;
  // Any filter but linear and cubic: a row of weights, padded to a multiple of 4, at every 1 <<
  // table_shift of fraction.
  const float* table;
  int table_shift, between_rows;
  const void* constants;  // of the samples, for a kernel that weighs them itself
};

struct SamplerInput {
  const uint8_t* corner;
  ptrdiff_t stride;
  const int32_t *offsets, *x_fraction, *y_fraction;
  int count;
  bool is_level;  // neighbours may well lie in one row of the source
  // Unless `ahead` is 0, kernels prefetch so many bytes on from the taps, and from the result.
  ptrdiff_t ahead, out_ahead;
  int row;  // of the result

  // A copy for registers. Field by field, since a wide load would wait for the stores just made.
  SamplerInput copy() const {
    const volatile SamplerInput& from = *this;
    return {from.corner, from.stride,   from.offsets, from.x_fraction, from.y_fraction,
            from.count,  from.is_level, from.ahead,   from.out_ahead,  from.row};
  }
};

using SamplerKernel = void (*)(const Sampler*, const SamplerInput*, uint8_t* out);

struct SamplerKernels {
  SamplerKernel (*sampler)(Depth, const Sampler*);  // null where there is none
};
CVGEOM_WIDE_KERNELS(SamplerKernels, sampler_kernels)

}  // namespace cvgeom
