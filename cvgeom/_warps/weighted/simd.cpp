// These SIMD kernels find the window that a row of a block reads, and where in it each pixel's taps
// lie. A word holds one coordinate of one pixel. They read and write nothing past `count`.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Extends [low, high] to include the values. They are not negative, so unsigned comparisons will
// do.
CVGEOM_INLINE void widen(const int32_t* values, int count, int32_t& low, int32_t& high) {
  Ints lows = load(values), highs = lows;
  for (int i = kWords; i < count; i += kWords) {
    lows = min_unsigned(lows, load(values + i));
    highs = max_unsigned(highs, load(values + i));
  }
  int32_t ends[2][kWords];
  store(ends[0], lows);
  store(ends[1], highs);
  for (int k = 0; k < kWords; ++k) {
    low = ends[0][k] < low ? ends[0][k] : low;
    high = ends[1][k] > high ? ends[1][k] : high;
  }
}

CVGEOM_KERNEL int enclose(const int32_t* xs, const int32_t* ys, int count, Bounds* bounds) {
  count -= count % kWords;
  if (count) {
    widen(xs, count, bounds->left, bounds->right);
    widen(ys, count, bounds->top, bounds->bottom);
  }
  return count;
}

// The window has at most WINDOW_BYTES, so an offset within it cannot overflow. The caller replaces
// the offsets of edge pixels.
CVGEOM_KERNEL int find_offsets(const int32_t* xs, const int32_t* ys, int count,
                               const Bounds* window, int size, int stride, int32_t* offsets) {
  const Ints left = ints(window->left), top = ints(window->top);
  count -= count % kWords;
  for (int i = 0; i < count; i += kWords) {
    const Ints row_offsets = mul(sub(load(ys + i), top), ints(stride));
    store(offsets + i, add(row_offsets, mul(sub(load(xs + i), left), ints(size))));
  }
  return count;
}

const WeightedWarpKernels kWeightedWarpKernels = {enclose, find_offsets};

}  // namespace cvgeom::CVGEOM_ISA
