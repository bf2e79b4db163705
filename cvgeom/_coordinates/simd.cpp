// These SIMD kernels apply a matrix to the channels of each uint8 pixel. They sum in float32 in the
// scalar loop's order, round to nearest with ties to even, and saturate.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Returns channel kChannel of each lane's first four pixels, as floats.
template <int kFrom, int kChannel>
CVGEOM_INLINE Floats channel_of(Ints pixels) {
  static constexpr ByteMask kMask(
      [](int i) { return i % 4 ? ByteMask::kZero : i / 4 * kFrom + kChannel; });
  return to_floats(shuffle(pixels, kMask));
}

// Each lane loads four pixels, and totals[to] holds output channel `to` of them. The last pixels go
// through buffers, so nothing is read or written past the row. kIsExact says that every product is
// exact in float32, as with a fixed-point matrix, so a fused multiply-add gives the same bits.
template <int kFrom, int kTo, bool kIsExact = false>
CVGEOM_KERNEL int mix_channels(const float* matrix, const uint8_t* row, uint8_t* out, int count) {
  static constexpr ByteMask kByPixel([](int i) { return (i % kTo * 4 + i / kTo) % 16; });
  Floats factors[kTo][kFrom + 1];
  repeat<kTo>([&](int to) {
    repeat<kFrom + 1>([&](int c) { factors[to][c] = floats(matrix[to * (kFrom + 1) + c]); });
  });
  // From `in_place` on, a lane's 16 bytes could pass the end of the row.
  const ptrdiff_t spare = count - (16 + kFrom - 1) / kFrom;
  const ptrdiff_t in_place = spare > 0 ? spare / kWords * kWords : 0;
  uint8_t tail[32 + 2 * kWords * kFrom] = {};
  copy_few(tail, row + in_place * kFrom, (count - in_place) * kFrom);
  for_groups<kTo>(count, out, [&](ptrdiff_t x, uint8_t* to_pixels) {
    const uint8_t* const from = x < in_place ? row + x * kFrom : tail + (x - in_place) * kFrom;
    prefetch(to_pixels + kWriteAhead);
    const Ints pixels = load_lanes([&](int lane) { return from + 4 * lane * kFrom; });
    Floats totals[4];
    repeat<4>([&](int to) { totals[to] = factors[to % kTo][kFrom]; });
    repeat<kFrom>([&](auto c) {
      const Floats samples = channel_of<kFrom, decltype(c)::value>(pixels);
      repeat<kTo>([&](int to) {
        totals[to] = kIsExact ? fused(samples, factors[to][c], totals[to])
                              : add(totals[to], mul(samples, factors[to][c]));
      });
    });
    store_lanes(to_pixels, 4 * kTo, {shuffle(narrow<uint8_t>(totals), kByPixel)});
  });
  return count;
}

// One channel needs no regrouping, so a lane holds 16 pixels. The last vector overlaps the one
// before it, and a row shorter than a vector is left to the scalar loop.
CVGEOM_KERNEL int mix_gray(const float* matrix, const uint8_t* row, uint8_t* out, int count) {
  const Floats factor = floats(matrix[0]), offset = floats(matrix[1]);
  if (count < kBytes) return 0;
  cover(count, kBytes, [&](int x) {
    const Ints pixels = load(row + x);
    Floats totals[4];
    repeat<4>([&](auto k) {
      totals[k] = add(offset, mul(channel_of<1, 4 * decltype(k)::value>(pixels), factor));
    });
    store(out + x, narrow<uint8_t>(totals));
  });
  return count;
}

// For each of `to` channels, `matrix` has a row of `from` factors and an offset. The caller has
// checked that every total fits int32. Returns how many pixels were done, which is all or none.
static int mix(const float* matrix, bool is_fixed_point, int from, int to, const uint8_t* row,
               uint8_t* out, int count) {
  if (from == 1 && to == 1) return mix_gray(matrix, row, out, count);
  if (is_fixed_point) return mix_channels<3, 3, true>(matrix, row, out, count);
  int done = 0;
  repeat<16>([&](auto index) {
    constexpr int kFrom = decltype(index)::value / 4 + 1, kTo = decltype(index)::value % 4 + 1;
    if (from == kFrom && to == kTo) done = mix_channels<kFrom, kTo>(matrix, row, out, count);
  });
  return done;
}

const TransformKernels kTransformKernels = {mix};

}  // namespace cvgeom::CVGEOM_ISA
