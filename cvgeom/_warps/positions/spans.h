// A span holds the positions of part of a row of the result, and the addresses of their taps. A
// frame says how positions relate to the source and its border.
#pragma once

#include "_simd/sampling/samplers.h"

namespace cvgeom {

// The scalar loops bring positions beyond kPositionLimit into range. A position's x is kNowhere if
// either coordinate is not finite.
constexpr int32_t kPositionLimit = 1 << 27;
constexpr int32_t kNowhere = INT32_MIN;
// Adding this to a double within kPositionLimit leaves the fixed-point position in the low bits of
// the mantissa.
constexpr double kSplitter = 3.0 * kPositionLimit;

// Kernels may read and write up to two vectors past the count of a span's arrays.
constexpr int kSpanPixels = 512;
constexpr int kSpanCapacity = kSpanPixels + 32;

struct Points {
  int32_t x[kSpanCapacity], y[kSpanCapacity], x_fraction[kSpanCapacity], y_fraction[kSpanCapacity];
};

struct Span {
  Points points;
  // These count bytes from the frame's corner to each first tap.
  int32_t offsets[kSpanCapacity];
  // These pixels of [begin, end) cannot be read in place, and their offsets are 0.
  int32_t edges[kSpanCapacity];
  int begin, end;  // The pixels outside [begin, end) show nothing of the source.
  int edge_count;
};

// To round a fraction, add `bias`, and with `to_even` the lowest bit that is kept. Then cut it to a
// multiple of 1 << shift. A shift of 0 means no rounding.
struct Rounding {
  int32_t shift, bias, to_even;
};

// Returns whether the rule rounds to 32nds of a pixel, with ties to even.
static inline bool steps_to_even(Rounding rule) {
  return rule.shift == kFractionBits - 5 && rule.to_even;
}

// Folding moves a position outside the source to one inside that has the same taps.
enum Fold { kUnfolded, kClamped, kPeriodic };

// This says how one coordinate of a position relates to the source. Its ranges are inclusive, and
// apply to the integer part.
struct FrameAxis {
  int32_t visible_low, visible_high;  // Beyond these, a pixel shows nothing of the source.
  int32_t inside_low, inside_high;    // Within these, all of its taps can be read in place.
  int32_t last;                       // kClamped clamps the integer part to [0, last].
  // Under kPeriodic, a remainder r >= mirror_from becomes mirror - r.
  int32_t period, mirror_from, mirror;
};

struct Frame {
  FrameAxis x, y;
  Rounding rounding;
  Fold fold;
  int32_t pixel_bytes, stride;
  // From any larger offset, a wide load would cross the end of the array.
  int32_t largest_offset;
  bool has_long_rows;  // A wide load can do that only from the first or the last row.
  bool clamps_inside;  // Every position can be read in place once it is clamped.
};

}  // namespace cvgeom
