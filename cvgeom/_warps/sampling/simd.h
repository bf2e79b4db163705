// This declares the general warp engine's SIMD kernels.
#pragma once

#include "_simd/dispatch.h"
#include "_warps/positions/spans.h"

namespace cvgeom {

struct LocatingKernels {
  // The second one also stores every position's integer part.
  void (*locate[2])(const Frame*, int count, Span*);
  bool (*has_whole_position)(const int32_t* x_fraction, const int32_t* y_fraction, int count);
  bool (*may_have_nan)(const uint8_t* samples, ptrdiff_t size, bool are_doubles);
};
CVGEOM_WIDE_KERNELS(LocatingKernels, locating_kernels)

}  // namespace cvgeom
