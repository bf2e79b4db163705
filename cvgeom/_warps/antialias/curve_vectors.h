// These are the weight functions of weights.pxd, for a vector of distances.
#pragma once

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Returns the magnitude of a distance, but at most the filter's support.
CVGEOM_INLINE Floats within(float support, Floats distance) {
  const Ints magnitude = bit_and(as_ints(distance), ints(INT32_MAX));
  return as_floats(min_unsigned(magnitude, as_ints(floats(support))));
}

CVGEOM_INLINE Floats linear_at(Floats distance) { return sub(floats(1), within(1, distance)); }

CVGEOM_INLINE Floats cubic_at(Floats distance, Floats a) {
  const Floats one = floats(1), two = floats(2), d = within(2, distance), past = sub(d, two);
  const Floats inner = sub(mul(sub(mul(add(a, two), d), one), d), one);
  const Floats outer = mul(mul(a, past), past);
  return mul(sub(d, one), as_floats(select(greater(one, d), as_ints(inner), as_ints(outer))));
}

}  // namespace cvgeom::CVGEOM_ISA
