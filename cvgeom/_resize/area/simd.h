// This declares the SIMD kernels of the area engine.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// These are the taps of a run of output columns.
struct ColumnTaps {
  int max_taps;           // This is the largest count, and the stride of `weights`.
  const int32_t* first;   // This is each output's first source pixel.
  const int32_t* counts;  // This is each output's number of taps.
  const void* weights;
};

// A strip holds some rows of sums between the two passes.
constexpr int kMostStripRows = 16;
struct Strip {
  const uint8_t* sums;  // The vertical pass wrote these. Each row has 3 samples of padding.
  ptrdiff_t stride;
  int left, width;  // The rows hold these source pixels.
  int channels;
  int chunk;  // This many outputs are filtered together, so that they stay in the L1 cache.
  float scales[kMostStripRows];  // For uint8, each row's results are multiplied by its scale.
  float* scratch;  // It has a vector for each sample of input and of output, and 4 more.
};

struct AreaKernels {
  int vector_bytes;
  void (*sum_vertically[kSimdDepths])(const uint8_t* top, ptrdiff_t stride, const void* weights,
                                      int taps, int next_rows, bool resume, void* sums, int count);
  void (*sum_doubles_vertically)(const uint8_t* top, ptrdiff_t stride, const double* weights,
                                 int taps, bool resume, double* sums, int count);
  void (*sum_horizontally[kSimdDepths])(const Strip*, const ColumnTaps*, int count, uint8_t* out,
                                        ptrdiff_t stride);
};
CVGEOM_WIDE_KERNELS(AreaKernels, area_kernels)

}  // namespace cvgeom
