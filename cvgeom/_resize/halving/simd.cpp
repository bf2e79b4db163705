// These kernels average 2x2 blocks. None loads or stores past the `count` blocks and their outputs.
// Each returns how many outputs it has done.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Prefetches kCount bytes of the next two rows, from byte i on.
template <int kCount>
CVGEOM_INLINE void fetch_next_rows(const uint8_t* upper, const uint8_t* lower, ptrdiff_t i) {
  repeat<(kCount + 63) / 64>([&](int line) {
    repeat<2>([&](int row) { prefetch(lower + (row + 1) * (lower - upper) + i + 64 * line); });
  });
}

// dot16 and pack_int16 are signed, so uint16 samples are offset by 32768 on the way in, and back
// again on the way out.
template <class T>
CVGEOM_INLINE Ints recentre(Ints v) {
  return std::is_signed_v<T> ? v : add16(v, shorts(INT16_MIN));
}

// Averages each two adjacent samples with the two below them, and rounds ties up. Those of 16-bit
// samples go to even instead if `ties_to_even` is 1. The sums and the means have twice the samples'
// width, so four samples cannot overflow.
template <class T>
CVGEOM_INLINE Ints means_of_pairs(Ints upper, Ints lower, int ties_to_even) {
  if constexpr (kIsByte<T>) {
    const Ints sums = add16(dot8(upper, shorts(0x0101)), dot8(lower, shorts(0x0101)));
    return shift_right16(add16(sums, shorts(2)), 2);
  } else {
    const Ints sums =
        add(dot16(recentre<T>(upper), shorts(1)), dot16(recentre<T>(lower), shorts(1)));
    const Ints odd = bit_and(shift_right(sums, 2), ints(ties_to_even));
    return shift_right_signed(add(add(sums, ints(2 - ties_to_even)), odd), 2);
  }
}

// A lane loads as many complete blocks as fit in 16 bytes, which give kStep bytes of output. A
// shuffle puts each sample beside the same channel of the next pixel.
template <class T, int kChannels>
CVGEOM_KERNEL int halve_integers(const uint8_t* upper, const uint8_t* lower, uint8_t* out,
                                 int count, int ties_to_even) {
  constexpr int kSize = sizeof(T), kPixel = kChannels * kSize, kStep = 8 / kPixel * kPixel;
  static constexpr ByteMask kPairs([](int i) {
    const int block = i / (2 * kPixel), channel = i / (2 * kSize) % kChannels, side = i / kSize % 2;
    return ((2 * block + side) * kPixel + channel * kSize + i % kSize) % 16;
  });
  // The last loads of a row start `back` bytes early, so that they end with it.
  const auto pairs = [](const uint8_t* at, int back) {
    const Ints v =
        kStep == 8 ? load(at) : load_lanes([&](int l) { return at + 2 * kStep * l - back; });
    return kChannels == 1 ? v : shuffle(v, add(load(kPairs.bytes), ints(0x01010101 * back)));
  };
  const auto means = [&](ptrdiff_t i, int back) {
    return means_of_pairs<T>(pairs(upper + 2 * i, back), pairs(lower + 2 * i, back), ties_to_even);
  };
  // Each half of each lane of the result has kStep output bytes, from offset i on.
  const auto packed = [&](ptrdiff_t i, int back = 0) {
    fetch_next_rows<2 * kBytes>(upper, lower, 2 * i);
    const Ints first = means(i, 0), second = means(i + kLanes * kStep, back);
    return order_packed(kIsByte<T> ? pack_uint8(first, second)
                                   : recentre<T>(pack_int16(first, second)));
  };
  constexpr int kGroup = 2 * kLanes * kStep;
  if (count * kPixel < kGroup) return 0;
  if constexpr (kStep == 8) {
    cover(count * kPixel, kBytes, [&](int i) { store(out + i, packed(i)); });
  } else {
    static constexpr ByteMask kCloseUp([](int i) { return (i / kStep * 8 + i % kStep) % 16; });
    const ptrdiff_t last = count * kPixel - kGroup;
    ptrdiff_t i = 0;
    for (; i + 16 - 2 * kStep <= last; i += kGroup)
      store_lanes(out + i, 2 * kStep, {shuffle(packed(i), kCloseUp)});
    // Those stores spill past their group. The last one or two groups may not.
    for (i = i < last ? i : last;; i = last) {
      uint8_t lanes[kLanes][16];
      store(lanes, shuffle(packed(i, 16 - 2 * kStep), kCloseUp));
      repeat<kLanes>([&](int l) { std::memcpy(out + i + 2 * kStep * l, lanes[l], 2 * kStep); });
      if (i == last) break;
    }
  }
  return count;
}

