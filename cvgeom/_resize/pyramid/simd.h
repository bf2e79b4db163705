// This declares the SIMD kernel of the pyramids.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// A pass adds four rows with the weights 1 3 3 1, or five with 1 4 6 4 1. It either widens samples
// to sums, or narrows sums to samples. The last two kinds take one row of one channel, which starts
// with its border. kHalve narrows every second sum of five taps. kDouble widens by four taps, as if
// each sample but the first stood twice.
enum PassKind { kWiden, kNarrow, kHalve, kDouble };

struct BinomialPass {
  PassKind kind;
  const uint8_t** rows;
  int taps, count;  // It writes `count` values, or for kDouble the next even number of them.
};

struct PyramidKernels {
  // It returns false, and does nothing, if it has no loop for the depth or for so short a row.
  bool (*add_rows)(Depth, const BinomialPass*, uint8_t* out);
};
CVGEOM_KERNELS(PyramidKernels, pyramid_kernels)

}  // namespace cvgeom
