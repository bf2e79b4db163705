// Positions in vectors.
#pragma once

#include "_simd/vectors.h"
#include "spans.h"

namespace cvgeom::CVGEOM_ISA {

// kWords positions along one axis.
struct Coordinates {
  Ints whole, fraction;
};

CVGEOM_INLINE Coordinates load_coordinates(const int32_t* wholes, const int32_t* fractions) {
  return {load(wholes), load(fractions)};
}

CVGEOM_INLINE void store_coordinates(int32_t* wholes, int32_t* fractions, Coordinates v) {
  store(wholes, v.whole);
  store(fractions, v.fraction);
}

// The fraction may be up to 2 * kOne.
CVGEOM_INLINE Coordinates rounded(const Rounding& rule, Coordinates v) {
  const Ints joined = add(shift_left(v.whole, kFractionBits), v.fraction);
  const Ints odd = bit_and(shift_right(joined, rule.shift), ints(rule.to_even));
  const Ints fraction = add(add(v.fraction, ints(rule.bias)), odd);
  return {add(v.whole, shift_right(fraction, kFractionBits)),
          bit_and(fraction, ints(kOne - (1 << rule.shift)))};
}

}  // namespace cvgeom::CVGEOM_ISA
