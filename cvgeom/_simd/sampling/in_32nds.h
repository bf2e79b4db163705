// These functions interpolate uint8 linearly at positions in 32nds, where all sums are exact and a
// row's fit 16 bits. Ties round up.
#pragma once

#include "uint8_sums.h"

namespace cvgeom::CVGEOM_ISA {

// Returns the bytes 32 - f, f, 32 - f, f in each word, where the fraction is f / 32.
CVGEOM_INLINE Ints byte_weights(Ints fraction) {
  return add(mul(shift_right(fraction, kFractionBits - 5), ints(0x00FF00FF)), ints(0x00200020));
}

// Returns the fraction as a short in the low half of each word, with 14 bits.
CVGEOM_INLINE Ints short_weights(Ints fraction) {
  return shift_right(fraction, kFractionBits - 14);
}

// Each short of `upper` and of `lower` is a left and a right tap. Dropping the low bits of the
// vertical step before the rounding does not change the result.
CVGEOM_INLINE Ints blend_in_32nds(Ints upper, Ints lower, Ints x_weights, Ints y_weights) {
  const Ints above = dot8(upper, x_weights), rise = sub16(dot8(lower, x_weights), above);
  const Ints step = mul_high16(shift_left16(rise, 2), y_weights);
  return shift_right16(add16(add16(above, shorts(16)), step), 5);
}

// Returns one grey pixel in each word.
CVGEOM_INLINE Ints grey_in_32nds(const PixelGroup<2>& group) {
  Ints squares;  // Each word has the two upper taps, and then the two lower ones.
  if (Ints picks; share_loads(group, picks)) {
    const auto row = [&](int number, Ints mask) {
      return shuffle(load_lanes(group.lanes(0, number, 0)), mask);
    };
    squares = bit_or(row(0, bit_or(picks, ints(INT32_MIN | 0x800000))),
                     row(1, bit_or(shift_left(picks, 16), ints(0x8080))));
  } else {
    squares = load_squares(group);
  }
  const Ints down = shift_right(group.y_fraction, kFractionBits - 5);
  const Ints y_weights = add(mul(down, ints(0xFFFF)), ints(32));
  return shift_right(
      add(dot16(dot8(squares, byte_weights(group.x_fraction)), y_weights), ints(512)), 10);
}

// Returns four pixels in each lane, side by side. On the way, each half of a lane holds one pixel.
template <int kChannels>
CVGEOM_INLINE Ints colour_in_32nds(const PixelGroup<2>& group) {
  static constexpr ByteMask kPairs(
      [](int i) { return i / 8 * 8 + i % 8 / 2 % kChannels + i % 2 * kChannels; });
  static constexpr ByteMask kCloseUp(
      [](int i) { return (i / kChannels * 4 + i % kChannels) % 16; });
  const Ints x_weights = byte_weights(group.x_fraction),
             y_weights = short_weights(group.y_fraction);
  Ints results[2];
  repeat<2>([&](auto pair) {
    constexpr int kFirst = 2 * decltype(pair)::value;
    static constexpr ByteMask kSpread([](int i) { return 4 * (kFirst + i / 8) + i % 2; });
    const auto row = [&](int number) {
      const uint8_t* const start = group.corner + number * group.stride;
      return shuffle(load_halves([&](int half) {
                       return start + offset_at(group.offsets, half / 2 * 4 + kFirst + half % 2);
                     }),
                     kPairs);
    };
    results[pair] =
        blend_in_32nds(row(0), row(1), shuffle(x_weights, kSpread), shuffle(y_weights, kSpread));
  });
  const Ints pixels = pack_uint8(results[0], results[1]);
  return kChannels == 4 ? pixels : shuffle(pixels, kCloseUp);
}

}  // namespace cvgeom::CVGEOM_ISA
