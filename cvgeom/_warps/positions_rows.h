// What the sources of positions share with their vector kernels.
#pragma once

#include "_simd/twins.h"
#include "spans.h"

namespace cvgeom {

// Part of a row under a homography: x, y and w are slopes * column + row, from the column `left`
// on.
struct Projection {
  double slopes[3], row[3];
  double rounder;  // is added to a position and taken away again
  int left;
};

// The same in float32: fma(column, slopes, row + shifts) for the first `body` pixels, and after
// those fma(column, slopes, row) + shifts. Without `divides`, w is 1.
struct FloatProjection {
  float slopes[3], row[3], shifts[3];
  int left, body, divides;
};

// Those that locate do the work of placing a span and of locating it, in one pass. They work from
// the span's `begin` to its `end`.
struct PositionRows {
  void (*locate_affine)(const Points* columns, const int32_t* row, const Frame*, int count, Span*);
  bool (*locate_projection)(const FloatProjection*, const Frame*, Span*);
  bool (*locate_map)(const float* xs, const float* ys, const Frame*, int count, Span*);
  void (*locate_fixed_map)(const int16_t* pairs, const uint16_t* codes, const Frame*, int count,
                           Span*);
  bool (*place_perspective)(const Projection*, int start, int count, Points*);
  bool (*place_floats)(const float* xs, const float* ys, int step, int count, Points*);
  bool (*place_doubles)(const double* xs, const double* ys, int count, Points*);
};
CVGEOM_TWINS(PositionRows, position_rows)

}  // namespace cvgeom
