// What the converter of alpha, missing data and light shares with its vector kernels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// What a pixel of floats is made of: its samples; the same but for the last, each times that one;
// or two for each sample, which are that and 1, or zeros if it is missing.
enum Weights { kUnweighted, kPremultiplied, kByValidity };

struct WeightingConstants {
  Weights weights;
  float least, weak;  // a weight must be over the first, and is weak while it is under the second
  float nodata;
  // A float is missing if its bits & kept lie from `first` to `first + more`.
  int32_t kept, first, more;
  // A result between the first two would round to nodata, and becomes the nearer of the others.
  float near, far, below, above;
  float black, span;  // the samples that sRGB's 0 and 1 are: black and black + span
};

// sRGB's straight part ends where it meets the curve.
constexpr double kLastStraight = 0.0404482362771082, kStraightSlope = 12.92;
constexpr double kCurveOffset = 0.055, kGamma = 2.4;
constexpr double kLastCurved = 1e15;  // beyond, and for NaN, the straight part is used again

// The curve from the uint8 level kFirstCurved on, to 1e-5: a fitted polynomial, from its highest
// term down, for fused steps. Vectors work it out sooner than a loop looks it up.
constexpr int kFirstCurved = 11, kCurveTerms = 7;
constexpr float kCurve[kCurveTerms] = {-1.98828239e-16f, 2.10299267e-13f, -1.02786883e-10f,
                                       4.32425331e-08f,  7.8654457e-06f,  0.000129953551f,
                                       0.000914630189f};
constexpr float kLightOfALevel = 1 / (255 * kStraightSlope);

// Rows of `count` samples, four vectors at least, with a weight each.
struct RowSum {
  const uint8_t* top;
  ptrdiff_t stride;
  const float* weights;
  int rows, count;
  float* sums;
};

// Each takes a count of samples, does whole vectors of them, and returns how many it did. Under
// kPremultiplied pixels have four. Those that go from floats to floats also work in place.
struct WeightingKernels {
  int (*decode[kVectorDepths])(const WeightingConstants*, const uint8_t* samples, int count,
                               float* out);
  int (*encode[kVectorDepths])(const WeightingConstants*, const float* floats, int count,
                               uint8_t* out);
  int (*decode_light)(const WeightingConstants*, const uint8_t* levels, int count, float* out);
  int (*change_light)(const WeightingConstants*, bool encodes, float* floats, int count);
  // Counts floats, and stops at the first vector that has a weak weight.
  int (*skip_strong)(const WeightingConstants*, const float* floats, int count);
  // These do all of a row_sum: as if they decoded its rows, and added them from the top down.
  void (*sum_light)(const RowSum*);
  void (*sum_valid[kVectorDepths])(const WeightingConstants*, const RowSum*);
};
CVGEOM_KERNELS(WeightingKernels, weighting_kernels)

}  // namespace cvgeom
