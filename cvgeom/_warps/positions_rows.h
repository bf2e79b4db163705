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

// The same in float32, as fma(column, slopes, row) + after. Without `divides`, w is 1.
struct FloatProjection {
  float slopes[3], row[3], after[3];
  int left, divides;
};

// Each leaves the tail of a span as the vectors of `locate` and of the samplers need it.
struct PositionRows {
  void (*locate_affine)(const Points* columns, const int32_t* row, const Frame*, int count, Span*);
  void (*place_affine)(const Points* columns, const int32_t* row, int count, Points*);
  bool (*place_perspective)(const Projection*, int start, int count, Points*);
  bool (*place_nearest)(const FloatProjection*, int start, int count, Points*);
  bool (*place_floats)(const float* xs, const float* ys, int step, int count, Points*);
  bool (*place_doubles)(const double* xs, const double* ys, int count, Points*);
};
CVGEOM_TWINS(PositionRows, position_rows)

}  // namespace cvgeom
