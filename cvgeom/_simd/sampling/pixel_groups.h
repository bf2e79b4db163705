// A SIMD sampler goes through its pixels in groups of one vector. This file has the group, the loop
// that prefetches its taps, and the step of a sum. samplers.cpp explains the layout.
#pragma once

#include "_simd/vectors.h"
#include "samplers.h"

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

template <int kTaps>
CVGEOM_INLINE PixelGroup<kTaps> group_at(const Sampler& sampler, const SamplerInput& input,
                                         ptrdiff_t i) {
  return {sampler,
          input.corner,
          input.stride,
          input.offsets + i,
          load(input.x_fraction + i),
          load(input.y_fraction + i),
          input.is_horizontal};
}

// Adds a weighted value to the sum of a longer filter, which tap 0 starts. The cubic of float32 is
// fused, since arithmetic is what limits its speed.
template <class T, int kTaps, class Vector>
CVGEOM_INLINE Vector add_tap(int tap, Vector total, Vector value, Vector weight) {
  if (!tap) return mul(value, weight);
  if constexpr (kIsFloat<T> && kTaps == 4) return fused(value, weight, total);
  else return add(total, mul(value, weight));
}

// Calls write(i, to) for the input's pixels, kGroup at a time. If kGroup is more than kWords, the
// input must have at least kGroup pixels, and `write` must not store past its own.
//
// A large warp spends most of its time waiting for memory. One prefetch for every 32 bytes of the
// result meets nearly every cache line of the source, at any angle, provided that the pixel chosen
// for it moves on by three from row to row.
template <int kPixel, int kGroup = kWords, class Write>
CVGEOM_INLINE void for_pixel_groups(const SamplerInput& input, uint8_t* out, Write write) {
  constexpr int kPrefetches = (kGroup * kPixel + 31) / 32, kGap = kGroup / kPrefetches;
  const uint8_t* const ahead = input.corner + input.ahead;
  const int32_t* const chosen = input.offsets + 3u * input.row % kGap;
  const auto group = [&](ptrdiff_t i, uint8_t* to) {
    if (input.ahead) {
      repeat<kPrefetches>([&](int k) { prefetch(ahead + chosen[i + k * kGap]); });
      repeat<(kPrefetches + 1) / 2>([&](int k) { prefetch(to + input.out_ahead + 64 * k); });
    }
    write(i, to);
  };
  if constexpr (kGroup == kWords) for_groups<kPixel>(input.count, out, group);
  else cover(input.count, kGroup, [&](ptrdiff_t i) { group(i, out + i * kPixel); });
}

}  // namespace cvgeom::CVGEOM_ISA
