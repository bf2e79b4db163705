// The blob's row converter shares these structs with its SIMD kernels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// With 1 to 4 channels, the means and scales repeat after kPeriod samples. A pattern is padded, so
// that a vector can be loaded from any place in the period.
constexpr int kPeriod = 12;
constexpr int kPatternCapacity = kPeriod + 8;

// Sample i becomes (sample - means[i % kPeriod]) * scales[i % kPeriod].
struct Pattern {
  float means[kPatternCapacity], scales[kPatternCapacity];
  double double_scales[kPatternCapacity];
  int needs_double;  // A float cannot hold one of the scales.
};

// This drives the kernel that makes the usual blob, float32 from uint8, in one step. Each lane
// loads four pixels. Each mask widens four of their samples to 32 bits: one channel of all four
// pixels if is_planar, and otherwise the next four samples in memory.
struct Widening {
  int channels, is_planar;
  ptrdiff_t plane_bytes;
  uint8_t masks[4][16];
  float means[4][4], scales[4][4];
};
constexpr int kFewestWidened = 8;  // `widen` needs at least this many pixels.

// Pixels have up to 4 samples of up to 4 bytes. Each kernel may read 160 bytes past them, and
// `split` and `swap` may write a vector past their results.
struct BlobKernels {
  void (*widen)(const Widening*, const uint8_t* pixels, int count, uint8_t* out);
  // `mask` gathers channel c of a lane's first 4 / sample_bytes pixels into word c.
  void (*split)(const uint8_t* pixels, int count, int channels, int sample_bytes,
                const uint8_t* mask, uint8_t* planes, ptrdiff_t plane_bytes);
  // `mask` rearranges as many whole pixels as a lane holds.
  void (*swap)(const uint8_t* pixels, int count, int pixel_bytes, const uint8_t* mask,
               uint8_t* out);
  void (*to_float32s[kSimdDepths])(const Pattern*, const uint8_t*, int count, uint8_t* out);
  void (*to_float16s[kSimdDepths])(const Pattern*, const uint8_t*, int count, uint8_t* out);
};
CVGEOM_KERNELS(BlobKernels, blob_kernels)

}  // namespace cvgeom
