// What the engine of OpenCV's uint8 filters shares with its vector kernels.
#pragma once

#include "_simd/dispatch.h"
#include "passes.h"

namespace cvgeom {

// LINEAR has weights of 11 bits, and LINEAR_EXACT of 8. kLonger is CUBIC and LANCZOS4, of 11.
enum Arithmetic { kLinear, kExact, kLonger };

// What kLonger takes from its sums across, which have 7 bits of fraction, so that they fit int16.
constexpr int kMiddle = 128 << 7;

// The pass across as byte shuffles. A lane loads 16 source bytes from one of `offsets`, or with
// `halves` 8 from each of two. Its mask puts the first two taps of `step` samples side by side.
// Each further pair of taps comes from two pixels on. A weight is 32 * coarse + fine, but 4 * for
// kExact.
struct Lanes {
  int count;  // even
  int step, halves, pairs, channels;
  const int32_t* offsets;
  // Of 16 * count bytes: the masks, then each pair's coarse and fine weights.
  const uint8_t* planes;
};

// The same pass for kLonger on one channel, where outputs lie too far apart to share a window.
struct Words {
  int count, taps;
  const int32_t* first;
  const int16_t* weights;  // a plane for each tap
  ptrdiff_t capacity;      // of a plane, and of `first`: a multiple of 8
};

// The arrays are indexed by Arithmetic.
struct Uint8Kernels {
  void (*horizontal_by_words)(const Words*, const uint8_t* const* rows, uint8_t* const* sums);
  void (*horizontal[3])(const Lanes*, const uint8_t* const* rows, uint8_t* const* sums);
  void (*vertical[3])(const VerticalPass*);
};
CVGEOM_KERNELS(Uint8Kernels, uint8_kernels)

}  // namespace cvgeom
