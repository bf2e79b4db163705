// These kernels resize by a filter of a few taps, in float32 or float64. Sums add their terms in
// the order of the taps, as the scalar loops in _kernels.pyx do. Integer results are rounded, with
// ties to even, and saturated.
//
// The horizontal pass takes two rows at once, and chooses a vector layout by the size of a pixel.
// It may read 32 bytes past a tap, and write four vectors past its sums.
#include "floats.h"

#include "two_taps.h"

namespace cvgeom::CVGEOM_ISA {

// Returns term(0) + term(1) + ..., unrolled unless kTaps is 0.
template <int kTaps, class Term>
CVGEOM_INLINE auto sum_of(int taps, Term term) {
  auto sum = term(0);
  repeat<(kTaps ? kTaps - 1 : 0)>(taps - 1, [&](int tap) { sum = add(sum, term(tap + 1)); });
  return sum;
}

// Weighs two taps of type T. For uint8 these are the operations of a warp, so that the bits agree.
template <class T, class Vector>
CVGEOM_INLINE Vector blend(Vector a, Vector b, Vector left, Vector right) {
  if constexpr (kIsByte<T>) return lerp(a, b, right);
  else return add(mul(a, left), mul(b, right));
}

// This holds the two rows of a horizontal pass. It is passed by value, so that the compiler keeps
// it in registers.
template <class T>
struct RowPair {
  ptrdiff_t count, channels, capacity;
  int taps;
  const int32_t* first;
  const Real<T>* planes;
  const T *upper, *lower;
  Real<T>*upper_sums, *lower_sums;

