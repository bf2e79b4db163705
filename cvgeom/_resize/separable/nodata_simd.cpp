// This kernel masks nodata, filters vertically and then horizontally, and divides by the valid
// weight. Each word of a vector holds one output, as a float. It reads as far as two_taps.h says,
// and writes exactly `count` samples.
#include "nodata_simd.h"

#include "_convert/weighting/validity.h"
#include "_simd/separable/two_taps.h"

namespace cvgeom::CVGEOM_ISA {

// For the kWords outputs from x on, stores the weighted sum of the valid taps, and their weight.
template <int kSharing, class T>
CVGEOM_INLINE void sum_valid(const NodataRow& row, const WeightingConstants& constants, ptrdiff_t x,
                             float* sums, float* weights) {
  const TwoTaps<kSharing, T> taps(row.first + x);
  const FloatNeighbours upper = taps.in(reinterpret_cast<const T*>(row.upper));
  const FloatNeighbours lower = taps.in(reinterpret_cast<const T*>(row.lower));
  prefetch(row.upper + row.ahead + row.first[x] * ptrdiff_t(sizeof(T)));
  prefetch(row.lower + row.ahead + row.first[x] * ptrdiff_t(sizeof(T)));
  const ValidSums both =
      blend_valid<T>(constants, {{upper.left, lower.left}, {upper.right, lower.right}},
                     {floats(row.upper_weight), floats(row.lower_weight)},
                     {load_floats(row.lefts + x), load_floats(row.rights + x)});
  store(sums, as_ints(both.sum));
  store(weights, as_ints(both.weight));
}

// The division has its own loop. In one loop, the dependency chain would be too long for the CPU to
// overlap one iteration with the next.
template <class T>
CVGEOM_KERNEL void blend(const NodataRow* given) {
  constexpr int kRun = 256;
  const NodataRow row = *given;
  const WeightingConstants constants = *row.constants;
  alignas(kBytes) float sums[kRun], weights[kRun];
  // Even a short row reads enough of these for a full vector of samples.
  for (int i = 0; i < kBytes; ++i) sums[i] = weights[i] = 0;
  for (ptrdiff_t start = 0; start < row.count; start += kRun) {
    const int count = row.count - start < kRun ? int(row.count - start) : kRun;
    with_constant<4, 2>(row.sharing, [&](auto sharing) {
      for (ptrdiff_t i = 0; i < count; i += kWords) {
        sum_valid<decltype(sharing)::value, T>(row, constants, start + i, sums + i, weights + i);
      }
    });
    store_row<T>(row.out + start * sizeof(T), count, [&](ptrdiff_t i) {
      return narrow_in_order<T>([&](int k) {
        const ptrdiff_t at = i + k * kWords;
        return mean_of_valid<T>(constants, load_floats(sums + at), load_floats(weights + at));
      });
    });
  }
}

const NodataResizeKernels kNodataResizeKernels = {
    {blend<uint8_t>, blend<uint16_t>, blend<int16_t>, blend<float>}};

}  // namespace cvgeom::CVGEOM_ISA
