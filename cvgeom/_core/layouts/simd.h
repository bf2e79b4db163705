// This is the table of SIMD kernels that change the layout of pixels in memory.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

constexpr int kMostLoads = 4;

// This plans how to make a row of a view contiguous. Each `block` of pixels is put together from
// `loads` loads of 16 bytes, which lie at `starts` from its first pixel and are shuffled by
// `masks`.
struct Gather {
  ptrdiff_t pixel_step, channel_step;  // These are the view's strides, in bytes.
  int channels, sample_bytes;
  int block, loads;   // With no loads, the scalar loop does everything.
  int before, after;  // Loads and stores reach this many pixels beyond a block.
  ptrdiff_t starts[kMostLoads];
  uint8_t masks[kMostLoads][16];
};

// This fills width x height pixels of `out`, or returns false if it cannot take such a block.
using Transpose = bool (*)(int pixel_bytes, const uint8_t* src, ptrdiff_t src_stride, uint8_t* out,
                           ptrdiff_t out_stride, int width, int height);

struct LayoutKernels {
  bool (*gather)(const Gather*, const uint8_t* pixels, int count, uint8_t* out);
  Transpose transpose, transpose_staged;
};
CVGEOM_KERNELS(LayoutKernels, layout_kernels)

}  // namespace cvgeom
