// Interpolation at scattered positions, kWords pixels at a time.
//
// Weights are worked out with one pixel to a word. One channel is sampled that way too. With more
// channels a pixel fills a lane: turn j of four takes pixel 4 * lane + j, whose weights are
// spread<j> of the group's, and leaves its channels in the lane's words.
#include "samplers.h"

#include "pixel_groups.h"

namespace cvgeom::CVGEOM_ISA {

// One of a run of offsets. Two share a load, since loads are what limits a gather.
CVGEOM_INLINE ptrdiff_t offset_at(const int32_t* offsets, int k) {
  const auto two = read<std::int64_t>(offsets + (k & ~1));
  return k & 1 ? two >> 32 : static_cast<int32_t>(two);
}

// kWords pixels of a input. kTaps is 0 where the count, 4 or more, is known only at run time.
template <int kTaps>
struct Group {
  static constexpr int kRoom = kTaps ? kTaps : kMostTaps;
  const Sampler& sampler;
  const uint8_t* corner;
  ptrdiff_t stride;
  const int32_t* offsets;
  Ints x_fraction, y_fraction;
  bool is_level;

  int taps() const { return kTaps ? kTaps : sampler.taps < 4 ? 4 : sampler.taps; }

  // For load_lanes on a turn, and for load_words: `skip` bytes into a row of each pixel's taps.
  auto lanes(int turn, int row, int skip) const {
    const uint8_t* start = corner + row * stride + skip;
    return [start, turn, at = offsets](int lane) { return start + at[4 * lane + turn]; };
  }
  auto words(int row, int skip) const {
    const uint8_t* start = corner + row * stride + skip;
    // The offsets do not fit the registers, and reading one again is cheaper than spilling it.
    const volatile int32_t* at = offsets;
    return [start, at](int word) { return start + at[word]; };
  }
};

// ---- Weights ----

CVGEOM_INLINE void look_up_weights(const Sampler& sampler, int taps, Ints fraction,
                                   Floats* weights) {
  const int shift = sampler.table_shift, row_size = (taps + 3) & ~3;
  fraction = min_unsigned(fraction, ints(kOne));  // words past the end of a input hold anything
  int32_t rows[kWords];
  store(rows, mul(shift_right(fraction, shift), ints(row_size)));
  const Floats rest = mul(to_floats(bit_and(fraction, ints((1 << shift) - 1))),
                          floats(1.0f / static_cast<float>(1 << shift)));
  for (int tap = 0; tap < taps; tap += 4) {
    Ints v[4];
    repeat<4>([&](auto turn) {
      const auto row = [&](int skip) {
        return as_floats(
            load_lanes([&](int lane) { return sampler.table + rows[4 * lane + turn] + skip; }));
      };
      Floats four = row(tap);
      if (sampler.between_rows) {
        four = add(four, mul(sub(row(tap + row_size), four), spread<turn>(rest)));
      }
      v[turn] = as_ints(four);
    });
    transpose(v);
    repeat<4>([&](int k) { weights[tap + k] = as_floats(v[k]); });
  }
}

template <int kTaps>
CVGEOM_INLINE void weigh(const Group<kTaps>& group, Ints fraction, Floats* weights) {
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

// Two int16 in each word.
CVGEOM_INLINE Ints pair_up(Ints low, Ints high) {
  return bit_or(bit_and(low, ints(0xFFFF)), shift_left(high, 16));
}

// ---- uint8 ----

// Taps 2 * kPair and the next of the loaded bytes, as two int16 in a word for each channel. With
// one channel, each word has its own four taps.
template <int kChannels, int kPair>
CVGEOM_INLINE Ints tap_pairs(Ints bytes) {
  static constexpr ByteMask kMask([](int i) {
    const int word = i / 4, tap = 2 * kPair + i / 2 % 2;
    if (i % 2) return ByteMask::kZero;
    return kChannels == 1 ? 4 * word + tap : tap * kChannels + word % kChannels;
  });
  return shuffle(bytes, kMask);
}

// One channel. Where rows are level, the four pixels of a lane start within 12 bytes and share one
// load. Then this sets the shuffle that gives each its word.
template <int kTaps>
CVGEOM_INLINE bool share_loads(const Group<kTaps>& group, Ints& picks) {
  static constexpr ByteMask kLowBytes([](int i) { return i & 12; });
  if (!group.is_level) return false;
  const Ints offsets = load(group.offsets), gaps = sub(offsets, spread<0>(offsets));
  picks = add(shuffle(gaps, kLowBytes), ints(0x03020100));
  return !bits_of(either(greater(gaps, ints(12)), greater(ints(0), gaps)));
}

// Calls body(load, own) for each vector of results. load(row, tap) reads the taps of the vector's
// pixels, and own(weights) picks their weights.
template <int kChannels, int kTaps, class Body>
CVGEOM_INLINE void for_byte_pixels(const Group<kTaps>& group, Floats* results, Body body) {
  if constexpr (kChannels == 1) {
    const auto own = [](auto weights) { return weights; };
    if (Ints picks; share_loads(group, picks)) {
      results[0] = body(
          [&](int row, int tap) { return shuffle(load_lanes(group.lanes(0, row, tap)), picks); },
          own);
    } else if constexpr (kTaps == 2) {  // a word takes both rows, so each offset is read once
      const Ints squares = load_each<uint16_t>([&](int half) {
        return group.corner + half % 2 * group.stride + offset_at(group.offsets, half / 2);
      });
      results[0] =
          body([&](int row, int) { return row ? shift_right(squares, 16) : squares; }, own);
    } else if constexpr (kTaps == 8) {  // two words at a time
      FloatNeighbours rows[kTaps];
      repeat<kTaps>([&](int row) { rows[row] = load_neighbours<float>(group.words(row, 0)); });
      results[0] = body(
          [&](int row, int tap) { return as_ints(tap ? rows[row].right : rows[row].left); }, own);
    } else {
      results[0] = body([&](int row, int tap) { return load_words(group.words(row, tap)); }, own);
    }
  } else {
    repeat<4>([&](auto turn) {
      results[turn] = body(
          [&](int row, int tap) { return load_lanes(group.lanes(turn, row, tap * kChannels)); },
          [](auto weights) { return spread<decltype(turn)::value>(weights); });
    });
  }
}

// Exact sums across, with whole weights. They are under 2^22, so exact as floats too.
template <int kChannels>
CVGEOM_INLINE void blend_bytes(const Group<2>& group, Floats* results) {
  constexpr int kDrop = kFractionBits - kWeightBits, kWhole = 1 << kWeightBits;
  const Ints right = shift_right(add(group.x_fraction, ints(1 << (kDrop - 1))), kDrop);
  const Ints across = add(mul(right, ints(0xFFFF)), ints(kWhole));  // kWhole - right, and right
  const Floats down = mul(to_floats(group.y_fraction), floats(1.0f / kOne));
  const Floats bias = floats(group.sampler.bias);
  for_byte_pixels<kChannels>(group, results, [&](auto load, auto own) {
    const Ints upper = dot16(tap_pairs<kChannels, 0>(load(0, 0)), own(across));
    const Ints lower = dot16(tap_pairs<kChannels, 0>(load(1, 0)), own(across));
    const Floats sum = add(to_floats(upper), mul(to_floats(sub(lower, upper)), own(down)));
    return fused(sum, floats(1.0f / kWhole), bias);  // the product is exact
  });
}

// Exact sums across with whole weights, then floats down.
template <int kChannels, int kTaps>
CVGEOM_INLINE void filter_bytes(const Group<kTaps>& group, const Floats* across, const Floats* down,
                                Floats* results) {
  const int taps = group.taps();
  const auto whole = [&](int tap) { return to_ints(mul(across[tap], floats(1 << kWeightBits))); };
  Ints pairs[Group<kTaps>::kRoom / 2];
  Ints first = sub(ints(1 << kWeightBits), whole(1));  // what the other weights leave
  for (int tap = 2; tap < taps; tap += 2) {
    pairs[tap / 2] = pair_up(whole(tap), whole(tap + 1));
    first = sub(first, add(whole(tap), whole(tap + 1)));
  }
  pairs[0] = pair_up(first, whole(1));
  for_byte_pixels<kChannels>(group, results, [&](auto load, auto own) {
    const auto weighed_row = [&](int row) {
      Ints sum = ints(0);
      for (int tap = 0; tap < taps; tap += 4) {
        const Ints bytes = load(row, tap);
        sum = add(sum, dot16(tap_pairs<kChannels, 0>(bytes), own(pairs[tap / 2])));
        if (tap + 2 == taps) break;
        sum = add(sum, dot16(tap_pairs<kChannels, 1>(bytes), own(pairs[tap / 2 + 1])));
      }
      return mul(to_floats(sum), own(down[row]));
    };
    Floats total = weighed_row(0);
    for (int row = 1; row < taps; ++row) total = add(total, weighed_row(row));
    return fused(total, floats(1.0f / (1 << kWeightBits)), floats(group.sampler.bias));
  });
}

// ---- 16-bit and float samples, all in floats ----

// Linear goes across first, as resize does. The longer filters go down first.
template <class T, int kChannels>
CVGEOM_INLINE void blend_floats(const Group<2>& group, const Floats* across, const Floats* down,
                                Floats* results) {
  const auto between = [](Floats a, Floats b, const Floats* weights, auto own) {
    return add(mul(a, own(weights[0])), mul(b, own(weights[1])));
  };
  if constexpr (kChannels == 1) {
    const auto own = [](Floats weights) { return weights; };
    const auto row = [&](int number) {
      const auto two = load_neighbours<T>(group.words(number, 0));
      return between(two.left, two.right, across, own);
    };
    results[0] = between(row(0), row(1), down, own);
  } else {
    repeat<4>([&](auto turn) {
      const auto own = [](Floats weights) { return spread<decltype(turn)::value>(weights); };
      const auto row = [&](int number) {
        return between(load_sample_lanes<T>(group.lanes(turn, number, 0)),
                       load_sample_lanes<T>(group.lanes(turn, number, kChannels * sizeof(T))),
                       across, own);
      };
      results[turn] = between(row(0), row(1), down, own);
    });
  }
}

// The weighted sum down of four adjacent samples, from `sample` onward, for each pixel of a turn.
template <class T, int kTurn, int kTaps>
CVGEOM_INLINE Floats sum_four_down(const Group<kTaps>& group, const Floats* down, int sample) {
  const auto weighed_row = [&](int row) {
    const Floats samples = load_sample_lanes<T>(group.lanes(kTurn, row, sample * sizeof(T)));
    return mul(samples, spread<kTurn>(down[row]));
  };
  Floats total = weighed_row(0);
  for (int row = 1; row < group.taps(); ++row) total = add(total, weighed_row(row));
  return total;
}

// Sums across, from column(turn, step), which gives four sums down as sum_four_down does. A step is
// a tap, or with one channel four taps.
template <int kChannels, int kTaps, class Column>
CVGEOM_INLINE void sum_horizontally(int taps, Column column, const Floats* across,
                                    Floats* results) {
  if constexpr (kChannels == 1) {
    // A lane holds four taps of a pixel, until the transpose gives each tap a vector.
    results[0] = floats(0);
    repeat<kTaps / 4>((taps + 3) / 4, [&](auto step) {
      Ints v[4];
      repeat<4>([&](auto turn) { v[turn] = as_ints(column(turn, step)); });
      transpose(v);
      for (int tap = 4 * step; tap < 4 * step + 4 && tap < taps; ++tap) {
        const Floats term = mul(as_floats(v[tap % 4]), across[tap]);
        results[0] = tap ? add(results[0], term) : term;
      }
    });
  } else {
    repeat<4>([&](auto turn) {
      Floats total = floats(0);
      repeat<kTaps>(taps, [&](auto tap) {
        const Floats term = mul(column(turn, tap), spread<decltype(turn)::value>(across[tap]));
        total = tap > 0 ? add(total, term) : term;
      });
      results[turn] = total;
    });
  }
}

template <class T, int kChannels, int kTaps>
CVGEOM_INLINE void filter_floats(const Group<kTaps>& group, const Floats* across,
                                 const Floats* down, Floats* results) {
  constexpr int kStep = kChannels == 1 ? 4 : kChannels;
  constexpr int kSamples = kTaps * kChannels, kVectors = (kSamples + kWords - 1) / kWords;
  if constexpr (kSamples >= kWords && (kVectors * kWords - kSamples) * sizeof(T) <= kOverread) {
    // A row of one pixel's taps fills whole vectors.
    float weights[kTaps][kWords], sums[kWords][kVectors * kWords];
    repeat<kTaps>([&](int row) { store(weights[row], as_ints(down[row])); });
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
    const auto column = [&](int turn, auto step) {
      constexpr int kFirst = decltype(step)::value * kStep, kRest = kFirst % 4;
      const auto four = [&](int first) {
        return load_lanes([&](int lane) { return sums[4 * lane + turn] + first; });
      };
      // A load that straddles two of those stores would wait for both.
      if constexpr (kRest == 0) return as_floats(four(kFirst));
      else if constexpr (kRest + kChannels <= 4)
        return as_floats(slide<4 * kRest>(four(kFirst - kRest), ints(0)));
      else return as_floats(slide<4 * kRest>(four(kFirst - kRest), four(kFirst - kRest + 4)));
    };
    sum_horizontally<kChannels, kTaps>(kTaps, column, across, results);
  } else {
    const auto column = [&](auto turn, int step) {
      return sum_four_down<T, decltype(turn)::value>(group, down, step * kStep);
    };
    sum_horizontally<kChannels, kTaps>(group.taps(), column, across, results);
  }
}

// ---- The kernels ----

// Nearest.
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
    static constexpr ByteMask kCloseUp([](int at) { return (at / 3 * 4 + at % 3) % 16; });
    if constexpr (kPixel == 3) store_lanes(to, 12, {shuffle(load_words(from(i)), kCloseUp)});
    else if constexpr (kPixel == 4) store(to, load_words(from(i)));
    else
      repeat<kWords>([&](int k) {
        std::memcpy(to + k * kPixel, from(i)(k), kPixel % 3 ? kPixel : kPixel / 3 * 4);
      });
  });
}

