// What a weighted resize shares with its kernel for a linear shrink of one channel with holes.
#pragma once

#include "_weighting/rows.h"

namespace cvgeom {

constexpr int kHolesOverread = 32;  // bytes past a tap

// A row of the result. `first`, the weights and `sharing` are as Columns has them.
struct HoledRow {
  const Meaning* meaning;
  const uint8_t *upper, *lower;
  ptrdiff_t ahead;  // bytes to the same rows of the next output
  float upper_weight, lower_weight;
  int count, sharing;
  const int32_t* first;
  const float *lefts, *rights;
  uint8_t* out;
};

struct HolesRows {
  void (*shrink[kVectorDepths])(const HoledRow*);
};
CVGEOM_TWINS(HolesRows, holes_rows)

}  // namespace cvgeom
