// The arguments of the two passes of a separable resize.
#pragma once

#include "_simd/basics.h"

namespace cvgeom {

// The taps of every output of a row. Weights have the type of the sums, or are int16.
struct HorizontalPass {
  int count, taps, channels;
  int is_shift;  // each output's taps lie one pixel on from the last one's, with the same weights
  int sharing;   // one channel, two taps: so many outputs in a row, 4 or 2, can share one load
  const int32_t* first;
  const int32_t* pairs;  // uint8: if not null, each output's two weights as int16, in 1 / 2 ** 14
  const void* weights;   // a plane for each tap
  ptrdiff_t capacity;    // of a plane, and of `first`: a multiple of 8
};

// Some rows of the result that are all made from the same rows of sums.
struct VerticalPass {
  const uint8_t** sums;
  const void* weights;  // of the first row. Each tap has a plane of `capacity`
  ptrdiff_t capacity;
  int taps, rows, count;  // `count` samples in each row
  float bias;             // is added to a float sum before it is rounded to uint8
  uint8_t* out;
  ptrdiff_t stride;

  // A copy for registers. Field by field, since a wide load would wait for the stores just made.
  VerticalPass copy() const {
    const volatile VerticalPass& from = *this;
    return {from.sums,  from.weights, from.capacity, from.taps,  from.rows,
            from.count, from.bias,    from.out,      from.stride};
  }
};

}  // namespace cvgeom
