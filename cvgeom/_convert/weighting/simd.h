// What the weighting row converter shares with its SIMD kernels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// The mode says what the floats of a decoded pixel are:
//
//   kUnweighted     its samples
//   kPremultiplied  each colour times alpha, and then alpha, which is the last sample
//   kNodata         a pair for each sample: (sample, 1), or (0, nodata_weight) if it is nodata
//   kNodataPixels   its samples and then 1, or zeros and then nodata_weight if all are nodata
//
// The last has no SIMD kernels.
enum WeightingMode { kUnweighted, kPremultiplied, kNodata, kNodataPixels };

struct WeightingConstants {
  WeightingMode mode;
  // A result is valid if its weight exceeds min_weight, and weak if that is also below weak_weight.
  float min_weight, weak_weight;
  // This is 0, unless no nodata at all may count. Then it is so large that the least share of it
  // takes a total weight far from 1, and a total within a half of 1 is taken to be exactly 1.
  float nodata_weight;
  float nodata;
  // A float is nodata if (bits & nodata_mask) lies in [nodata_first, nodata_first + nodata_extra].
  int32_t nodata_mask, nodata_first, nodata_extra;
  // A valid result in (avoid_low, avoid_high) would round to nodata. It becomes `below` if it is
  // less than nodata, and `above` otherwise.
  float avoid_low, avoid_high, below, above;
  float black, full_scale;  // sRGB's 0 is the sample `black`, and its 1 is black + full_scale.
};

// sRGB's linear segment ends at kLinearLimit, where it meets the power curve.
constexpr double kLinearLimit = 0.0404482362771082, kLinearSlope = 12.92;
constexpr double kCurveOffset = 0.055, kGamma = 2.4;
constexpr double kCurveLimit = 1e15;  // Beyond this, and for NaN, the linear segment is used again.

// kCurve is a polynomial that fits the decoding of uint8 values from kFirstCurved on, to 1e-5. Its
// highest term comes first, for fused multiply-adds. Vectors evaluate it faster than a loop can
// look values up. Lower values lie on the linear segment, and are multiplied by kLinearPerCode.
constexpr int kFirstCurved = 11, kCurveTerms = 7;
constexpr float kCurve[kCurveTerms] = {-1.98828239e-16f, 2.10299267e-13f, -1.02786883e-10f,
                                       4.32425331e-08f,  7.8654457e-06f,  0.000129953551f,
                                       0.000914630189f};
constexpr float kLinearPerCode = 1 / (255 * kLinearSlope);

// This asks for the weighted sum of some rows. Each has `count` samples, which must fill at least
// four vectors of floats.
struct RowSum {
  const uint8_t* top;
  ptrdiff_t stride;
  const float* weights;
  int rows, count;
  float* sums;
};

// Each kernel that returns an int takes a count of samples, does as many whole vectors as fit, and
// returns how many samples it did. None reads or writes past the run. Under kPremultiplied, pixels
// must have four channels. The kernels from floats to floats also work in place.
struct WeightingKernels {
  int (*decode[kSimdDepths])(const WeightingConstants*, const uint8_t* samples, int count,
                             float* out);
  int (*encode[kSimdDepths])(const WeightingConstants*, const float* floats, int count,
                             uint8_t* out);
  int (*decode_srgb_bytes)(const WeightingConstants*, const uint8_t* codes, int count, float* out);
  int (*convert_srgb)(const WeightingConstants*, bool encodes, float* floats, int count);
  // This counts floats, and stops at the first vector that has a weak weight.
  int (*skip_strong)(const WeightingConstants*, const float* floats, int count);
  // These do all of a RowSum, as if they decoded its rows and added them from the top down.
  void (*sum_linear)(const RowSum*);
  void (*sum_valid[kSimdDepths])(const WeightingConstants*, const RowSum*);
};
CVGEOM_KERNELS(WeightingKernels, weighting_kernels)

}  // namespace cvgeom
