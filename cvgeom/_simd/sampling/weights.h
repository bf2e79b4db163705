// These functions compute the weights of a group of pixels, from their fractions.
#pragma once

#include "pixel_groups.h"

namespace cvgeom::CVGEOM_ISA {

CVGEOM_INLINE Floats as_fraction(Ints fixed) { return mul(to_floats(fixed), floats(1.0f / kOne)); }

// Reads each pixel's weights from the sampler's table, four taps to a lane, and transposes them so
// that weights[tap] has one pixel in each word.
CVGEOM_INLINE void look_up_weights(const Sampler& sampler, int taps, Ints fraction,
                                   Floats* weights) {
  const int shift = sampler.table_shift, row_size = (taps + 3) & ~3;
  // The words past the input's last pixel may hold anything, so they are clamped to the table.
  fraction = min_unsigned(fraction, ints(kOne));
  int32_t rows[kWords];
  store(rows, mul(shift_right(fraction, shift), ints(row_size)));
  const Floats rest = mul(to_floats(bit_and(fraction, ints((1 << shift) - 1))),
                          floats(1.0f / static_cast<float>(1 << shift)));
  for (int tap = 0; tap < taps; tap += 4) {
    Ints v[4];
    repeat<4>([&](auto slot) {
      const auto row = [&](int skip) {
        return as_floats(
            load_lanes([&](int lane) { return sampler.table + rows[4 * lane + slot] + skip; }));
      };
      Floats four = row(tap);
      if (sampler.between_rows) {
        four = add(four, mul(sub(row(tap + row_size), four), spread<slot>(rest)));
      }
      v[slot] = as_ints(four);
    });
    transpose(v);
    repeat<4>([&](int k) { weights[tap + k] = as_floats(v[k]); });
  }
}

// Fills weights[tap] for one axis, with one pixel in each word.
template <int kTaps>
CVGEOM_INLINE void weigh(const PixelGroup<kTaps>& group, Ints fraction, Floats* weights) {
  if constexpr (kTaps == 2 || kTaps == 4) {
    const Floats t = as_fraction(fraction), s = sub(floats(1), t);
    if constexpr (kTaps == 2) {
      weights[0] = s;
      weights[1] = t;
    } else {
      const Floats both = mul(t, s);
      const Floats outer = mul(both, floats(static_cast<float>(group.sampler.cubic_a)));
      const Floats bend = mul(both, sub(s, t));
      weights[0] = mul(outer, s);
      weights[3] = mul(outer, t);
      weights[1] = sub(add(s, bend), weights[3]);
      weights[2] = sub(sub(t, bend), weights[0]);
    }
  } else {
    look_up_weights(group.sampler, group.taps(), fraction, weights);
  }
}

}  // namespace cvgeom::CVGEOM_ISA
