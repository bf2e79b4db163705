// This is the loop in which a SIMD sampler goes through its pixels and prefetches their taps.
#pragma once

#include "_simd/vectors.h"
#include "samplers.h"

namespace cvgeom::CVGEOM_ISA {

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
