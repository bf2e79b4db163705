// The positions of a span of pixels, and how they relate to the source.
#pragma once

#include "_simd/sampling/samplers.h"

namespace cvgeom {

// Larger positions than kReach are brought into range by the loops, and x is kNowhere if either
// coordinate is not finite.
constexpr int32_t kReach = 1 << 27;
constexpr int32_t kNowhere = INT32_MIN;
// Adding this to a double within kReach leaves the position in the low bits of the mantissa.
constexpr double kSplitter = 3.0 * kReach;

// Kernels may read and write up to two vectors past the count of a span's arrays.
constexpr int kSpanPixels = 512;
constexpr int kSpanCapacity = kSpanPixels + 32;

struct Points {
  int32_t x[kSpanCapacity], y[kSpanCapacity], x_fraction[kSpanCapacity], y_fraction[kSpanCapacity];
};

struct Span {
  Points points;
  int32_t offsets[kSpanCapacity];  // bytes from the frame's corner to each pixel's first tap
  int32_t edges[kSpanCapacity];    // pixels in [begin, end) that have no such offset, and hold 0
  int begin, end;                  // pixels before and after these show nothing of the source
  int edge_count;
};

// fraction = (fraction + bias + (to_even & the lowest bit kept)), cut to a multiple of 1 << shift
struct Rounding {
  int32_t shift, bias, to_even;
};

static inline bool steps_to_even(Rounding rule) {
  return rule.shift == kFractionBits - 5 && rule.to_even;
}

enum Fold { kUnfolded, kClamped, kPeriodic };

// How one coordinate of a position relates to the source.
struct FrameAxis {
  int32_t visible_low, visible_high;  // beyond these the pixel shows nothing of the source
  int32_t inside_low, inside_high;    // within these all of its taps can be read in place
  int32_t last;                       // kClamped: the largest whole number kept
  int32_t period, turn, mirror;       // kPeriodic: a remainder r >= turn becomes mirror - r
};

struct Frame {
  FrameAxis x, y;
  Rounding rounding;
  Fold fold;
  int32_t pixel_bytes, stride;
  int32_t largest_offset;  // from any later one, a wide load would cross the end of the array
  bool has_long_rows;      // no wide load does that from any row but the first and the last
  bool clamps_inside;      // every position, once clamped, can be read in place
};

}  // namespace cvgeom
