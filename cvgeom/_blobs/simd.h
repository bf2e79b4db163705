// What a blob's converter shares with its vector kernels.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// The numbers of 1 to 4 channels all repeat after kPeriod samples. A load may start at any of them.
constexpr int kPeriod = 12;
constexpr int kPatternCapacity = kPeriod + 8;

// Sample i becomes (sample - means[i % kPeriod]) * scales[i % kPeriod].
struct Pattern {
  float means[kPatternCapacity], scales[kPatternCapacity];
  double wide_scales[kPatternCapacity];
  int is_wide;  // a float cannot hold one of the scales
};

// The usual blob, of float32 from uint8, in one step. A lane loads four pixels, and each of up to
// four masks widens four of their samples: those of one channel if is_planar, else the next four.
struct Widening {
  int channels, is_planar;
  ptrdiff_t plane_bytes;
  uint8_t masks[4][16];
  float means[4][4], scales[4][4];
};
constexpr int kFewestWidened = 8;  // pixels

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
  void (*to_singles[kVectorDepths])(const Pattern*, const uint8_t*, int count, uint8_t* out);
  void (*to_float16s[kVectorDepths])(const Pattern*, const uint8_t*, int count, uint8_t* out);
};
CVGEOM_KERNELS(BlobKernels, blob_kernels)

}  // namespace cvgeom
