// This declares the SIMD kernels of the pyramids, which are for uint8 only.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

struct PyramidKernels {
  int vector_bytes;
  // Both arrays are indexed by the number of rows, minus 4.
  void (*widen_rows[2])(const uint8_t* const* rows, uint16_t* out, int count);
  void (*narrow_rows[2])(const uint8_t* const* rows, uint8_t* out, int count);
  void (*halve_row)(const uint16_t* sums, uint8_t* out, int count);
};
CVGEOM_KERNELS(PyramidKernels, pyramid_kernels)

}  // namespace cvgeom
