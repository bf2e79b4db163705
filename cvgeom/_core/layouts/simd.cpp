// These SIMD kernels gather the pixels of a view, and transpose blocks of pixels.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Each lane makes one block, and stores 16 bytes. The next block overwrites those past its own.
template <int kLoads>
CVGEOM_INLINE void gather_blocks(const Gather& plan, const uint8_t* pixels, int count,
                                 uint8_t* out) {
  const ptrdiff_t step = plan.pixel_step, size = plan.channels * plan.sample_bytes;
  const int block = plan.block;
  Ints masks[kLoads];
  const uint8_t* starts[kLoads];
  repeat<kLoads>([&](int k) {
    masks[k] = load_lanes([&](int) { return plan.masks[k]; });
    starts[k] = pixels + plan.starts[k];
  });
  cover(count, kLanes * block, [&](ptrdiff_t x) {
    Ints bytes = ints(0);
    repeat<kLoads>([&](int k) {
      const Ints loaded = load_lanes([&](int l) { return starts[k] + (x + l * block) * step; });
      bytes = bit_or(bytes, shuffle(loaded, masks[k]));
    });
    store_lanes(out + x * size, block * size, {bytes});
  });
}

// Returns false if the run is too short. The caller must leave the plan's margins around it.
CVGEOM_KERNEL bool gather(const Gather* plan, const uint8_t* pixels, int count, uint8_t* out) {
  if (count < kLanes * plan->block) return false;
  repeat<kMostLoads>([&](auto k) {
    if (plan->loads == k + 1) gather_blocks<decltype(k)::value + 1>(*plan, pixels, count, out);
  });
  return true;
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

static inline bool transpose_block(int pixel_bytes, const uint8_t* src, ptrdiff_t src_stride,
                                   uint8_t* out, ptrdiff_t out_stride, int width, int height) {
  switch (pixel_bytes) {
    case 1: return transpose_pixels<1>(src, src_stride, out, out_stride, width, height);
    case 2: return transpose_pixels<2>(src, src_stride, out, out_stride, width, height);
    case 3: return transpose_pixels<3>(src, src_stride, out, out_stride, width, height);
    case 4: return transpose_pixels<4>(src, src_stride, out, out_stride, width, height);
    case 8: return transpose_pixels<8>(src, src_stride, out, out_stride, width, height);
    default: return false;
  }
}

// At a stride such as 4096 bytes, the cache cannot keep a line from one visit to the next. So
// blocks go through buffers, and each line of the images is used all at once. The source needs none
// if its pixels are so large that a step reads few rows.
template <int kPixel>
CVGEOM_KERNEL bool transpose_by_buffers(const uint8_t* src, ptrdiff_t src_stride, uint8_t* out,
                                        ptrdiff_t out_stride, int width, int height) {
  constexpr int kSide = 128, kRows = kSide / kPixel, kRowBytes = kSide * kPixel;
  alignas(64) uint8_t taken[kSide][kSide], made[kRows][kRowBytes];
  if (width < 2 * kSide || height < kRows) return false;
  cover_compactly(height, kRows, [&](ptrdiff_t y) {
    cover_compactly(width, kSide, [&](ptrdiff_t x) {
      const uint8_t* const corner = src + x * src_stride + y * kPixel;
      for (int i = 0; kPixel < 4 && i < kSide; ++i) {
        repeat<kSide / kBytes>([&](int k) {
          store(taken[i] + k * kBytes, load(corner + i * src_stride + k * kBytes));
        });
      }
      transpose_pixels<kPixel>(kPixel < 4 ? *taken : corner, kPixel < 4 ? kSide : src_stride, *made,
                               kRowBytes, kSide, kRows);
      for (int i = 0; i < kRows; ++i) {
        uint8_t* const row = out + (y + i) * out_stride + x * kPixel;
        repeat<kRowBytes / kBytes>(
            [&](int k) { store(row + k * kBytes, load(made[i] + k * kBytes)); });
      }
    });
  });
  return true;
}

static bool transpose_staged(int pixel_bytes, const uint8_t* src, ptrdiff_t src_stride,
                             uint8_t* out, ptrdiff_t out_stride, int width, int height) {
  return with_constant<1, 2, 4>(pixel_bytes, [&](auto size) {
    if constexpr (decltype(size)::value == 0) return false;
    else return transpose_by_buffers<size>(src, src_stride, out, out_stride, width, height);
  });
}

const LayoutKernels kLayoutKernels = {gather, transpose_block, transpose_staged};

}  // namespace cvgeom::CVGEOM_ISA
