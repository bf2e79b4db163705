// The warp engine's vector kernel.
#pragma once

#include "_simd/dispatch.h"
#include "_warps/positions/spans.h"

namespace cvgeom {

struct WarpRows {
  void (*locate[2])(const Frame*, int count, Span*);  // the second keeps every whole number
};
CVGEOM_TWINS(WarpRows, warp_rows)

}  // namespace cvgeom
