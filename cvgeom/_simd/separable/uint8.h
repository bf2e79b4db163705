// This declares the SIMD kernels of resize's uint8 engine.
#pragma once

#include "_simd/dispatch.h"
#include "passes.h"

namespace cvgeom {

// These are the ways to compute, with the bits of fraction that their numbers have:
//
//                    Serves                                  Weights  Sums of the first pass
//   kLinear          INTER_LINEAR                            11       7, truncated
//   kExact           INTER_LINEAR_EXACT                      8        8
//   kWarp            linear warps in fixed point             14       6, rounded
//   kCubicOrLanczos  INTER_CUBIC and INTER_LANCZOS4          11       7, rounded
//   kTrueCubic       INTER_CUBIC, where OpenCV asks IPP      13, 14   7, rounded
//
// kTrueCubic has 13 bits horizontally, and 14 vertically.
enum Arithmetic { kLinear, kExact, kWarp, kCubicOrLanczos, kTrueCubic, kArithmetics };

// The horizontal pass drops this many bits from its exact sums.
constexpr int dropped_bits(Arithmetic kind) {
  return kind == kExact ? 0 : kind == kWarp ? 8 : kind == kTrueCubic ? 6 : 4;
}

// The horizontal sums of the last two may overshoot at both ends. This is subtracted from them, so
// that they fit int16.
constexpr int kSumOffset = 128 << 7;

constexpr int fine_bits(Arithmetic kind) {
  return kind == kExact ? 2 : kind == kWarp ? 7 : kind == kTrueCubic ? 6 : 5;
}

// This plans the horizontal pass as byte shuffles. A lane loads 16 source bytes from one of
// `offsets`, or with `half_lanes` 8 bytes from each of two. Its mask puts the first two taps of
// `step` samples side by side. Each further pair of taps is loaded from two pixels further on.
//
// dot8 takes weights of one signed byte, so each is split as (coarse << fine_bits) + fine. Coarse
// is at most 127, so the fine part of a weight of 1 may be all of 1 << fine_bits. For kWarp that is
// 128, and so its fine parts are stored negated.
struct LanePlan {
  int count;  // This is the number of lanes, which is even.
  int step, half_lanes, pairs, channels;
  const int32_t* offsets;
  // Each plane has 16 * count bytes. The masks come first, and then a coarse and a fine plane for
  // each pair of taps.
  const uint8_t* planes;
};

// This plans the horizontal pass of a longer filter on one channel, where outputs lie too far apart
// to share a load.
struct WordPlan {
  int count, taps, dropped_bits;
  const int32_t* first;
  const int16_t* weights;  // Each tap has a plane, with one weight for each output.
  ptrdiff_t capacity;      // This is the length of a plane and of `first`, a multiple of 8.
};

// This describes `rows` rows of `count` samples that all have the same four weights. Those are for
// the upper left, upper right, lower left and lower right tap.
struct Uint8Shift {
  const uint8_t* src;
  uint8_t* out;
  ptrdiff_t src_stride, stride;
  int rows, count;
  int right;  // A right tap lies this many bytes after its left one.
  const float* weights;
};
// The kernel for a Uint8Shift needs at least this many samples in a row.
constexpr int kNarrowestShift = 8;

// The arrays are indexed by Arithmetic.
struct Uint8Kernels {
  void (*horizontal_by_words)(const WordPlan*, const uint8_t* const* rows, uint8_t* const* sums);
  void (*horizontal[kArithmetics])(const LanePlan*, const uint8_t* const* rows,
                                   uint8_t* const* sums);
  void (*vertical[kArithmetics])(const VerticalPass*);
  void (*shift)(const Uint8Shift*);
};
CVGEOM_KERNELS(Uint8Kernels, uint8_kernels)

}  // namespace cvgeom
