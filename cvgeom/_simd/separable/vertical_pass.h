// What the ring of the interpolating engines hands to their passes down.
#pragma once

#include "_simd/basics.h"

namespace cvgeom {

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
