// These are the antialiased warp's SIMD kernels for separable filters. `sum_columns` is the
// vertical pass of any pixel, and `filter` does all the work for a batch of the usual pixels.
//
// All sums are float32, in the order of the scalar loops. The Weighting rounds them later.
#include "simd.h"

#include "curve_vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Sums kVectors vectors of columns, from sample i on, over all rows. A word holds one column's sum.
// The rows' weights lie kApart floats apart.
template <class T, int kApart, int kVectors>
CVGEOM_INLINE void sum_block(const TapRectangle& rectangle, ptrdiff_t i) {
  const float* const weights = static_cast<const float*>(rectangle.weights);
  float* const out = static_cast<float*>(rectangle.sums) + i;
  const uint8_t* row = rectangle.top + i * sizeof(T);
  Floats sums[kVectors];
  repeat<kVectors>(
      [&](int k) { sums[k] = rectangle.resumes ? load_floats(out + k * kWords) : floats(0); });
  for (int y = 0; y < rectangle.rows; ++y, row += rectangle.stride) {
    repeat<kVectors>([&](int k) {
      const Floats samples = load_samples(reinterpret_cast<const T*>(row) + k * kWords);
      sums[k] = add(sums[k], mul(samples, floats(weights[y * kApart])));
    });
  }
  repeat<kVectors>([&](int k) { store(out + k * kWords, as_ints(sums[k])); });
}

// Sums all columns in whole vectors, so it may read and write up to kColumnsOverrun past `count`.
template <class T, int kApart>
CVGEOM_INLINE void sum_rows(const TapRectangle& rectangle) {
  ptrdiff_t i = 0;
  for (; rectangle.count - i > 3 * kWords; i += 4 * kWords) sum_block<T, kApart, 4>(rectangle, i);
  if (rectangle.count - i > 2 * kWords) sum_block<T, kApart, 3>(rectangle, i);
  else if (rectangle.count - i > kWords) sum_block<T, kApart, 2>(rectangle, i);
  else if (rectangle.count > i) sum_block<T, kApart, 1>(rectangle, i);
}

template <class T>
CVGEOM_KERNEL void sum_columns(const TapRectangle* rectangle) {
  sum_rows<T, 1>(*rectangle);
}

// Computes one axis's weights for the kWords pixels from `first` on, and returns their totals, as
// `weigh_taps` and `total_of` in weights.pxd do. Each tap gets a vector, with one pixel in each
// word.
CVGEOM_INLINE Floats weigh(const FootprintBatch* pixels, int axis, int first, int count,
                           float* weights) {
  const Floats a = floats(pixels->curve->a);
  const Floats distance = load_floats(pixels->distances[axis] + first);
  const Floats step = load_floats(pixels->steps[axis] + first);
  const int32_t* const taps = pixels->taps[axis] + first;
  const Floats gain = mul(step, floats(0.5f));
  int most = 0;
  for (int i = 0; i < count; ++i) most = taps[i] > most ? taps[i] : most;
  Floats total = floats(0);
  for (int tap = 0; tap < most; ++tap) {
    const Floats away = add(distance, mul(to_floats(ints(tap)), step));
    const Floats weight = mul(pixels->curve->is_cubic ? cubic_at(away, a) : linear_at(away), gain);
    store(weights + tap * kWords, as_ints(weight));
    total = add(total, as_floats(bit_and(as_ints(weight), greater(load(taps), ints(tap)))));
  }
  return total;
}

// Filters a batch. It does the vertical pass for kWords pixels before their horizontal pass, so
// that the sums of several pixels overlap in the core. In the horizontal pass of two to four
// channels, a lane holds one pixel's channels.
template <class T>
CVGEOM_KERNEL void filter(const FootprintBatch* pixels) {
  float x_weights[kMaxBatchTaps * kWords], y_weights[kMaxBatchTaps * kWords], reciprocals[kWords];
  float sums[kWords][4 * kMaxBatchTaps + kWords];
  const int channels = pixels->channels;
  for (int first = 0; first < pixels->count; first += kWords) {
    const int count = pixels->count - first < kWords ? pixels->count - first : kWords;
    const Floats total =
        mul(weigh(pixels, 0, first, count, x_weights), weigh(pixels, 1, first, count, y_weights));
    store(reciprocals, as_ints(div(floats(1), total)));
    for (int i = 0; i < count; ++i) {
      const int samples = pixels->taps[0][first + i] * channels, rows = pixels->taps[1][first + i];
      prefetch(pixels->corners[first + i] + (rows + 3) * pixels->stride);
      sum_rows<T, kWords>(
          {pixels->corners[first + i], pixels->stride, y_weights + i, rows, samples, 0, sums[i]});
    }
    for (int i = 0; i < count; ++i) {
      const int taps = pixels->taps[0][first + i];
      if (channels == 1) {
        float sum = 0;
        for (int tap = 0; tap < taps; ++tap) sum += sums[i][tap] * x_weights[tap * kWords + i];
        const float mean = sum * reciprocals[i];
        *pixels->results[first + i] = kIsFloat<T> ? saturated(mean, sum) : mean;
        continue;
      }
      Floats sum = floats(0);
      for (int tap = 0; tap < taps; ++tap) {
        const Floats column = as_floats(load_lanes([&](int) { return sums[i] + tap * channels; }));
        sum = add(sum, mul(column, floats(x_weights[tap * kWords + i])));
      }
      float result[kWords];
      const Floats means = mul(sum, floats(reciprocals[i]));
      store(result, as_ints(kIsFloat<T> ? saturated(means, sum) : means));
      copy_few(pixels->results[first + i], result, channels * sizeof(float) & 31);
    }
  }
}

const AntialiasKernels kAntialiasKernels = {
    {filter<uint8_t>, filter<uint16_t>, filter<int16_t>, filter<float>},
    {sum_columns<uint8_t>, sum_columns<uint16_t>, sum_columns<int16_t>, sum_columns<float>},
};

}  // namespace cvgeom::CVGEOM_ISA