// Adds each column of a block first and then the two columns, as the scalar loop does. With one
// channel a vector holds kWords outputs. With more, lane l of results[j] holds output 4 * l + j.
template <int kChannels>
CVGEOM_KERNEL int halve_floats(const uint8_t* upper, const uint8_t* lower, uint8_t* out,
                               int count) {
  constexpr int kPixel = kChannels * sizeof(float);
  const auto quarters = [](Floats a, Floats b) {
    return add(mul(a, floats(0.25f)), mul(b, floats(0.25f)));
  };
  // Pixels of two or three channels are loaded and stored as four.
  if (kChannels == 2 || kChannels == 3) --count;
  if (count < kWords) return 0;
  cover(count, kWords, [&](ptrdiff_t x) {
    fetch_next_rows<2 * kWords * kPixel>(upper, lower, 2 * x * kPixel);
    Floats results[4];
    if constexpr (kChannels == 1) {
      const auto column_sums = [&](ptrdiff_t i) {
        return as_ints(quarters(load_floats(upper + i * kPixel), load_floats(lower + i * kPixel)));
      };
      const Ints a = column_sums(2 * x), b = column_sums(2 * x + kWords);
      const Floats means = add(as_floats(even_words(a, b)), as_floats(odd_words(a, b)));
      results[0] = as_floats(order_packed(as_ints(means)));
    } else {
      repeat<4>([&](int j) {
        const auto column_sums = [&](int side) {
          const auto pixels = [&](const uint8_t* row) {
            return as_floats(load_lanes(
                [&](int lane) { return row + (2 * (x + 4 * lane + j) + side) * kPixel; }));
          };
          return quarters(pixels(upper), pixels(lower));
        };
        results[j] = add(column_sums(0), column_sums(1));
      });
    }
    store_pixels<float, kChannels>(results, out + x * kPixel);
  });
  return count;
}

// This is for float64, and for float32 of many channels. With one channel a vector holds several
// outputs. Otherwise it holds consecutive channels, and spills into the next output.
template <class T>
CVGEOM_KERNEL int halve_large(ptrdiff_t channels, const uint8_t* upper, const uint8_t* lower,
                              uint8_t* out, int count) {
  const ptrdiff_t pixel = channels * sizeof(T);
  const auto column_sums = [&](ptrdiff_t at) {
    const auto quarter = [&](const uint8_t* row) {
      return mul(load_samples(reinterpret_cast<const T*>(row + at)), broadcast(T(0.25)));
    };
    return add(quarter(upper), quarter(lower));
  };
  ptrdiff_t x = 0;
  if (channels == 1) {
    for (; x + kReals<T> <= count; x += kReals<T>) {
      fetch_next_rows<2 * kBytes>(upper, lower, 2 * x * pixel);
      const Ints a = as_ints(column_sums(2 * x * pixel));
      const Ints b = as_ints(column_sums(2 * x * pixel + kBytes));
      const Doubles means = add(as_doubles(zip_low<64>(a, b)), as_doubles(zip_high<64>(a, b)));
      store(out + x * pixel, order_packed(as_ints(means)));
    }
    return static_cast<int>(x);
  }
  for (; (x + 1) * pixel + kBytes <= count * pixel; ++x) {
    for (ptrdiff_t at = x * pixel; at < (x + 1) * pixel; at += kBytes) {
      const ptrdiff_t left = at + x * pixel;
      fetch_next_rows<1>(upper, lower, 2 * at);
      store(out + at, as_ints(add(column_sums(left), column_sums(left + pixel))));
    }
  }
  return static_cast<int>(x);
}

static inline int halve(Depth depth, int channels, const uint8_t* upper, const uint8_t* lower,
                        uint8_t* out, int count, int ties_to_even) {
  if (depth == kFloat64) return halve_large<double>(channels, upper, lower, out, count);
  if (depth == kFloat32 && channels > 4)
    return halve_large<float>(channels, upper, lower, out, count);
  return for_pixel_type(depth, channels, [&](auto sample, auto channel_count) {
    using T = decltype(sample);
    constexpr int kChannels = decltype(channel_count)::value;
    if constexpr (kIsFloat<T>) return halve_floats<kChannels>(upper, lower, out, count);
    else return halve_integers<T, kChannels>(upper, lower, out, count, ties_to_even);
  });
}

const HalvingKernels kHalvingKernels = {halve};

}  // namespace cvgeom::CVGEOM_ISA
