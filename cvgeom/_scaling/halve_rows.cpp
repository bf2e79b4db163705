// Means of 2x2 blocks. A kernel stops while its loads and stores are still within the `count`
// pixels of output, and returns how many it has done.
#define CVGEOM_NARROW

#include "halve_rows.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// A lane takes as many whole blocks as fit, and a shuffle puts each sample beside its neighbour.
template <int kChannels>
CVGEOM_KERNEL int halve_bytes(const uint8_t* upper, const uint8_t* lower, uint8_t* out, int count) {
  constexpr int kStep = 8 / kChannels * kChannels;
  static constexpr ByteMask kPairs([](int i) {
    return (i / (2 * kChannels) * 2 * kChannels + i / 2 % kChannels + i % 2 * kChannels) % 16;
  });
  const auto sums = [](const uint8_t* at) {
    const Ints v = kStep == 8 ? load(at) : load_lanes([&](int l) { return at + 2 * kStep * l; });
    return dot8(kChannels == 1 ? v : shuffle(v, kPairs), shorts(0x0101));
  };
  const auto means = [&](ptrdiff_t i) {
    return shift_right16(add16(add16(sums(upper + 2 * i), sums(lower + 2 * i)), shorts(2)), 2);
  };
  ptrdiff_t i = 0;
  if constexpr (kStep == 8) {
    if (count * kChannels < kBytes) return 0;
    cover(count * kChannels, kBytes, [&](int at) {
      store(out + at, order_packed(pack_uint8(means(at), means(at + kBytes / 2))));
    });
    return count;
  } else {
    for (; i + (kLanes - 1) * kStep + 16 <= count * kChannels; i += kLanes * kStep) {
      const Ints v = means(i);
      store_lanes(out + i, kStep, {pack_uint8(v, v)});
    }
    return static_cast<int>(i / kChannels);
  }
}

// Sums of 16-bit samples are exact as floats. An eighth more makes their halves round up.
template <class T, int kChannels>
CVGEOM_KERNEL int halve_floats(const T* upper, const T* lower, uint8_t* out, int count) {
  constexpr int kPixel = kChannels * sizeof(T);
  const auto mean = [](Floats left, Floats right) {
    const Floats quarter = mul(add(left, right), floats(0.25f));
    return kIsFloat<T> ? quarter : add(quarter, floats(0.125f));
  };
  ptrdiff_t x = 0;
  for (; (x + kWords) * kPixel + 16 <= count * kPixel; x += kWords) {
    Floats results[4];
    if constexpr (kChannels == 1) {
      const auto column_sums = [&](ptrdiff_t i) {
        return as_ints(add(load_samples(upper + i), load_samples(lower + i)));
      };
      const Ints a = column_sums(2 * x), b = column_sums(2 * x + kWords);
      const Floats dealt = mean(as_floats(even_words(a, b)), as_floats(odd_words(a, b)));
      results[0] = as_floats(order_packed(as_ints(dealt)));
    } else {
      repeat<4>([&](int turn) {
        const auto column_sums = [&](int side) {
          const auto pixels = [&](const T* row) {
            return load_sample_lanes<T>(
                [&](int lane) { return row + (2 * (x + 4 * lane + turn) + side) * kChannels; });
          };
          return add(pixels(upper), pixels(lower));
        };
        results[turn] = mean(column_sums(0), column_sums(1));
      });
    }
    store_pixels<T, kChannels>(results, out + x * kPixel);
  }
  return static_cast<int>(x);
}

static inline int halve(Depth depth, int channels, const uint8_t* upper, const uint8_t* lower,
                        uint8_t* out, int count) {
  return for_pixel_type(depth, channels, [&](auto sample, auto channel_count) {
    using T = decltype(sample);
    constexpr int kChannels = decltype(channel_count)::value;
    if constexpr (kIsByte<T>) {
      return halve_bytes<kChannels>(upper, lower, out, count);
    } else {
      return halve_floats<T, kChannels>(reinterpret_cast<const T*>(upper),
                                        reinterpret_cast<const T*>(lower), out, count);
    }
  });
}

const HalveRows kHalveRows = {halve};

}  // namespace cvgeom::CVGEOM_ISA
