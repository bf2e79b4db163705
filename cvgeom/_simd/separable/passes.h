// These are the arguments of the two passes of a separable resize, which the scalar loops in
// _kernels.pyx and the SIMD kernels share.
#pragma once

#include "_simd/basics.h"

namespace cvgeom {

// This holds the taps of every output of a row. Weights have the type of the sums, or are int16.
struct HorizontalPass {
  int count, taps, channels;
  int is_shift;  // The outputs step by exactly one pixel, and all have the same weights.
  // With one channel and two taps, this many consecutive outputs share a load: 4, 2 or 0.
  int sharing;
  const int32_t* first;
  const void* weights;  // Each tap has a plane, with one weight for each output.
  ptrdiff_t capacity;   // This is the length of a plane and of `first`, a multiple of 8.
};

// This describes consecutive rows of the result that are all made from the same rows of sums.
struct VerticalPass {
  const uint8_t** sums;
  const void* weights;  // They start at the first row's. Each tap has a plane of `capacity`.
  ptrdiff_t capacity;
  int taps, rows, count;  // Each row has `count` samples.
  uint8_t* out;
  ptrdiff_t stride;

  // Returns a copy that can live in registers. It reads field by field, since a wide load would
  // stall on the narrow stores that the caller has just made.
  VerticalPass copy() const {
    const volatile VerticalPass& from = *this;
    return {from.sums, from.weights, from.capacity, from.taps,
            from.rows, from.count,   from.out,      from.stride};
  }
};

}  // namespace cvgeom
