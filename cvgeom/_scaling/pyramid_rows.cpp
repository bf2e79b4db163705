// The two passes of a uint8 pyramid: sums of rows weighted 1 3 3 1 or 1 4 6 4 1. After both passes
// a sum is at most 255 * 256, which leaves room in 16 bits to round it. count >= kBytes.
#define CVGEOM_NARROW

#include "pyramid_rows.h"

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

template <int kTaps>
CVGEOM_KERNEL void widen_rows(const uint8_t* const* given_rows, uint16_t* out, int count) {
  const uint8_t* rows[kTaps];
  repeat<kTaps>([&](int k) { rows[k] = given_rows[k]; });
  cover(count, kBytes, [&](int i) {
    Ints v[kTaps];
    repeat<kTaps>([&](int k) { v[k] = load(rows[k] + i); });
    const Ints sums[] = {binomial<kTaps>([&](int k) { return zip_low<8>(v[k], ints(0)); }),
                         binomial<kTaps>([&](int k) { return zip_high<8>(v[k], ints(0)); })};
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

const PyramidRows kPyramidRows = {
    kBytes,
    {widen_rows<4>, widen_rows<5>},
    {narrow_rows<4>, narrow_rows<5>},
};

}  // namespace cvgeom::CVGEOM_ISA
