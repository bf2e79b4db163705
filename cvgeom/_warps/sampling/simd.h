// This declares the general warp engine's SIMD kernel.
#pragma once

#include "_simd/dispatch.h"
#include "_warps/positions/spans.h"

namespace cvgeom {

struct LocatingKernels {
  // The second one also stores every position's integer part.
  void (*locate[2])(const Frame*, int count, Span*);
};
CVGEOM_WIDE_KERNELS(LocatingKernels, locating_kernels)

}  // namespace cvgeom
