// The SIMD samplers, which interpolate kWords pixels at a time at scattered positions. They give
// the same bits as the scalar loops in _kernels.pyx.
//
// A word is 32 bits, and a lane is four words. Weights are computed with one pixel in each word,
// and an image of one channel is sampled that way too. With two to four channels a pixel fills a
// lane, so a group takes four vectors, called slots. In slot j, each lane holds the channels of
// pixel 4 * lane + j, and spread<j> of the group's weights gives that pixel's weight.
//
// A load may reach kOverread bytes past the last tap of a row. Offsets and fractions are read in
// whole vectors, so the offsets after the last pixel must be safe to follow. Nothing is written
// past the last pixel. Integer results are rounded to nearest, ties to even, and saturated.
#include "samplers.h"

#include "pixel_groups.h"

namespace cvgeom::CVGEOM_ISA {

// Returns offset k. Two offsets share a load, because loads are what limits a gather.
CVGEOM_INLINE ptrdiff_t offset_at(const int32_t* offsets, int k) {
  const auto two = read<std::int64_t>(offsets + (k & ~1));
  return k & 1 ? two >> 32 : static_cast<int32_t>(two);
}

// A group is kWords pixels of the input. kTaps is 0 if the number of taps, which is then 4 or more,
// is known only at run time.
template <int kTaps>
struct PixelGroup {
  static constexpr int kCapacity = kTaps ? kTaps : kMaxTaps;
  const Sampler& sampler;
  const uint8_t* corner;
  ptrdiff_t stride;
  const int32_t* offsets;
  Ints x_fraction, y_fraction;
  bool is_horizontal;

  int taps() const { return kTaps ? kTaps : sampler.taps < 4 ? 4 : sampler.taps; }

