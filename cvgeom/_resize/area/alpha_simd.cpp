// This kernel does the vertical pass for uint8 with alpha, in integers. alpha_vertical.pxd explains
// the method, and has the scalar loop.
#include "alpha_simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

constexpr int kMostPairs = kMostAlphaRows / 2;
constexpr int kBlockPixels = 2 * kWords;
static_assert(kBlockPixels <= kFewestAlphaPixels);

// Premultiplies kWords pixels of two rows. Lane l of out[k] holds pixel 4 * l + k, with one channel
// in each word: the upper row's value in the low 16 bits, and the lower row's in the high 16. A
// colour becomes (colour - 128) * alpha, and alpha stays as it is.
CVGEOM_INLINE void premultiply_pair(const uint8_t* upper, const uint8_t* lower, Ints* out) {
  // dot8 multiplies (alpha, 0) by (colour - 128, 1). For the alpha channel it takes (0, alpha).
  static constexpr auto kAlphaOf = [](int pixel, int i) {
    return i % 2 == (i >= 12) ? 8 * pixel + 6 + i / 2 % 2 : ByteMask::kZero;
  };
  static constexpr ByteMask kFirst([](int i) { return kAlphaOf(0, i); });
  static constexpr ByteMask kSecond([](int i) { return kAlphaOf(1, i); });
  const Ints middle = ints(0x808080), ones = shorts(0x101);
  const Ints a = bit_xor(load(upper), middle), b = bit_xor(load(lower), middle);
  const Ints both[] = {zip_low<8>(a, b), zip_high<8>(a, b)};
  repeat<2>([&](int half) {
    out[2 * half] = dot8(shuffle(both[half], kFirst), zip_low<8>(both[half], ones));
    out[2 * half + 1] = dot8(shuffle(both[half], kSecond), zip_high<8>(both[half], ones));
  });
}

// Premultiplies a narrow block of each pair of source rows once, for all the outputs that read it.
// One dot16 then weights both rows. A value is at most 128 * 255 in size, and the weights'
// magnitudes add up to about 2 ** 16 at most, so the sums fit int32 and are exact. They are rounded
// only as they become floats. Loads and stores stay within `width` pixels.
CVGEOM_KERNEL void sum_vertically(const AlphaStrip* given) {
  const AlphaStrip strip = *given;
  int top = strip.first[0], bottom = 0;
  for (int y = 0; y < strip.outputs; ++y) {
    top = strip.first[y] < top ? strip.first[y] : top;
    bottom = strip.first[y] + strip.counts[y] > bottom ? strip.first[y] + strip.counts[y] : bottom;
  }
  // The second index is the source row, counted from `top`.
  int16_t weights[kMostAlphaOutputs][kMostAlphaRows];
  for (int y = 0; y < strip.outputs; ++y) {
    const int start = strip.first[y] - top, stop = start + strip.counts[y];
    weights[y][start & ~1] = weights[y][(stop - 1) | 1] = 0;
    std::memcpy(weights[y] + start, strip.weights + y * strip.max_taps, 2 * strip.counts[y]);
  }
  // Adding 128 times the alpha sum to each colour undoes the offset.
  static constexpr float kMiddles[] = {128, 128, 128, 0, 128, 128, 128, 0};
  Ints pairs[kMostPairs][8];
  cover(strip.width, kBlockPixels, [&](ptrdiff_t x) {
    for (int row = top; row < bottom; row += 2) {
      const uint8_t* const upper = strip.src + row * strip.stride + 4 * x;
      const uint8_t* const lower = row + 1 < bottom ? upper + strip.stride : upper;
      prefetch(upper + 128);
      prefetch(lower + 128);
      repeat<2>([&](int k) {
        premultiply_pair(upper + k * kBytes, lower + k * kBytes, pairs[(row - top) / 2] + 4 * k);
      });
    }
    for (int y = 0; y < strip.outputs; ++y) {
      const int start = strip.first[y] - top, last = (start + strip.counts[y] - 1) / 2;
      Ints sums[2][4] = {};
      for (int pair = start / 2; pair <= last; ++pair) {
        const Ints weight = ints(read<int32_t>(weights[y] + 2 * pair));
        repeat<8>([&](int k) {
          sums[k / 4][k % 4] = add(sums[k / 4][k % 4], dot16(pairs[pair][k], weight));
        });
      }
      repeat<2>([&](int half) {
        repeat<4>([&](int k) {
          const Floats v = mul(to_floats(sums[half][k]), floats(strip.scales[y]));
          sums[half][k] = as_ints(add(v, mul(spread<3>(v), load_floats(kMiddles))));
        });
        store_by_lane(strip.out + y * strip.out_stride + 16 * (x + half * kWords), sums[half]);
      });
    }
  });
}

const AlphaKernels kAlphaKernels = {sum_vertically};

}  // namespace cvgeom::CVGEOM_ISA
