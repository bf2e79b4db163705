// Missing data, a vector at a time. It has no operations for AVX-512.
#pragma once

#include "_simd/vectors.h"
#include "simd.h"

namespace cvgeom::CVGEOM_ISA {

CVGEOM_INLINE Floats select(Mask mask, Floats yes, Floats no) {
  return as_floats(select(mask, as_ints(yes), as_ints(no)));
}

CVGEOM_INLINE Floats only(Mask mask, Floats v) { return as_floats(bit_and(as_ints(v), mask)); }

// The samples were of type T. With their top bits flipped, signed words compare as unsigned ones.
template <class T>
CVGEOM_INLINE Mask valid_in(const WeightingConstants& constants, Floats samples) {
  const Ints bits =
      kIsFloat<T> ? bit_and(as_ints(samples), ints(constants.kept)) : as_ints(samples);
  return greater(sub(bits, ints(constants.first ^ INT32_MIN)), ints(constants.more ^ INT32_MIN));
}

struct ValidSums {
  Floats sum, weight;
};

// Linear over a square of taps: each pair under the `inner` weights, and then the two under
// `outer`.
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

// What a weighted sum of valid samples becomes, before it is rounded to T.
template <class T>
CVGEOM_INLINE Floats mean_of_valid(const WeightingConstants& constants, Floats sum, Floats weight) {
  Floats value = div(sum, weight);
  if constexpr (!kIsFloat<T>) {
    const Mask is_apart =
        either(greater(floats(constants.near), value), greater(value, floats(constants.far)));
    const Mask is_below = greater(floats(constants.nodata), value);
    value =
        select(is_apart, value, select(is_below, floats(constants.below), floats(constants.above)));
  }
  return select(greater(weight, floats(constants.least)), value, floats(constants.nodata));
}

}  // namespace cvgeom::CVGEOM_ISA