template <class T, int kChannels, int kTaps>
CVGEOM_KERNEL void sample(const Sampler* given_sampler, const SamplerInput* given_input,
                          uint8_t* out) {
  const Sampler sampler = *given_sampler;
  const SamplerInput input = given_input->copy();
  const auto sample_group = [&](ptrdiff_t i, Floats* results) {
    const Group<kTaps> group{sampler,
                             input.corner,
                             input.stride,
                             input.offsets + i,
                             load(input.x_fraction + i),
                             load(input.y_fraction + i),
                             input.is_level};
    if constexpr (kIsByte<T> && kTaps == 2) {
      blend_bytes<kChannels>(group, results);
    } else {
      Floats across[Group<kTaps>::kRoom], down[Group<kTaps>::kRoom];
      weigh(group, group.x_fraction, across);
      weigh(group, group.y_fraction, down);
      if constexpr (kIsByte<T>) filter_bytes<kChannels>(group, across, down, results);
      else if constexpr (kTaps == 2) blend_floats<T, kChannels>(group, across, down, results);
      else filter_floats<T, kChannels>(group, across, down, results);
    }
  };
  if constexpr (kIsByte<T> && kChannels == 1 && kTaps == 2) {  // so cheap that packing counts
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
  if (sampler->table && sampler->taps == 2) return nullptr;  // tables are read in fours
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
