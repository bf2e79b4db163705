// The sources of positions share these types with their SIMD kernels.
#pragma once

#include "_simd/dispatch.h"
#include "spans.h"

namespace cvgeom {

// This is part of a row under a homography. From the column `left` on, x, y and the divisor w are
// slopes * column + row.
struct Projection {
  double slopes[3], row[3];
  double rounder;  // Adding and then subtracting this rounds a position.
  int left;
};

// OpenCV 4 starts a Projection over after so many columns, in a result of 16 rows or more.
constexpr int kClassicBlock = 64;
// A span can touch this many blocks.
constexpr int kSpanBlocks = kSpanPixels / kClassicBlock + 1;

// This is a matrix in float32, for the whole result. With row = rises * y, a coordinate is
// fma(column, slopes, row + shifts) in the first `body` columns, and fma(column, slopes, row) +
// shifts after those. Without `divides`, w is 1. Positions are rounded to even for nearest, and
// otherwise not at all.
struct FloatProjection {
  float slopes[3], rises[3], shifts[3];
  int body, divides;
};

// A row of the result adds this to the positions of an affine matrix's columns.
struct AffineTerm {
  int32_t x, y, x_fraction, y_fraction;
};

// These are the terms of one row and of a span's columns in float32, for x and for y. The columns'
// take the place of a Points.
struct FloatTerm {
  float integers[2], fractions[2];
};
struct FloatTerms {
  float integers[2][kSpanCapacity], fractions[2][kSpanCapacity];
};
static_assert(sizeof(FloatTerms) <= sizeof(Points));

// The locate_ kernels both place a span and locate it, in one pass. They work from the span's
// `begin` to its `end`. `is_straight` says that no position within the source is off by a quarter
// of a pixel.
struct PositionKernels {
  void (*locate_affine)(const Points* columns, const AffineTerm* row, const Frame*, Span*);
  bool (*locate_projection)(const FloatProjection*, int left, int top, bool is_straight,
                            const Frame*, Span*);
  void (*project)(const FloatProjection*, int left, int top, int width, int rows, float* xs,
                  float* ys);
  bool (*locate_rounded_affine)(const FloatTerms* columns, const FloatTerm* row, bool is_straight,
                                const Frame*, Span*);
  bool (*locate_rounded_perspective)(const Projection*, bool is_straight, const Frame*, Span*);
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
