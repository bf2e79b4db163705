// These SIMD kernels reverse the pixels of a row, and transpose blocks of pixels.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Each lane loads 16 bytes, and reverses the whole pixels at their end, which fill kStep bytes. The
// next lane loads from kStep bytes earlier. No load or store leaves the row, and the last few
// pixels are copied one by one. Hardware does not prefetch a row that is read backward, so the
// kernel prefetches the next one, which lies `stride` bytes on.
template <int kPixel>
CVGEOM_KERNEL bool mirror_pixels(const uint8_t* row, ptrdiff_t stride, uint8_t* out, int count) {
  constexpr int kStep = 16 / kPixel * kPixel;
  static constexpr ByteMask kBackward(
      [](int i) { return i < kStep ? 16 - (i / kPixel + 1) * kPixel + i % kPixel : 0; });
  const ptrdiff_t bytes = static_cast<ptrdiff_t>(count) * kPixel, last = bytes - 16;
  if (bytes < kBytes + 16) return false;
  const auto lanes = [&](ptrdiff_t at) {
    prefetch(row + stride + at);
    const Ints pixels = load_lanes([&](int lane) { return row + last - at - lane * kStep; });
    if constexpr (kStep == 16) store(out + at, shuffle(pixels, kBackward));
    else store_lanes(out + at, kStep, {shuffle(pixels, kBackward)});
  };
  const ptrdiff_t final_start = (last - (kLanes - 1) * kStep) / kPixel * kPixel;
  for (ptrdiff_t at = 0; at < final_start; at += kLanes * kStep) lanes(at);
  lanes(final_start);
  for (ptrdiff_t at = final_start + kLanes * kStep; at < bytes; at += kPixel) {
    std::memcpy(out + at, row + bytes - kPixel - at, kPixel);
  }
  return true;
}

// Returns false if the scalar loop must do the row: it is short, or its pixels pass 8 bytes.
static inline bool mirror(int pixel_bytes, const uint8_t* row, ptrdiff_t stride, uint8_t* out,
                          int count) {
  bool done = false;
  repeat<8>([&](auto index) {
    constexpr int kPixel = decltype(index)::value + 1;
    if (pixel_bytes == kPixel) done = mirror_pixels<kPixel>(row, stride, out, count);
  });
  return done;
}

// In vector k, lane l holds kSide pixels of source row l * kSide + k. Each round interleaves the
// first half of the vectors with the second, and log2(kSide) rounds transpose each lane's square.
// Pixels of 3 bytes are expanded to 32-bit words, and their loads and stores reach 4 bytes past the
// block. Other sizes stay inside it.
template <int kPixel>
CVGEOM_KERNEL bool transpose_pixels(const uint8_t* src, ptrdiff_t src_stride, uint8_t* out,
                                    ptrdiff_t out_stride, int width, int height) {
  constexpr int kElement = kPixel == 3 ? 4 : kPixel, kSide = 16 / kElement;
  static constexpr ByteMask kExpand([](int i) { return i / 4 * 3 + i % 4; });
  static constexpr ByteMask kPack([](int i) { return (i / 3 * 4 + i % 3) % 16; });
  if (width < kLanes * kSide || height < kSide) return false;
  cover(width, kLanes * kSide, [&](ptrdiff_t x) {
    cover(height, kSide, [&](ptrdiff_t y) {
      Ints v[kSide], zipped[kSide];
      repeat<kSide>([&](int k) {
        v[k] =
            load_lanes([&](int l) { return src + (x + l * kSide + k) * src_stride + y * kPixel; });
        if constexpr (kPixel == 3) v[k] = shuffle(v[k], kExpand);
      });
      repeat<kSide == 16  ? 4
             : kSide == 8 ? 3
                          : kSide / 2>([&](int) {
        repeat<kSide / 2>([&](int k) {
          zipped[2 * k] = zip_low<8 * kElement>(v[k], v[k + kSide / 2]);
          zipped[2 * k + 1] = zip_high<8 * kElement>(v[k], v[k + kSide / 2]);
        });
        repeat<kSide>([&](int k) { v[k] = zipped[k]; });
      });
      repeat<kSide>([&](int k) {
        uint8_t* at = out + (y + k) * out_stride + x * kPixel;
        if constexpr (kPixel == 3) store_lanes(at, 12, {shuffle(v[k], kPack)});
        else store(at, v[k]);
      });
    });
  });
  return true;
}

// Fills width x height pixels of `out`, or returns false if the scalar loop must do them.
static inline bool transpose_block(int pixel_bytes, const uint8_t* src, ptrdiff_t src_stride,
                                   uint8_t* out, ptrdiff_t out_stride, int width, int height) {
  switch (pixel_bytes) {
    case 1: return transpose_pixels<1>(src, src_stride, out, out_stride, width, height);
    case 2: return transpose_pixels<2>(src, src_stride, out, out_stride, width, height);
    case 3: return transpose_pixels<3>(src, src_stride, out, out_stride, width, height);
    case 4: return transpose_pixels<4>(src, src_stride, out, out_stride, width, height);
    default: return false;
  }
}

const MoveKernels kMoveKernels = {mirror, transpose_block};

}  // namespace cvgeom::CVGEOM_ISA
