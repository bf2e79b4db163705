// This SIMD kernel locates a span whose positions have already been placed. The work is done by
// `locate_from` in positions/span_vectors.h.
#include "simd.h"

#include "_warps/positions/span_vectors.h"

namespace cvgeom::CVGEOM_ISA {

template <int kMore>
CVGEOM_KERNEL void locate(const Frame* frame, int count, Span* span) {
  const Points& at = span->points;
  span->begin = 0, span->end = count;
  round_and_locate<kMore>(*frame, span, [&](ptrdiff_t i, bool) {
    return PositionVector{load_coordinates(at.x + i, at.x_fraction + i),
                          load_coordinates(at.y + i, at.y_fraction + i)};
  });
}

const LocatingKernels kLocatingKernels = {{locate<0>, locate<kKeepIntegers>}};

}  // namespace cvgeom::CVGEOM_ISA
