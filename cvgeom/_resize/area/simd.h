// What the antialiasing engine shares with its vector kernels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// The taps of a run of output columns.
struct ColumnTaps {
  int most;               // the largest count, and the stride of `weights`
  const int32_t* first;   // first source pixel of each output
  const int32_t* counts;  // taps of each output
  const void* weights;
};

// A strip of rows between the two passes of a filter.
constexpr int kMostStripRows = 16;
struct Strip {
  const uint8_t* sums;  // what the pass down left, with capacity for 3 more samples in each row
  ptrdiff_t stride;
  int left, width;  // the source pixels that the rows hold
  int channels;
  int chunk;  // outputs that go across together: few enough to stay in the first-level cache
  float scales[kMostStripRows];  // uint8 only: the worth of 1 in each row's whole-number sums
  float* scratch;                // a vector per sample of input and of output, and 4 more
};

struct AreaKernels {
  int vector_bytes;
  void (*sum_vertically[kVectorDepths])(const uint8_t* top, ptrdiff_t stride, const void* weights,
                                        int taps, int next_rows, bool resume, void* sums,
                                        int count);
  void (*sum_horizontally[kVectorDepths])(const Strip*, const ColumnTaps*, int count, uint8_t* out,
                                          ptrdiff_t stride);
};
CVGEOM_WIDE_KERNELS(AreaKernels, area_kernels)

}  // namespace cvgeom
