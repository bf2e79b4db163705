// Resize by planned byte shuffles: nearest, and the bit-exact linear modes of uint8.
#define CVGEOM_NARROW

#include "gather_rows.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Blocks `block` onward, one to a lane. The plan keeps every load inside the row.
CVGEOM_INLINE Ints gather_blocks(const Shuffles& plan, int block, const uint8_t* row) {
  const Ints bytes = load_lanes([&](int lane) { return row + plan.offsets[block + lane]; });
  return shuffle(bytes, load(plan.masks + 16 * block));
}

// Goes on for as long as its stores stay within `count` bytes, and returns how many are done.
CVGEOM_KERNEL int pick(const Shuffles* shuffles, const uint8_t* row, uint8_t* out, int count) {
  const Shuffles plan = *shuffles;
  const int last = count - 16 - (kLanes - 1) * plan.step;
  int done = 0;
  for (int block = 0; done <= last; block += kLanes, done += kLanes * plan.step) {
    store_lanes(out + done, plan.step, {gather_blocks(plan, block, row)});
  }
  return done;
}

// Two rows at once, which share the loads of the plan. The outputs need room for all its blocks
// and 8 samples more.
//
// LINEAR wants sum >> 4 for weights of 32 * coarse + fine, and LINEAR_EXACT the sum itself for
// weights of 4 * coarse + fine. A pair's coarse weights add up to 64 at most, so dot8 cannot
// saturate.
template <bool kExact>
CVGEOM_KERNEL void blend_across(const Shuffles* shuffles, const uint8_t* const* row_pair,
                                uint16_t* const* out_pair) {
  const Shuffles plan = *shuffles;
  const uint8_t* const rows[] = {row_pair[0], row_pair[1]};
  uint16_t* const outs[] = {out_pair[0], out_pair[1]};
  const ptrdiff_t step = plan.step;
  ptrdiff_t done = 0;
  for (int block = 0; block < plan.blocks; block += kLanes, done += kLanes * step) {
    const Ints coarse = load(plan.coarse + 16 * block), fine = load(plan.fine + 16 * block);
    const Ints pairs[] = {gather_blocks(plan, block, rows[0]), gather_blocks(plan, block, rows[1])};
    repeat<2>([&](int row) {
      const Ints high = dot8(pairs[row], coarse), low = dot8(pairs[row], fine);
      const Ints sums = kExact ? add16(shift_left16(high, 2), low)
                               : add16(add16(high, high), shift_right16(low, 4));
      store_lanes(reinterpret_cast<uint8_t*>(outs[row] + done), 2 * step, {sums});
    });
  }
}

// count >= kBytes
template <bool kExact>
CVGEOM_KERNEL void blend_down(const uint16_t* upper, const uint16_t* lower, const int16_t* weights,
                              uint8_t* out, int count) {
  const Ints upper_weight = shorts(weights[0]), lower_weight = shorts(weights[1]);
  const auto blend = [&](int i) {
    const Ints a = load(upper + i), b = load(lower + i);
    if constexpr (kExact) {
      // dot16 is signed, so both rows go down by 32768, and the sum by 256 times that.
      const Ints pair = zip_low<16>(upper_weight, lower_weight), half = shorts(INT16_MIN);
      const auto finish = [&](Ints pairs) {
        return shift_right(add(dot16(add16(pairs, half), pair), ints(257 * 32768)), 16);
      };
      return pack_int16(finish(zip_low<16>(a, b)), finish(zip_high<16>(a, b)));
    } else {
      const Ints sum = add16(mul_high16(a, upper_weight), mul_high16(b, lower_weight));
      return shift_right16(add16(sum, shorts(2)), 2);
    }
  };
  cover(count, kBytes,
        [&](int i) { store(out + i, order_packed(pack_uint8(blend(i), blend(i + kBytes / 2)))); });
}

const GatherRows kGatherRows = {
    kBytes,
    pick,
    {blend_across<false>, blend_across<true>},
    {blend_down<false>, blend_down<true>},
};

}  // namespace cvgeom::CVGEOM_ISA
