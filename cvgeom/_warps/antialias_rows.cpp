// The pass down the taps of one pixel of an antialiased warp.
#define CVGEOM_NARROW

#include "antialias_rows.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

template <class T, int kVectors>
CVGEOM_INLINE void sum_block(const Stack* stack, ptrdiff_t i) {
  const float* const weights = static_cast<const float*>(stack->weights);
  float* const out = static_cast<float*>(stack->sums) + i;
  const uint8_t* row = stack->top + i * sizeof(T);
  Floats sums[kVectors];
  repeat<kVectors>(
      [&](int k) { sums[k] = stack->resumes ? load_floats(out + k * kWords) : floats(0); });
  for (int y = 0; y < stack->rows; ++y, row += stack->stride) {
    repeat<kVectors>([&](int k) {
      const Floats samples = load_samples(reinterpret_cast<const T*>(row) + k * kWords);
      sums[k] = add(sums[k], mul(samples, floats(weights[y])));
    });
  }
  repeat<kVectors>([&](int k) { store(out + k * kWords, as_ints(sums[k])); });
}

template <class T>
CVGEOM_KERNEL void sum_columns(const Stack* stack) {
  ptrdiff_t i = 0;
  for (; stack->count - i > 3 * kWords; i += 4 * kWords) sum_block<T, 4>(stack, i);
  if (stack->count - i > 2 * kWords) sum_block<T, 3>(stack, i);
  else if (stack->count - i > kWords) sum_block<T, 2>(stack, i);
  else if (stack->count > i) sum_block<T, 1>(stack, i);
}

const AntialiasWarpRows kAntialiasWarpRows = {
    {sum_columns<uint8_t>, sum_columns<uint16_t>, sum_columns<int16_t>, sum_columns<float>},
};

}  // namespace cvgeom::CVGEOM_ISA
