// Missing data, a vector at a time. For kernels that define CVGEOM_NARROW.
#pragma once

#include "_simd/vectors.h"
#include "_weighting/rows.h"

namespace cvgeom::CVGEOM_ISA {

CVGEOM_INLINE Floats select(Mask mask, Floats yes, Floats no) {
  return as_floats(select(mask, as_ints(yes), as_ints(no)));
}

// The samples were of type T. With their top bits flipped, signed words compare as unsigned ones.
template <class T>
CVGEOM_INLINE Mask valid_in(const Meaning& meaning, Floats samples) {
  const Ints bits = kIsFloat<T> ? bit_and(as_ints(samples), ints(meaning.kept)) : as_ints(samples);
  return greater(sub(bits, ints(meaning.first ^ INT32_MIN)), ints(meaning.more ^ INT32_MIN));
}

// What a weighted sum of valid samples becomes, before it is rounded to T.
template <class T>
CVGEOM_INLINE Floats mean_of_valid(const Meaning& meaning, Floats sum, Floats weight) {
  Floats value = div(sum, weight);
  if constexpr (!kIsFloat<T>) {
    const Mask is_apart =
        either(greater(floats(meaning.near), value), greater(value, floats(meaning.far)));
    const Mask is_below = greater(floats(meaning.nodata), value);
    value = select(is_apart, value, select(is_below, floats(meaning.below), floats(meaning.above)));
  }
  return select(greater(weight, floats(meaning.least)), value, floats(meaning.nodata));
}

}  // namespace cvgeom::CVGEOM_ISA
