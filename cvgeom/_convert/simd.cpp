// Converts runs of samples to and from float16, and reverses the channels of BGR pixels.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// The last vector may overlap the one before it, so the input and output must not overlap.
CVGEOM_KERNEL int widen_float16(const uint16_t* samples, int count, float* out) {
  if (count < kWords) return 0;
  cover(count, kWords, [&](int i) { store(out + i, as_ints(load_float16s(samples + i))); });
  return count;
}

CVGEOM_KERNEL int narrow_to_float16(const float* samples, int count, uint16_t* out) {
  int i = 0;
  for (; i + 2 * kWords <= count; i += 2 * kWords) {
    store(out + i, to_float16s(load_floats(samples + i), load_floats(samples + i + kWords)));
  }
  return i;
}

// A lane holds five pixels and one byte of the next pixel, which a later store overwrites. That
// byte must lie within the run, so the last pixel is always left to the scalar loop.
CVGEOM_KERNEL int reverse_channels(const uint8_t* pixels, int count, uint8_t* out) {
  static constexpr ByteMask kReversed([](int i) { return i < 15 ? i + 2 - 2 * (i % 3) : i; });
  ptrdiff_t x = 0;
  for (; x + 5 * kLanes < count; x += 5 * kLanes) {
    const Ints v = load_lanes([&](int lane) { return pixels + 3 * x + 15 * lane; });
    store_lanes(out + 3 * x, 15, {shuffle(v, kReversed)});
  }
  return static_cast<int>(x);
}

const ConvertKernels kConvertKernels = {widen_float16, narrow_to_float16, reverse_channels};

}  // namespace cvgeom::CVGEOM_ISA