  // These return the address functions for load_lanes, in one slot, and for load_words. Each
  // address lies `skip` bytes into one row of a pixel's taps.
  auto lanes(int slot, int row, int skip) const {
    const uint8_t* start = corner + row * stride + skip;
    return [start, slot, at = offsets](int lane) { return start + at[4 * lane + slot]; };
  }
  auto words(int row, int skip) const {
    const uint8_t* start = corner + row * stride + skip;
    // The offsets do not fit the registers, and reading one again is cheaper than spilling it.
    const volatile int32_t* at = offsets;
    return [start, at](int word) { return start + at[word]; };
  }
};

// ---- Weights ----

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
    const Floats t = mul(to_floats(fraction), floats(1.0f / kOne)), s = sub(floats(1), t);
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

// Packs two int16 into each word.
CVGEOM_INLINE Ints pair_up(Ints low, Ints high) {
  return bit_or(bit_and(low, ints(0xFFFF)), shift_left(high, 16));
}

// ---- uint8 ----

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
    } else if constexpr (kTaps == 2) {  // A word takes both rows, so each offset is read once.
      const Ints squares = load_each<uint16_t>([&](int half) {
        return group.corner + half % 2 * group.stride + offset_at(group.offsets, half / 2);
      });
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

// Interpolates uint8 linearly. The horizontal sums use fixed-point weights of kWeightBits bits.
// They are under 2^22, so they are exact as floats too. The vertical step is done in float32.
template <int kChannels>
CVGEOM_INLINE void blend_bytes(const PixelGroup<2>& group, Floats* results) {
  constexpr int kDrop = kFractionBits - kWeightBits, kUnit = 1 << kWeightBits;
  const Ints right = shift_right(add(group.x_fraction, ints(1 << (kDrop - 1))), kDrop);
  // The low half of each word is kUnit - right, and the high half is right.
  const Ints x_weight_pairs = add(mul(right, ints(0xFFFF)), ints(kUnit));
  const Floats lower_share = mul(to_floats(group.y_fraction), floats(1.0f / kOne));
  const Floats bias = floats(group.sampler.bias);
  for_byte_pixels<kChannels>(group, results, [&](auto load, auto select_weights) {
    const Ints upper = dot16(tap_pairs<kChannels, 0>(load(0, 0)), select_weights(x_weight_pairs));
    const Ints lower = dot16(tap_pairs<kChannels, 0>(load(1, 0)), select_weights(x_weight_pairs));
    const Floats sum =
        add(to_floats(upper), mul(to_floats(sub(lower, upper)), select_weights(lower_share)));
    // The product is exact, so fusing it changes no bit.
    return fused(sum, floats(1.0f / kUnit), bias);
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
    const auto weighted_row = [&](int row) {
      Ints sum = ints(0);
      for (int tap = 0; tap < taps; tap += 4) {
        const Ints bytes = load(row, tap);
        sum = add(sum, dot16(tap_pairs<kChannels, 0>(bytes), select_weights(pairs[tap / 2])));
        if (tap + 2 == taps) break;
        sum = add(sum, dot16(tap_pairs<kChannels, 1>(bytes), select_weights(pairs[tap / 2 + 1])));
      }
      return mul(to_floats(sum), select_weights(y_weights[row]));
    };
    Floats total = weighted_row(0);
    for (int row = 1; row < taps; ++row) total = add(total, weighted_row(row));
    return fused(total, floats(1.0f / (1 << kWeightBits)), floats(group.sampler.bias));
  });
}

// ---- 16-bit and float samples, all in floats ----

// Interpolates linearly. It sums horizontally first, as resize does, whereas the longer filters sum
// vertically first.
template <class T, int kChannels>
CVGEOM_INLINE void blend_floats(const PixelGroup<2>& group, const Floats* x_weights,
                                const Floats* y_weights, Floats* results) {
  const auto between = [](Floats a, Floats b, const Floats* weights, auto select_weights) {
    return add(mul(a, select_weights(weights[0])), mul(b, select_weights(weights[1])));
  };
  if constexpr (kChannels == 1) {
    const auto select_weights = [](Floats weights) { return weights; };
    const auto row = [&](int number) {
      const auto two = load_neighbours<T>(group.words(number, 0));
      return between(two.left, two.right, x_weights, select_weights);
    };
    results[0] = between(row(0), row(1), y_weights, select_weights);
  } else {
    repeat<4>([&](auto slot) {
      const auto select_weights = [](Floats weights) {
        return spread<decltype(slot)::value>(weights);
      };
      const auto row = [&](int number) {
        return between(load_sample_lanes<T>(group.lanes(slot, number, 0)),
                       load_sample_lanes<T>(group.lanes(slot, number, kChannels * sizeof(T))),
                       x_weights, select_weights);
      };
      results[slot] = between(row(0), row(1), y_weights, select_weights);
    });
  }
}

// Returns the vertical sums of four adjacent samples, from `sample` on, for each pixel of a slot.
template <class T, int kSlot, int kTaps>
CVGEOM_INLINE Floats sum_four_vertically(const PixelGroup<kTaps>& group, const Floats* y_weights,
                                         int sample) {
  const auto weighted_row = [&](int row) {
    const Floats samples = load_sample_lanes<T>(group.lanes(kSlot, row, sample * sizeof(T)));
    return mul(samples, spread<kSlot>(y_weights[row]));
  };
  Floats total = weighted_row(0);
  for (int row = 1; row < group.taps(); ++row) total = add(total, weighted_row(row));
  return total;
}

// Adds up the vertical sums horizontally. column(slot, step) gives four of them in each lane, as
// sum_four_vertically does. A step is one tap, or four taps if there is one channel.
template <int kChannels, int kTaps, class Column>
CVGEOM_INLINE void sum_horizontally(int taps, Column column, const Floats* x_weights,
                                    Floats* results) {
  if constexpr (kChannels == 1) {
    // A lane holds four taps of a pixel, until the transpose gives each tap a vector.
    results[0] = floats(0);
    repeat<kTaps / 4>((taps + 3) / 4, [&](auto step) {
      Ints v[4];
      repeat<4>([&](auto slot) { v[slot] = as_ints(column(slot, step)); });
      transpose(v);
      for (int tap = 4 * step; tap < 4 * step + 4 && tap < taps; ++tap) {
        const Floats term = mul(as_floats(v[tap % 4]), x_weights[tap]);
        results[0] = tap ? add(results[0], term) : term;
      }
    });
  } else {
    repeat<4>([&](auto slot) {
      Floats total = floats(0);
      repeat<kTaps>(taps, [&](auto tap) {
        const Floats term = mul(column(slot, tap), spread<decltype(slot)::value>(x_weights[tap]));
        total = tap > 0 ? add(total, term) : term;
      });
      results[slot] = total;
    });
  }
}

// Applies a longer filter to 16-bit or float32 samples.
template <class T, int kChannels, int kTaps>
CVGEOM_INLINE void filter_floats(const PixelGroup<kTaps>& group, const Floats* x_weights,
                                 const Floats* y_weights, Floats* results) {
  constexpr int kStep = kChannels == 1 ? 4 : kChannels;
  constexpr int kSamples = kTaps * kChannels, kVectors = (kSamples + kWords - 1) / kWords;
  if constexpr (kSamples >= kWords && (kVectors * kWords - kSamples) * sizeof(T) <= kOverread) {
    // A row of one pixel's taps fills at least a vector, so each pixel is summed vertically on its
    // own, with plain loads.
    float weights[kTaps][kWords], sums[kWords][kVectors * kWords];
    repeat<kTaps>([&](int row) { store(weights[row], as_ints(y_weights[row])); });
    for (int i = 0; i < kWords; ++i) {
      const uint8_t* const corner = group.corner + group.offsets[i];
      Floats totals[kVectors];
      repeat<kTaps>([&](int row) {
        const T* const samples = reinterpret_cast<const T*>(corner + row * group.stride);
        repeat<kVectors>([&](int k) {
          const Floats term = mul(load_samples(samples + k * kWords), floats(weights[row][i]));
          totals[k] = row ? add(totals[k], term) : term;
        });
      });
      repeat<kVectors>([&](int k) { store(sums[i] + k * kWords, as_ints(totals[k])); });
    }
    const auto column = [&](int slot, auto step) {
      constexpr int kFirst = decltype(step)::value * kStep, kRest = kFirst % 4;
      const auto four = [&](int first) {
        return load_lanes([&](int lane) { return sums[4 * lane + slot] + first; });
      };
      // A load that straddled two of those stores would wait for both, so the words slide into
      // place.
      if constexpr (kRest == 0) return as_floats(four(kFirst));
      else if constexpr (kRest + kChannels <= 4)
        return as_floats(slide<4 * kRest>(four(kFirst - kRest), ints(0)));
      else return as_floats(slide<4 * kRest>(four(kFirst - kRest), four(kFirst - kRest + 4)));
    };
    sum_horizontally<kChannels, kTaps>(kTaps, column, x_weights, results);
  } else {
    const auto column = [&](auto slot, int step) {
      return sum_four_vertically<T, decltype(slot)::value>(group, y_weights, step * kStep);
    };
    sum_horizontally<kChannels, kTaps>(group.taps(), column, x_weights, results);
  }
}

// ---- The kernels ----

// Copies the nearest pixels. A pixel of 3, 6 or 12 bytes is read as 4, 8 or 16.
template <int kPixel>
CVGEOM_KERNEL void pick(const Sampler*, const SamplerInput* given_input, uint8_t* out) {
  const SamplerInput input = given_input->copy();
  const auto from = [&](ptrdiff_t i) {
    return [&input, i](int k) { return input.corner + offset_at(input.offsets + i, k); };
  };
  if constexpr (kPixel <= 2) {
    using T = std::conditional_t<kPixel == 1, uint8_t, uint16_t>;
    if (input.count >= kBytes / kPixel) {
      return for_pixel_groups<kPixel, kBytes / kPixel>(
          input, out, [&](ptrdiff_t i, uint8_t* to) { store(to, load_each<T>(from(i))); });
    }
  }
  for_pixel_groups<kPixel>(input, out, [&](ptrdiff_t i, uint8_t* to) {
    static constexpr ByteMask kPack([](int at) { return (at / 3 * 4 + at % 3) % 16; });
    if constexpr (kPixel == 3) store_lanes(to, 12, {shuffle(load_words(from(i)), kPack)});
    else if constexpr (kPixel == 4) store(to, load_words(from(i)));
    else
      repeat<kWords>([&](int k) {
        std::memcpy(to + k * kPixel, from(i)(k), kPixel % 3 ? kPixel : kPixel / 3 * 4);
      });
  });
}

// Interpolates pixels of one to four channels.
template <class T, int kChannels, int kTaps>
CVGEOM_KERNEL void sample(const Sampler* given_sampler, const SamplerInput* given_input,
                          uint8_t* out) {
  const Sampler sampler = *given_sampler;
  const SamplerInput input = given_input->copy();
  const auto sample_group = [&](ptrdiff_t i, Floats* results) {
    const PixelGroup<kTaps> group{sampler,
                                  input.corner,
                                  input.stride,
                                  input.offsets + i,
                                  load(input.x_fraction + i),
                                  load(input.y_fraction + i),
                                  input.is_horizontal};
    if constexpr (kIsByte<T> && kTaps == 2) {
      blend_bytes<kChannels>(group, results);
    } else {
      Floats x_weights[PixelGroup<kTaps>::kCapacity], y_weights[PixelGroup<kTaps>::kCapacity];
      weigh(group, group.x_fraction, x_weights);
      weigh(group, group.y_fraction, y_weights);
      if constexpr (kIsByte<T>) filter_bytes<kChannels>(group, x_weights, y_weights, results);
      else if constexpr (kTaps == 2)
        blend_floats<T, kChannels>(group, x_weights, y_weights, results);
      else filter_floats<T, kChannels>(group, x_weights, y_weights, results);
    }
  };
  // This case is so cheap that it pays to pack four groups into one store.
  if constexpr (kIsByte<T> && kChannels == 1 && kTaps == 2) {
    if (input.count >= kBytes) {
      return for_pixel_groups<1, kBytes>(input, out, [&](ptrdiff_t i, uint8_t* to) {
        Floats results[4];
        repeat<4>([&](int k) { sample_group(i + k * kWords, results + k); });
        store(to, order_twice_packed(narrow<T>(results)));
      });
    }
  }
  for_pixel_groups<kChannels * sizeof(T)>(input, out, [&](ptrdiff_t i, uint8_t* to) {
    Floats results[4];
    sample_group(i, results);
    store_pixels<T, kChannels>(results, to);
  });
}

static SamplerKernel choose_sampler(Depth depth, const Sampler* sampler) {
  if (sampler->taps == 1) {
    return with_constant<1, 2, 3, 4, 6, 8, 12, 16>(sampler->pixel_bytes,
                                                   [](auto size) -> SamplerKernel {
                                                     if constexpr (decltype(size)::value == 0)
                                                       return nullptr;
                                                     else return pick<size>;
                                                   });
  }
  // A table is read four weights at a time.
  if (sampler->table && sampler->taps == 2) return nullptr;
  return for_pixel_type(depth, sampler->channels, [&](auto type, auto channels) -> SamplerKernel {
    using T = decltype(type);
    constexpr int kCount = decltype(channels)::value;
    if (!sampler->table) return sampler->taps == 2 ? sample<T, kCount, 2> : sample<T, kCount, 4>;
    // Lanczos on small pixels is all loads, which wider vectors do not speed up.
    if constexpr (kLanes > 2 && sizeof(T) * kCount < 4)
      return sampler_kernels(1)->sampler(depth, sampler);
    else return sampler->taps == 8 ? sample<T, kCount, 8> : sample<T, kCount, 0>;
  });
}

const SamplerKernels kSamplerKernels = {choose_sampler};

}  // namespace cvgeom::CVGEOM_ISA
