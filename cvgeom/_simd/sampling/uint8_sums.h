// These functions interpolate a group of uint8 pixels, in integers where they can.
#pragma once

#include "weights.h"

namespace cvgeom::CVGEOM_ISA {

// Packs two int16 into each word.
CVGEOM_INLINE Ints pair_up(Ints low, Ints high) {
  return bit_or(bit_and(low, ints(0xFFFF)), shift_left(high, 16));
}

// Widens taps 2 * kPair and 2 * kPair + 1 of the loaded bytes to two int16 in a word, with a word
// for each channel. With one channel, each word of `bytes` has the four taps of its own pixel.
template <int kChannels, int kPair>
CVGEOM_INLINE Ints tap_pairs(Ints bytes) {
  static constexpr ByteMask kMask([](int i) {
    const int word = i / 4, tap = 2 * kPair + i / 2 % 2;
    if (i % 2) return ByteMask::kZero;
    return kChannels == 1 ? 4 * word + tap : tap * kChannels + word % kChannels;
  });
  return shuffle(bytes, kMask);
}

// Returns tap kTap of the loaded bytes as floats, in the layout of tap_pairs.
template <int kChannels, int kTap>
CVGEOM_INLINE Floats tap_floats(Ints bytes) {
  static constexpr ByteMask kMask([](int i) {
    if (i % 4) return ByteMask::kZero;
    return kChannels == 1 ? i + kTap : kTap * kChannels + i / 4 % kChannels;
  });
  if constexpr (kChannels == 1 && kTap == 0) return to_floats(bit_and(bytes, ints(0xFF)));
  else return to_floats(shuffle(bytes, kMask));
}

// Returns whether the four one-channel pixels of each lane start within 12 bytes of the first, as
// they often do in a nearly horizontal row. They then share one load, and `picks` is the shuffle
// that moves each pixel's four bytes into its word.
template <int kTaps>
CVGEOM_INLINE bool share_loads(const PixelGroup<kTaps>& group, Ints& picks) {
  static constexpr ByteMask kLowBytes([](int i) { return i & 12; });
  if (!group.is_horizontal) return false;
  const Ints offsets = load(group.offsets), gaps = sub(offsets, spread<0>(offsets));
  picks = add(shuffle(gaps, kLowBytes), ints(0x03020100));
  return !bits_of(either(greater(gaps, ints(12)), greater(ints(0), gaps)));
}

// Loads the four taps of each one-channel pixel into its word, so that each offset is read once.
CVGEOM_INLINE Ints load_squares(const PixelGroup<2>& group) {
  return load_each<uint16_t>([&](int half) {
    return group.corner + half % 2 * group.stride + offset_at(group.offsets, half / 2);
  });
}

// Calls body(load, select_weights) for each vector of results. load(row, tap) reads the taps of
// that vector's pixels, and select_weights(weights) picks their weights out of the group's.
template <int kChannels, int kTaps, class Body>
CVGEOM_INLINE void for_byte_pixels(const PixelGroup<kTaps>& group, Floats* results, Body body) {
  if constexpr (kChannels == 1) {
    const auto select_weights = [](auto weights) { return weights; };
    if (Ints picks; share_loads(group, picks)) {
      results[0] = body(
          [&](int row, int tap) { return shuffle(load_lanes(group.lanes(0, row, tap)), picks); },
          select_weights);
    } else if constexpr (kTaps == 2) {
      const Ints squares = load_squares(group);
      results[0] = body([&](int row, int) { return row ? shift_right(squares, 16) : squares; },
                        select_weights);
      // One load takes a row of eight taps, which is two words.
    } else if constexpr (kTaps == 8) {
      FloatNeighbours rows[kTaps];
      repeat<kTaps>([&](int row) { rows[row] = load_neighbours<float>(group.words(row, 0)); });
      results[0] =
          body([&](int row, int tap) { return as_ints(tap ? rows[row].right : rows[row].left); },
               select_weights);
    } else {
      results[0] =
          body([&](int row, int tap) { return load_words(group.words(row, tap)); }, select_weights);
    }
  } else {
    repeat<4>([&](auto slot) {
      results[slot] = body(
          [&](int row, int tap) { return load_lanes(group.lanes(slot, row, tap * kChannels)); },
          [](auto weights) { return spread<decltype(slot)::value>(weights); });
    });
  }
}

// Interpolates uint8 linearly, in three fused steps.
template <int kChannels>
CVGEOM_INLINE void lerp_bytes(const PixelGroup<2>& group, Floats* results) {
  const Floats x = as_fraction(group.x_fraction), y = as_fraction(group.y_fraction);
  for_byte_pixels<kChannels>(group, results, [&](auto load, auto select_weights) {
    const auto row = [&](int number) {
      const Ints bytes = load(number, 0);
      return lerp(tap_floats<kChannels, 0>(bytes), tap_floats<kChannels, 1>(bytes),
                  select_weights(x));
    };
    return lerp(row(0), row(1), select_weights(y));
  });
}

// Interpolates uint8 linearly. Where no x has more than 15 bits of fraction, the horizontal steps
// are exact, and integers give their bits in fewer operations. That holds for all positions in
// float32 from 256 on. One channel gains too little to pay for the test. The weights
// are negated, so that 1 fits int16.
template <int kChannels>
CVGEOM_INLINE void blend_bytes(const PixelGroup<2>& group, Floats* results) {
  constexpr int kDropped = kFractionBits - 15, kUnit = 1 << 15;
  const Ints rest = bit_and(group.x_fraction, ints((1 << kDropped) - 1));
  if (kChannels == 1 || bits_of(greater(rest, ints(0))))
    return lerp_bytes<kChannels>(group, results);
  const Ints right = shift_right(group.x_fraction, kDropped);
  // The low half of each word is right - kUnit, and the high half is -right.
  const Ints x_weight_pairs = add16(mul(right, ints(-0xFFFF)), ints(kUnit));
  const Floats y = as_fraction(group.y_fraction);
  for_byte_pixels<kChannels>(group, results, [&](auto load, auto select_weights) {
    const Ints upper = dot16(tap_pairs<kChannels, 0>(load(0, 0)), select_weights(x_weight_pairs));
    const Ints lower = dot16(tap_pairs<kChannels, 0>(load(1, 0)), select_weights(x_weight_pairs));
    const Floats sum = fused(to_floats(sub(lower, upper)), select_weights(y), to_floats(upper));
    return mul(sum, floats(-1.0f / kUnit));
  });
}

// Applies a longer filter to uint8, with exact fixed-point sums horizontally and float32
// vertically. A row's sum has at most 16 products of a byte and an int16, so it fits an int32.
template <int kChannels, int kTaps>
CVGEOM_INLINE void filter_bytes(const PixelGroup<kTaps>& group, const Floats* x_weights,
                                const Floats* y_weights, Floats* results) {
  const int taps = group.taps();
  const auto fixed_point = [&](int tap) {
    return to_ints(mul(x_weights[tap], floats(1 << kWeightBits)));
  };
  Ints pairs[PixelGroup<kTaps>::kCapacity / 2];
  // The first weight is what the others leave, so that the rounded weights add up to exactly 1.
  Ints first = sub(ints(1 << kWeightBits), fixed_point(1));
  for (int tap = 2; tap < taps; tap += 2) {
    pairs[tap / 2] = pair_up(fixed_point(tap), fixed_point(tap + 1));
    first = sub(first, add(fixed_point(tap), fixed_point(tap + 1)));
  }
  pairs[0] = pair_up(first, fixed_point(1));
  for_byte_pixels<kChannels>(group, results, [&](auto load, auto select_weights) {
    const auto row_sum = [&](int row) {
      Ints sum = ints(0);
      for (int tap = 0; tap < taps; tap += 4) {
        const Ints bytes = load(row, tap);
        sum = add(sum, dot16(tap_pairs<kChannels, 0>(bytes), select_weights(pairs[tap / 2])));
        if (tap + 2 == taps) break;
        sum = add(sum, dot16(tap_pairs<kChannels, 1>(bytes), select_weights(pairs[tap / 2 + 1])));
      }
      return to_floats(sum);
    };
    Floats total = mul(row_sum(0), select_weights(y_weights[0]));
    for (int row = 1; row < taps; ++row)
      total = fused(row_sum(row), select_weights(y_weights[row]), total);
    return fused(total, floats(1.0f / (1 << kWeightBits)), floats(group.sampler.bias));
  });
}

}  // namespace cvgeom::CVGEOM_ISA
