// This declares the SIMD kernel of the pyramids.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// A pass adds four rows with the weights 1 3 3 1, or five with 1 4 6 4 1. It either widens samples
// to sums, or narrows sums to samples. The last two kinds take one row, which starts with its
// border. kHalve narrows every second sum of five taps. kDouble widens by four taps, as if each
// pixel but the first stood twice. Both are for one channel, and kDouble also for up to four of
// float32.
enum PassKind { kWiden, kNarrow, kHalve, kDouble };

struct BinomialPass {
  PassKind kind;
  const uint8_t** rows;
  int taps, count, channels;  // It writes `count` values, or for kDouble up to 64 bytes more.
};

struct PyramidKernels {
  // It returns false, and does nothing, if it has no loop for the depth or for so short a row.
  bool (*add_rows)(Depth, const BinomialPass*, uint8_t* out);
  // This is pyrUp's vertical pass on float32, for an even row and the odd one after it. It takes
  // the four taps of the even row, and at least a vector of samples.
  void (*two_float_rows)(const uint8_t** rows, uint8_t* even, uint8_t* odd, int count);
};
CVGEOM_KERNELS(PyramidKernels, pyramid_kernels)

}  // namespace cvgeom
