// The samplers of _kernels.pyx share these types with their SIMD kernels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// A position has an integer part and a fixed-point fraction in [0, kOne].
constexpr int kFractionBits = 24;
constexpr int32_t kOne = 1 << kFractionBits;

// Samplers may read this many bytes past a pixel's last tap in a row. The larger number is for
// float64, and for more than four channels.
constexpr int kOverread = 16, kLargeOverread = 32;
constexpr int kMaxTaps = 16;
// The fixed-point weights for uint8 have this many fractional bits.
constexpr int kWeightBits = 14;

// These are the ways to blend the four taps of the linear filter.
enum Blend {
  kWeighted,  // Each tap is multiplied by its weight. This is not for uint8.
  kLerps,     // There are three fused steps, as in OpenCV 5. This is for uint8, uint16 and float32.
  kFixedPoint,  // The weights have kWeightBits, and ties round up. This is for uint8.
  kIn32nds,     // This is kFixedPoint where all positions are in 32nds, which makes it exact.
};

// A sampler describes the filter and the pixels. It is the same for a whole call.
struct Sampler {
  int taps, channels, pixel_bytes;
  Blend blend;  // A longer filter has kWeighted.
  float bias;   // This is added to a uint8 result in float32 before it is rounded.
  double cubic_a;
  // Any filter but linear and cubic has a table. It holds a row of weights, padded to a multiple of
  // 4, for every 1 << table_shift of the fraction. With `between_rows`, the weights are
  // interpolated between two rows.
  const float* table;
  int table_shift, between_rows;
  const void* constants;  // A kernel that applies a weighting itself finds its constants here.
};

// These are the pixels of one call of a sampler. The top left tap of pixel i is at corner +
// offsets[i], and its rows of taps are `stride` bytes apart.
struct SamplerInput {
  const uint8_t* corner;
  ptrdiff_t stride;
  const int32_t *offsets, *x_fraction, *y_fraction;
  int count;
  bool is_horizontal;  // Neighbouring pixels are likely to read the same source row.
  // Unless `ahead` is 0, kernels prefetch this many bytes beyond the taps and beyond the result.
  ptrdiff_t ahead, out_ahead;
  int row;  // The row of the result decides which pixels are prefetched.

  // Returns a copy that can live in registers. It is made field by field, because a wide load would
  // wait for the stores that have just filled the fields.
  SamplerInput copy() const {
    const volatile SamplerInput& from = *this;
    return {from.corner, from.stride,        from.offsets, from.x_fraction, from.y_fraction,
            from.count,  from.is_horizontal, from.ahead,   from.out_ahead,  from.row};
  }
};

using SamplerKernel = void (*)(const Sampler*, const SamplerInput*, uint8_t* out);

struct SamplerKernels {
  SamplerKernel (*sampler)(Depth, const Sampler*);  // It returns null if there is no kernel.
};
CVGEOM_WIDE_KERNELS(SamplerKernels, sampler_kernels)

}  // namespace cvgeom
