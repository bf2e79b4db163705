// These functions interpolate a group of 16-bit or float32 pixels, all in float32.
#pragma once

#include "pixel_groups.h"

namespace cvgeom::CVGEOM_ISA {

// Interpolates linearly. It sums horizontally first, as resize does, whereas the longer filters sum
// vertically first.
template <class T, int kChannels, Blend kBlend>
CVGEOM_INLINE void blend_floats(const PixelGroup<2>& group, const Floats* x_weights,
                                const Floats* y_weights, Floats* results) {
  const auto between = [](Floats a, Floats b, const Floats* weights, auto select_weights) {
    constexpr int32_t kOneBits = 0x3F800000;
    const Floats t = select_weights(weights[1]);
    if constexpr (kBlend == kWeighted) return add(mul(a, select_weights(weights[0])), mul(b, t));
    else
      return as_floats(
          select(greater(as_ints(t), ints(kOneBits - 1)), as_ints(b), as_ints(lerp(a, b, t))));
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
  const auto samples = [&](int row) {
    return load_sample_lanes<T>(group.lanes(kSlot, row, sample * sizeof(T)));
  };
  Floats total = mul(samples(0), spread<kSlot>(y_weights[0]));
  for (int row = 1; row < group.taps(); ++row)
    total = add_tap<T, kTaps>(row, total, samples(row), spread<kSlot>(y_weights[row]));
  return total;
}

// Adds up the vertical sums horizontally. column(slot, step) gives four of them in each lane, as
// sum_four_vertically does. A step is one tap, or four taps if there is one channel.
template <class T, int kChannels, int kTaps, class Column>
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
        results[0] = add_tap<T, kTaps>(tap, results[0], as_floats(v[tap % 4]), x_weights[tap]);
      }
    });
  } else {
    repeat<4>([&](auto slot) {
      Floats total = floats(0);
      repeat<kTaps>(taps, [&](auto tap) {
        total = add_tap<T, kTaps>(tap, total, column(slot, tap),
                                  spread<decltype(slot)::value>(x_weights[tap]));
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
      Floats totals[kVectors] = {};
      repeat<kTaps>([&](int row) {
        const T* const samples = reinterpret_cast<const T*>(corner + row * group.stride);
        repeat<kVectors>([&](int k) {
          totals[k] = add_tap<T, kTaps>(row, totals[k], load_samples(samples + k * kWords),
                                        floats(weights[row][i]));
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
    sum_horizontally<T, kChannels, kTaps>(kTaps, column, x_weights, results);
  } else {
    const auto column = [&](auto slot, int step) {
      return sum_four_vertically<T, decltype(slot)::value>(group, y_weights, step * kStep);
    };
    sum_horizontally<T, kChannels, kTaps>(group.taps(), column, x_weights, results);
  }
}

}  // namespace cvgeom::CVGEOM_ISA
