// What the sources of positions share with their vector kernels.
#pragma once

#include "_simd/dispatch.h"
#include "spans.h"

namespace cvgeom {

// Part of a row under a homography: x, y and w are slopes * column + row, from the column `left`
// on.
struct Projection {
  double slopes[3], row[3];
  double rounder;  // is added to a position and taken away again
  int left;
};

// OpenCV 4 starts a Projection over after so many columns, in a result of 16 rows or more.
constexpr int kClassicBlock = 64;
constexpr int kSpanBlocks = kSpanPixels / kClassicBlock + 1;  // that a span can touch

// A whole result's in float32, where row = rises * its number: fma(column, slopes, row + shifts) in
// the first `body` columns, and after those fma(column, slopes, row) + shifts. Without `divides`, w
// is 1. The positions are rounded to even for nearest, and else not at all.
struct FloatProjection {
  float slopes[3], rises[3], shifts[3];
  int body, divides;
  int is_straight;  // no position within the source is off by a quarter of a pixel
};

// What a row adds to the positions of an affine matrix's columns.
struct Term {
  int32_t x, y, x_fraction, y_fraction;
};

// Those that locate do the work of placing a span and of locating it, in one pass. They work from
// the span's `begin` to its `end`.
struct PositionKernels {
  void (*locate_affine)(const Points* columns, const Term* row, const Frame*, Span*);
  bool (*locate_projection)(const FloatProjection*, int left, int top, const Frame*, Span*);
  bool (*locate_blocks)(const Projection* lines, bool is_straight, const Frame*, Span*);
  bool (*locate_map)(const float* xs, const float* ys, const Frame*, int count, Span*);
  void (*locate_fixed_map)(const int16_t* pairs, const uint16_t* codes, const Frame*, int count,
                           Span*);
  bool (*place_perspective)(const Projection*, int start, int count, Points*);
  bool (*place_floats)(const float* xs, const float* ys, int step, int count, Points*);
  bool (*place_doubles)(const double* xs, const double* ys, int count, Points*);
};
CVGEOM_WIDE_KERNELS(PositionKernels, position_kernels)

}  // namespace cvgeom
