// Vector operations on samples that may be nodata. They use operations that avx512.h lacks, so they
// are not for CVGEOM_WIDE_KERNELS.
#pragma once

#include "_simd/vectors.h"
#include "simd.h"

namespace cvgeom::CVGEOM_ISA {

CVGEOM_INLINE Floats select(Mask mask, Floats yes, Floats no) {
  return as_floats(select(mask, as_ints(yes), as_ints(no)));
}

// Keeps the words that the mask selects, and zeroes the others.
CVGEOM_INLINE Floats only(Mask mask, Floats v) { return as_floats(bit_and(as_ints(v), mask)); }

// Returns the mask of the samples that are not nodata. They were converted to floats from type T.
// The range test is one unsigned comparison, made as a signed one with the top bits flipped.
template <class T>
CVGEOM_INLINE Mask valid_in(const WeightingConstants& constants, Floats samples) {
  const Ints bits =
      kIsFloat<T> ? bit_and(as_ints(samples), ints(constants.nodata_mask)) : as_ints(samples);
  return greater(sub(bits, ints(constants.nodata_first ^ INT32_MIN)),
                 ints(constants.nodata_extra ^ INT32_MIN));
}

struct ValidSums {
  Floats sum, weight;
};

// Interpolates a 2 x 2 square of taps in each word, leaving nodata out of both the sum and the
// weight. Each pair is blended by the `inner` weights, and then the two results by the `outer`.
template <class T>
CVGEOM_INLINE ValidSums blend_valid(const WeightingConstants& constants,
                                    const FloatNeighbours (&pairs)[2], const Floats (&inner)[2],
                                    const Floats (&outer)[2]) {
  Floats sums[2], weights[2];
  repeat<2>([&](int k) {
    const Floats a = pairs[k].left, b = pairs[k].right;
    const Mask has_a = valid_in<T>(constants, a), has_b = valid_in<T>(constants, b);
    sums[k] = mul(add(mul(only(has_a, a), inner[0]), mul(only(has_b, b), inner[1])), outer[k]);
    weights[k] = mul(add(only(has_a, inner[0]), only(has_b, inner[1])), outer[k]);
  });
  return {add(sums[0], sums[1]), add(weights[0], weights[1])};
}

// Divides a sum of valid samples by its weight, ready to be rounded to T. Too little weight gives
// nodata, and a result that would round to nodata is moved off it.
template <class T>
CVGEOM_INLINE Floats mean_of_valid(const WeightingConstants& constants, Floats sum, Floats weight) {
  const Floats mean = kIsFloat<T> ? saturated(div(sum, weight), sum) : div(sum, weight);
  const Mask is_near = bit_and(greater(mean, floats(constants.avoid_low)),
                               greater(floats(constants.avoid_high), mean));
  const Mask is_below = greater(floats(constants.nodata), mean);
  const Floats value =
      select(is_near, select(is_below, floats(constants.below), floats(constants.above)), mean);
  return select(greater(weight, floats(constants.min_weight)), value, floats(constants.nodata));
}

}  // namespace cvgeom::CVGEOM_ISA
