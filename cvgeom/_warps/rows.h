// The warp engine's vector kernel.
#pragma once

#include "_simd/twins.h"
#include "spans.h"

namespace cvgeom {

struct WarpRows {
  void (*locate)(const Frame*, int count, Span*);
};
CVGEOM_TWINS(WarpRows, warp_rows)

}  // namespace cvgeom
