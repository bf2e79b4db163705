// The antialiased warp shares these types with its SIMD kernels for slanted footprints.
#pragma once

#include "simd.h"

namespace cvgeom {

// These are some rows of a slanted footprint, each a span of taps. The weight of tap i of row j is
// the gain, times the filter at firsts[k][j] + i * steps[k] for both k. Each sample of a span has a
// sum, and each tap a total weight.
constexpr int kMaxSlantedRows = 64;
struct SlantedRows {
  int count, span, channels;
  int resumes;        // If this is 0 the sums start at 0, and otherwise at what they hold.
  float per_channel;  // This is 1 / channels.
  const uint8_t* corner;
  const ptrdiff_t* offsets;  // Each row starts so many bytes from the corner.
  const void* firsts[2];     // They have the type of the sums.
  double steps[2], gain;
  void *sums, *totals;
};

struct SlantedKernels {
  void (*sum[kSimdDepths])(const SlantedRows*, const Curve*);
  void (*filter[kSimdDepths])(const FootprintBatch*);
};
CVGEOM_KERNELS(SlantedKernels, slanted_kernels)

}  // namespace cvgeom
