// These SIMD kernels reverse the pixels of a row.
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

// Returns false if the scalar loop must do the row: it is short, or its pixels are large.
static inline bool mirror(int pixel_bytes, const uint8_t* row, ptrdiff_t stride, uint8_t* out,
                          int count) {
  return with_constant<1, 2, 3, 4, 5, 6, 7, 8, 12, 16>(pixel_bytes, [&](auto size) {
    if constexpr (decltype(size)::value == 0) return false;
    else return mirror_pixels<size>(row, stride, out, count);
  });
}

const MoveKernels kMoveKernels = {mirror};

}  // namespace cvgeom::CVGEOM_ISA
