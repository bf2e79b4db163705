// This kernel does a row of a nearest resize, by the byte shuffles that RowPicker has planned.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Each lane holds one block. A lane stores 16 bytes, and the next block overwrites those past
// `step`. The loop stops before a store would pass `count` bytes, and returns how many bytes are
// done. The planned offsets keep every load inside the row.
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
