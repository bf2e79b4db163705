// The warp engine's vector kernel.
#pragma once

#include "_simd/dispatch.h"
#include "_warps/positions/spans.h"

namespace cvgeom {

struct LocatingKernels {
  void (*locate[2])(const Frame*, int count, Span*);  // the second keeps every whole number
};
CVGEOM_WIDE_KERNELS(LocatingKernels, locating_kernels)

}  // namespace cvgeom
