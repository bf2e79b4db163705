// From the positions of a span, once they are stored, to where their taps are in memory.
#include "simd.h"

#include "_warps/positions/span_vectors.h"

namespace cvgeom::CVGEOM_ISA {

template <int kMore>
CVGEOM_KERNEL void locate(const Frame* frame, int count, Span* span) {
  const Points& at = span->points;
  span->begin = 0, span->end = count;
  round_and_locate<kMore>(*frame, span, [&](ptrdiff_t i, bool) {
    return Place{load_coordinates(at.x + i, at.x_fraction + i),
                 load_coordinates(at.y + i, at.y_fraction + i)};
  });
}

const LocatingKernels kLocatingKernels = {{locate<0>, locate<kKeepWholes>}};

}  // namespace cvgeom::CVGEOM_ISA