  const T* row(int which) const { return which ? lower : upper; }
  Real<T>* sums(int which) const { return which ? lower_sums : upper_sums; }
  const Real<T>* weights(int tap) const { return planes + tap * capacity; }
  // Stores lane l of `v` as a pixel of row `which` + l.
  void store_pixel(int which, ptrdiff_t sample, Floats v) const {
    const ptrdiff_t gap = (lower_sums - upper_sums) * static_cast<ptrdiff_t>(sizeof(float));
    store_lanes(reinterpret_cast<uint8_t*>(sums(which) + sample), gap, {as_ints(v)});
  }
};

// In a pure shift, consecutive samples have consecutive taps, whatever the channel count. So a
// vector is a plain load.
template <class T>
CVGEOM_INLINE void shifted(const RowPair<T> pass) {
  const auto left = broadcast(*pass.weights(0)), right = broadcast(*pass.weights(1));
  const ptrdiff_t start = pass.first[0] * pass.channels;
  for (ptrdiff_t i = 0; i < pass.count * pass.channels; i += kReals<T>) {
    repeat<2>([&](int row) {
      const T* const at = pass.row(row) + start + i;
      const auto sum = blend<T>(load_samples(at), load_samples(at + pass.channels), left, right);
      store(pass.sums(row) + i, as_ints(sum));
    });
  }
}

// With one channel, a vector holds the same tap of several outputs.
template <int kTaps, class T>
CVGEOM_INLINE void by_outputs(const RowPair<T> pass) {
  const int taps = kTaps ? kTaps : pass.taps;
  for (ptrdiff_t x = 0; x < pass.count; x += kReals<T>) {
    ptrdiff_t first[kReals<T>];
    repeat<kReals<T>>([&](int i) { first[i] = pass.first[x + i]; });
    repeat<2>([&](int row) {
      const T* const samples = pass.row(row);
      if constexpr (kIsByte<T> && kTaps == 2) {
        const auto two = load_neighbours<T>([&](int i) { return samples + first[i]; });
        const Floats right = load_floats(pass.weights(1) + x);
        return store(pass.sums(row) + x, as_ints(lerp(two.left, two.right, right)));
      }
      auto sum = broadcast(Real<T>(0));
      const auto take = [&](int tap, auto values) {
        const auto term = mul(values, load_samples(pass.weights(tap) + x));
        sum = tap ? add(sum, term) : term;
      };
      int tap = 0;
      if constexpr (!kIsDouble<T>) {
        for (; tap + 4 <= taps; tap += 4) {
          Ints v[4];
          repeat<4>([&](int k) {
            v[k] = as_ints(load_sample_lanes<T>(
                [&](int lane) { return samples + tap + first[4 * lane + k]; }));
          });
          transpose(v);
          repeat<4>([&](int k) { take(tap + k, as_floats(v[k])); });
        }
      }
      for (; tap < taps; tap += 2) {
        const auto two = load_neighbours<T>([&](int i) { return samples + tap + first[i]; });
        take(tap, two.left);
        take(tap + 1, two.right);
      }
      store(pass.sums(row) + x, as_ints(sum));
    });
  }
}

// With one channel and two taps, kSharing outputs can share a load. Each word holds one output.
template <int kSharing, class T>
CVGEOM_INLINE void by_shared_loads(const RowPair<T> pass) {
  for (ptrdiff_t x = 0; x < pass.count; x += kWords) {
    const TwoTaps<kSharing, T> taps(pass.first + x);
    const Floats left = load_floats(pass.weights(0) + x), right = load_floats(pass.weights(1) + x);
    repeat<2>([&](int row) {
      const FloatNeighbours two = taps.in(pass.row(row));
      store(pass.sums(row) + x, as_ints(blend<T>(two.left, two.right, left, right)));
    });
  }
}

// Calls body(x) for every output, and for up to three more, which lie in the padding of the axis.
template <class T, class Body>
CVGEOM_INLINE void for_outputs(const RowPair<T>& pass, Body body) {
  for (ptrdiff_t x = 0; x < pass.count; x += 4) repeat<4>([&](int i) { body(x + i); });
}

// With up to four channels, a lane holds one pixel, and a vector holds that pixel of kLanes rows.
template <int kTaps, int kChannels, class T>
CVGEOM_INLINE void by_lanes(const RowPair<T> pass) {
  const ptrdiff_t channels = kChannels ? kChannels : pass.channels;
  for_outputs(pass, [&](ptrdiff_t x) {
    const ptrdiff_t first = pass.first[x] * channels;
    repeat<2 / kLanes>([&](int row) {
      pass.store_pixel(row, x * channels, sum_of<kTaps>(pass.taps, [&](int tap) {
                         const auto pixel = [&](int lane) {
                           return pass.row(row + lane) + first + tap * channels;
                         };
                         return mul(load_sample_lanes<T>(pixel), floats(pass.weights(tap)[x]));
                       }));
    });
  });
}

// With two channels of float32, a lane holds two pixels, and one load brings two taps of a pixel.
template <int kTaps>
CVGEOM_INLINE void by_pixel_pairs(const RowPair<float> pass) {
  for (ptrdiff_t x = 0; x < pass.count; x += kWords) {
    repeat<2>([&](int row) {
      Ints sums[2];
      repeat<2>([&](int half) {
        const auto two_taps = [&](int j, int tap) {
          return load_lanes([&](int lane) {
            return pass.row(row) + 2 * (ptrdiff_t(pass.first[x + 4 * lane + 2 * half + j]) + tap);
          });
        };
        sums[half] = as_ints(sum_of<kTaps>(kTaps, [&](int tap) {
          const Ints a = two_taps(0, tap & ~1), b = two_taps(1, tap & ~1);
          const Ints weights = load(pass.weights(tap) + x);
          return mul(
              as_floats(tap & 1 ? zip_high<64>(a, b) : zip_low<64>(a, b)),
              as_floats(half ? zip_high<32>(weights, weights) : zip_low<32>(weights, weights)));
        }));
      });
      store_by_lane(reinterpret_cast<uint8_t*>(pass.sums(row) + 2 * x), sums);
    });
  }
}

// For integers, the layout is that of by_lanes, but one load brings two taps. A signed sample is
// copied to both halves of a word, so that a shift extends its sign.
template <int kTaps, int kChannels, class T>
CVGEOM_INLINE void by_tap_pairs(const RowPair<T> pass) {
  constexpr int kSize = sizeof(T);
  static constexpr ByteMask kFirstTaps([](int i) {
    return i % 4 < kSize || std::is_signed_v<T> ? i / 4 * kSize + i % kSize : ByteMask::kZero;
  });
  const int channels = kChannels ? kChannels : static_cast<int>(pass.channels);
  const Ints left = load(kFirstTaps.bytes), right = add(left, ints(0x01010101 * kSize * channels));
  for_outputs(pass, [&](ptrdiff_t x) {
    const ptrdiff_t first = static_cast<ptrdiff_t>(pass.first[x]) * channels;
    repeat<2 / kLanes>([&](int row) {
      const auto weight = [&](int tap) { return floats(pass.weights(tap)[x]); };
      const auto pixel = [&](int tap) {
        const Ints both = load_lanes<8 * kSize>(
            [&](int lane) { return pass.row(row + lane) + first + (tap & ~1) * channels; });
        const Ints samples = shuffle(both, tap & 1 ? right : left);
        return to_floats(std::is_signed_v<T> ? shift_right_signed(samples, 16) : samples);
      };
      const auto term = [&](int tap) { return mul(pixel(tap), weight(tap)); };
      pass.store_pixel(row, x * channels,
                       kTaps == 2 ? blend<T>(pixel(0), pixel(1), weight(0), weight(1))
                                  : sum_of<kTaps>(kTaps, term));
    });
  });
}

// With more channels, or in float64, a pixel fills one vector, or several if kIsOne is false.
template <int kTaps, bool kIsOne, class T>
CVGEOM_INLINE void by_pixels(const RowPair<T> pass) {
  const ptrdiff_t channels = pass.channels;
  const auto fill = [&](ptrdiff_t x) {
    const ptrdiff_t first = pass.first[x] * channels;
    for (ptrdiff_t c = 0; c < (kIsOne ? 1 : channels); c += kReals<T>) {
      const auto sum_in = [&](const T* row) {
        const auto samples = [&](int tap) {
          return load_samples(row + first + tap * channels + c);
        };
        const auto weight = [&](int tap) { return broadcast(pass.weights(tap)[x]); };
        if constexpr (kTaps == 2)
          return as_ints(blend<T>(samples(0), samples(1), weight(0), weight(1)));
        else
          return as_ints(
              sum_of<kTaps>(pass.taps, [&](int tap) { return mul(samples(tap), weight(tap)); }));
      };
      const Ints upper = sum_in(pass.upper), lower = sum_in(pass.lower);
      store(pass.upper_sums + x * channels + c, upper);
      store(pass.lower_sums + x * channels + c, lower);
    }
  };
  if constexpr (kIsOne) for_outputs(pass, fill);
  else
    for (ptrdiff_t x = 0; x < pass.count; ++x) fill(x);
}

// Chooses among the layouts above.
template <class T, int kTaps>
CVGEOM_INLINE void choose_layout(const HorizontalPass& columns, const RowPair<T> pass) {
  if constexpr (kTaps == 2) {
    if (columns.is_shift) return shifted(pass);
    if constexpr (!kIsDouble<T>) {
      if (columns.sharing == 4) return by_shared_loads<4>(pass);
      if (columns.sharing == 2) return by_shared_loads<2>(pass);
    }
  }
  if (pass.channels == 1) return by_outputs<kTaps>(pass);
  if constexpr (kIsFloat<T> && kTaps > 0) {
    if (pass.channels == 2) return by_pixel_pairs<kTaps>(pass);
  }
  if constexpr (sizeof(T) <= 2 && kTaps > 0) {
    if (pass.channels == 3) return by_tap_pairs<kTaps, 3>(pass);
    if (pass.channels <= 4) return by_tap_pairs<kTaps, 0>(pass);
  } else if constexpr (!kIsDouble<T>) {
    if (pass.channels == 3) return by_lanes<kTaps, 3>(pass);
    if (pass.channels <= 4) return by_lanes<kTaps, 0>(pass);
  }
  if (pass.channels <= kReals<T>) by_pixels<kTaps, true>(pass);
  else by_pixels<kTaps, false>(pass);
}

template <class T>
CVGEOM_KERNEL void horizontal_pass(const HorizontalPass* columns, const uint8_t* const* rows,
                                   uint8_t* const* sums) {
  const RowPair<T> pass = {columns->count,
                           columns->channels,
                           columns->capacity,
                           columns->taps,
                           columns->first,
                           static_cast<const Real<T>*>(columns->weights),
                           reinterpret_cast<const T*>(rows[0]),
                           reinterpret_cast<const T*>(rows[1]),
                           reinterpret_cast<Real<T>*>(sums[0]),
                           reinterpret_cast<Real<T>*>(sums[1])};
  with_constant<2, 4>(pass.taps,
                      [&](auto taps) { choose_layout<T, decltype(taps)::value>(*columns, pass); });
}

// A vector holds consecutive samples of a row. It writes exactly `count` samples to each output
// row, but reads the sums for a full vector of output even if the row is shorter.
template <class T, int kTaps>
CVGEOM_INLINE void vertical_rows(const VerticalPass vertical) {
  constexpr int kCapacity = kTaps ? kTaps : 16;
  const int taps = kTaps ? kTaps : vertical.taps;
  const Real<T>* rows[kCapacity] = {};
  for (int tap = 0; tap < taps; ++tap)
    rows[tap] = reinterpret_cast<const Real<T>*>(vertical.sums[tap]);
  for (int y = 0; y < vertical.rows; ++y) {
    Real<T> weights[kCapacity] = {};
    for (int tap = 0; tap < taps; ++tap)
      weights[tap] = static_cast<const Real<T>*>(vertical.weights)[tap * vertical.capacity + y];
    store_row<T>(vertical.out + y * vertical.stride, vertical.count, [&](ptrdiff_t i) {
      return narrow_in_order<T>([&](int k) {
        const auto row = [&](int tap) { return load_samples(rows[tap] + i + k * kWords); };
        const auto term = [&](int tap) { return mul(row(tap), broadcast(weights[tap])); };
        if constexpr (kIsByte<T> && kTaps == 2) {
          return lerp(row(0), row(1), floats(weights[1]));
        } else {
          return sum_of<kTaps>(taps, term);
        }
      });
    });
  }
}

template <class T>
CVGEOM_KERNEL void vertical_pass(const VerticalPass* vertical) {
  with_constant<2, 4, 8>(vertical->taps, [&](auto taps) {
    vertical_rows<T, decltype(taps)::value>(vertical->copy());
  });
}

// Does a linear resize in one pass, vertically first. It reads up to eight samples from a pixel's
// first tap, which cover both taps, and writes exactly `count` pixels. Lane l of results[j] holds
// pixel 4 * l + j of a group.
template <class T, int kChannels>
CVGEOM_KERNEL void in_one_pass(const HorizontalPass* columns, const uint8_t* const* rows,
                               float upper_weight, float lower_weight, uint8_t* out) {
  const T* const upper = reinterpret_cast<const T*>(rows[0]);
  const T* const lower = reinterpret_cast<const T*>(rows[1]);
  const int32_t* const first = columns->first;
  const float* const lefts = static_cast<const float*>(columns->weights);
  const float* const rights = lefts + columns->capacity;
  const auto blend_rows = [&](ptrdiff_t x, int skip) {
    const ptrdiff_t at = static_cast<ptrdiff_t>(first[x]) * kChannels + skip;
    return as_ints(add(mul(load_samples(upper + at), floats(upper_weight)),
                       mul(load_samples(lower + at), floats(lower_weight))));
  };
  for_groups<kChannels * sizeof(T)>(columns->count, out, [&](ptrdiff_t x, uint8_t* to) {
    const Floats left = load_floats(lefts + x), right = load_floats(rights + x);
    prefetch(to + kWriteAhead);
    if constexpr (kIsFloat<T> && kChannels == 2) {  // A lane holds both taps of a pixel.
      const auto taps = [&](int j) {
        const auto of = [&](const T* row) {
          return as_floats(load_lanes([&](int lane) { return row + 2 * first[x + 4 * lane + j]; }));
        };
        return as_ints(
            add(mul(of(upper), floats(upper_weight)), mul(of(lower), floats(lower_weight))));
      };
      const auto blend_columns = [](Ints a, Ints b, Ints to_left, Ints to_right) {
        return as_ints(add(mul(as_floats(zip_low<64>(a, b)), as_floats(to_left)),
                           mul(as_floats(zip_high<64>(a, b)), as_floats(to_right))));
      };
      const Ints l = as_ints(left), r = as_ints(right);
      return store_by_lane(
          to, {blend_columns(taps(0), taps(1), zip_low<32>(l, l), zip_low<32>(r, r)),
               blend_columns(taps(2), taps(3), zip_high<32>(l, l), zip_high<32>(r, r))});
    }
    prefetch(to + kWriteAhead + 64);
    Floats results[4];
    repeat<4>([&](auto j) {
      constexpr int kIndex = decltype(j)::value;
      // After the transpose, lanes[0] has each pixel's first four samples, and `rest` gets its next
      // four.
      Ints lanes[kLanes];
      repeat<kLanes>([&](int lane) { lanes[lane] = blend_rows(x + 4 * lane + kIndex, 0); });
      transpose_lanes(lanes);
      Ints rest = kLanes == 2 ? lanes[kLanes - 1] : blend_rows(x + kIndex, 4);
      if constexpr (kChannels < 4) rest = slide<4 * kChannels>(lanes[0], rest);
      results[kIndex] = add(mul(as_floats(lanes[0]), spread<kIndex>(left)),
                            mul(as_floats(rest), spread<kIndex>(right)));
    });
    store_pixels<T, kChannels>(results, to);
  });
}

// This is in_one_pass for one channel, where each word holds an output.
template <class T>
CVGEOM_KERNEL void plane_in_one_pass(const HorizontalPass* columns, const uint8_t* const* rows,
                                     float upper_weight, float lower_weight, uint8_t* out) {
  const T* const upper = reinterpret_cast<const T*>(rows[0]);
  const T* const lower = reinterpret_cast<const T*>(rows[1]);
  const int32_t* const first = columns->first;
  const float* const lefts = static_cast<const float*>(columns->weights);
  const float* const rights = lefts + columns->capacity;
  with_constant<4, 2>(columns->sharing, [&](auto sharing) {
    for_groups<sizeof(T)>(columns->count, out, [&](ptrdiff_t x, uint8_t* to) {
      const TwoTaps<decltype(sharing)::value, T> taps(first + x);
      const FloatNeighbours above = taps.in(upper), below = taps.in(lower);
      const auto blend_rows = [&](Floats a, Floats b) {
        return blend<T>(a, b, floats(upper_weight), floats(lower_weight));
      };
      const Floats results[4] = {blend<T>(blend_rows(above.left, below.left),
                                          blend_rows(above.right, below.right),
                                          load_floats(lefts + x), load_floats(rights + x))};
      prefetch(to + kWriteAhead);
      store_pixels<T, 1>(results, to);
    });
  });
}

// Fills a block of kWords samples and kShiftSide rows, and keeps the horizontal sums in registers.
// It reads only its taps, and writes only its outputs.
template <class T>
CVGEOM_INLINE void shift_block(const LinearShift& shift, const uint8_t* src, uint8_t* out) {
  constexpr int kRowsInVector = 4 / sizeof(T), kRowBytes = kWords * sizeof(T);
  const auto next_row = [&] {
    const T* const at = reinterpret_cast<const T*>(src);
    src += shift.src_stride;
    return blend<T>(load_samples(at), load_samples(at + shift.channels), floats(shift.left),
                    floats(shift.right));
  };
  Floats lower = next_row();
  repeat<kShiftSide / kRowsInVector>([&](int group) {
    Floats rows[kRowsInVector];
    repeat<kRowsInVector>([&](int k) {
      const Floats upper = lower;
      lower = next_row();
      rows[k] = blend<T>(upper, lower, floats(shift.upper), floats(shift.lower));
    });
    uint8_t packed[kRowsInVector][kRowBytes];
    store(packed, narrow_in_order<T>([&](int k) { return rows[k]; }));
    repeat<kRowsInVector>([&](int k) {
      std::memcpy(out + (group * kRowsInVector + k) * shift.stride, packed[k], kRowBytes);
    });
  });
}

// The last block of each axis overlaps the one before.
template <class T>
CVGEOM_KERNEL void shift_by_blocks(const LinearShift* given) {
  static_assert(kWords <= kShiftSide);
  const LinearShift shift = *given;
  const ptrdiff_t last_top = shift.rows - kShiftSide, last_left = shift.count - kWords;
  for (int y = 0; y < shift.rows; y += kShiftSide) {
    const ptrdiff_t top = y < last_top ? y : last_top;
    for (ptrdiff_t i = 0; i < shift.count; i += kWords) {
      const ptrdiff_t byte = (i < last_left ? i : last_left) * sizeof(T);
      shift_block<T>(shift, shift.src + top * shift.src_stride + byte,
                     shift.out + top * shift.stride + byte);
    }
  }
}

const FloatKernels kFloatKernels = {
    {horizontal_pass<uint8_t>,
     horizontal_pass<uint16_t>,
     horizontal_pass<int16_t>,
     horizontal_pass<float>,
     {},
     {},
     {},
     horizontal_pass<double>},
    {vertical_pass<uint8_t>,
     vertical_pass<uint16_t>,
     vertical_pass<int16_t>,
     vertical_pass<float>,
     {},
     {},
     {},
     vertical_pass<double>},
    {{},
     {plane_in_one_pass<uint16_t>, in_one_pass<uint16_t, 2>, in_one_pass<uint16_t, 3>,
      in_one_pass<uint16_t, 4>},
     {plane_in_one_pass<int16_t>, in_one_pass<int16_t, 2>, in_one_pass<int16_t, 3>,
      in_one_pass<int16_t, 4>},
     {plane_in_one_pass<float>, in_one_pass<float, 2>, in_one_pass<float, 3>,
      in_one_pass<float, 4>}},
    {shift_by_blocks<uint8_t>, shift_by_blocks<uint16_t>, shift_by_blocks<int16_t>,
     shift_by_blocks<float>},
};

}  // namespace cvgeom::CVGEOM_ISA
