// Nearest by planned byte shuffles.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Goes on for as long as its stores stay within `count` bytes, and returns how many are done. The
// plan keeps every load inside the row.
CVGEOM_KERNEL int pick(const Shuffles* shuffles, const uint8_t* row, uint8_t* out, int count) {
  const Shuffles plan = *shuffles;
  const int last = count - 16 - (kLanes - 1) * plan.step;
  int done = 0;
  for (int block = 0; done <= last; block += kLanes, done += kLanes * plan.step) {
    const Ints bytes = load_lanes([&](int lane) { return row + plan.offsets[block + lane]; });
    store_lanes(out + done, plan.step, {shuffle(bytes, load(plan.masks + 16 * block))});
  }
  return done;
}

const NearestKernels kNearestKernels = {pick};

}  // namespace cvgeom::CVGEOM_ISA
