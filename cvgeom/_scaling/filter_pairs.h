// The pass across for filters of two taps that lie close together, with no transposing.
#pragma once

#include "_simd/vectors.h"
#include "filter_rows.h"

namespace cvgeom::CVGEOM_ISA {

// Fills `count` >= kBytes samples of one row, from sample `start` of the plan on. `sums` stands for
// the row's sample `left`, and is read up to two vectors and a pixel past any first tap.
template <class T>
CVGEOM_KERNEL void sum_pairs(const Pairs* pairs, int start, int count, const uint8_t* sums,
                             int left, float scale, uint8_t* out) {
  const Pairs plan = *pairs;
  const auto weighed = [&](ptrdiff_t i) {
    const int base = plan.first[i] - plan.channel[i];
    const Ints picks = sub(load(plan.first + i), ints(base));
    const auto term = [&](int tap, Ints weights) {
      const uint8_t* at = sums + 4 * static_cast<ptrdiff_t>(base - left + tap * plan.channels);
      const Ints samples = pick_words(load(at), load(at + kBytes), picks);
      return mul(kIsByte<T> ? to_floats(samples) : as_floats(samples), as_floats(weights));
    };
    const Ints second = load(plan.weights[1] + i);
    const Floats one = term(0, load(plan.weights[0] + i)), both = add(one, term(1, second));
    const Floats sum =
        as_floats(select(greater(ints(kNoTap), second), as_ints(both), as_ints(one)));
    return kIsByte<T> ? mul(sum, floats(scale)) : sum;
  };
  const auto two = [&](ptrdiff_t i) {
    const Floats halves[] = {weighed(i), weighed(i + kWords)};
    return order_packed(narrow<std::conditional_t<kIsByte<T>, int16_t, T>>(halves));
  };
  cover(count, kBytes / sizeof(T), [&](ptrdiff_t i) {
    uint8_t* const at = out + i * sizeof(T);
    i += start;
    if constexpr (kIsFloat<T>) store(at, as_ints(weighed(i)));
    else if constexpr (kIsByte<T>) store(at, order_packed(pack_uint8(two(i), two(i + 2 * kWords))));
    else store(at, two(i));
  });
}

}  // namespace cvgeom::CVGEOM_ISA
