// This declares the SIMD kernels of resize's uint8 engine.
#pragma once

#include "_simd/dispatch.h"
#include "passes.h"

namespace cvgeom {

// kLinear is INTER_LINEAR, whose weights have 11 bits of fraction. kExact is INTER_LINEAR_EXACT,
// with 8. kCubicOrLanczos is INTER_CUBIC and INTER_LANCZOS4, with 11.
enum Arithmetic { kLinear, kExact, kCubicOrLanczos };

// The horizontal sums of kCubicOrLanczos have 7 bits of fraction, and may overshoot at both ends.
// This is subtracted from them, so that they fit int16.
constexpr int kSumOffset = 128 << 7;

// This plans the horizontal pass as byte shuffles. A lane loads 16 source bytes from one of
// `offsets`, or with `half_lanes` 8 bytes from each of two. Its mask puts the first two taps of
// `step` samples side by side. Each further pair of taps is loaded from two pixels further on.
//
// dot8 takes weights of one byte, so each is split as 32 * coarse + fine. For kExact, the factor
// is 4 instead of 32.
struct LanePlan {
  int count;  // This is the number of lanes, which is even.
  int step, half_lanes, pairs, channels;
  const int32_t* offsets;
  // Each plane has 16 * count bytes. The masks come first, and then a coarse and a fine plane for
  // each pair of taps.
  const uint8_t* planes;
};

// This plans the horizontal pass of kCubicOrLanczos on one channel, where outputs lie too far apart
// to share a load.
struct WordPlan {
  int count, taps;
  const int32_t* first;
  const int16_t* weights;  // Each tap has a plane, with one weight for each output.
  ptrdiff_t capacity;      // This is the length of a plane and of `first`, a multiple of 8.
};

// The arrays are indexed by Arithmetic.
struct Uint8Kernels {
  void (*horizontal_by_words)(const WordPlan*, const uint8_t* const* rows, uint8_t* const* sums);
  void (*horizontal[3])(const LanePlan*, const uint8_t* const* rows, uint8_t* const* sums);
  void (*vertical[3])(const VerticalPass*);
};
CVGEOM_KERNELS(Uint8Kernels, uint8_kernels)

}  // namespace cvgeom
