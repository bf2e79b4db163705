// These are the two passes of a uint8 pyramid, which add rows with the weights 1 3 3 1 or 1 4 6 4
// 1. The sums are uint16. After both passes a sum is at most 255 * 256, so adding a half to round
// it cannot overflow. Ties round up.
//
// widen_rows and narrow_rows need count >= kBytes, and touch nothing past `count` samples.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

template <int kTaps, class Tap>
CVGEOM_INLINE Ints binomial(Tap tap) {
  const Ints ends = add16(tap(0), tap(kTaps - 1)), next = add16(tap(1), tap(kTaps - 2));
  if constexpr (kTaps == 4) {
    return add16(add16(ends, next), add16(next, next));
  } else {
    const Ints middle = tap(2);
    return add16(add16(ends, add16(middle, middle)), shift_left16(add16(next, middle), 2));
  }
}

// Interleaves the bytes of two rows, so that one dot8 weights both.
template <int kTaps>
CVGEOM_KERNEL void widen_rows(const uint8_t* const* given_rows, uint16_t* out, int count) {
  const uint8_t* rows[kTaps];
  repeat<kTaps>([&](int k) { rows[k] = given_rows[k]; });
  cover(count, kBytes, [&](int i) {
    const auto weighted = [&](auto zip) {
      const auto pair = [&](int k, int16_t weights) {
        return dot8(zip(load(rows[k] + i), load(rows[k + 1] + i)), shorts(weights));
      };
      if constexpr (kTaps == 4) return add16(pair(0, 0x0301), pair(2, 0x0103));
      else return add16(add16(pair(0, 0x0401), pair(2, 0x0406)), zip(load(rows[4] + i), ints(0)));
    };
    const Ints sums[] = {weighted([](Ints a, Ints b) { return zip_low<8>(a, b); }),
                         weighted([](Ints a, Ints b) { return zip_high<8>(a, b); })};
    store_by_lane(reinterpret_cast<uint8_t*>(out + i), sums);
  });
}

template <int kTaps>
CVGEOM_KERNEL void narrow_rows(const uint8_t* const* given_rows, uint8_t* out, int count) {
  constexpr int kShift = 2 * (kTaps - 1);
  const uint8_t* rows[kTaps];
  repeat<kTaps>([&](int k) { rows[k] = given_rows[k]; });
  const auto mean = [&](ptrdiff_t i) {
    const Ints sum = binomial<kTaps>([&](int k) { return load(rows[k] + 2 * i); });
    return shift_right16(add16(sum, shorts(1 << (kShift - 1))), kShift);
  };
  cover(count, kBytes,
        [&](int i) { store(out + i, order_packed(pack_uint8(mean(i), mean(i + kBytes / 2)))); });
}

// Runs the narrowing horizontal pass for one channel, at every second sum only. Each word holds one
// output, and one dot16 weights two of its taps. `sums` starts two sums before the first centre.
// The kernel reads up to three sums past the last centre, and reads as if there were kBytes outputs
// if there are fewer.
CVGEOM_KERNEL void halve_row(const uint16_t* sums, uint8_t* out, int count) {
  const auto means = [&](ptrdiff_t i) {
    const auto pair = [&](int k, int32_t weights) {
      return dot16(load(sums + 2 * i + k), ints(weights));
    };
    return shift_right(add(add(pair(0, 0x40001), pair(2, 0x40006)), add(pair(4, 1), ints(128))), 8);
  };
  const auto words = [&](ptrdiff_t i) {
    return order_packed(pack_int16(means(i), means(i + kWords)));
  };
  store_row<uint8_t>(out, count, [&](ptrdiff_t i) {
    return order_packed(pack_uint8(words(i), words(i + 2 * kWords)));
  });
}

const PyramidKernels kPyramidKernels = {
    kBytes,
    {widen_rows<4>, widen_rows<5>},
    {narrow_rows<4>, narrow_rows<5>},
    halve_row,
};

}  // namespace cvgeom::CVGEOM_ISA
