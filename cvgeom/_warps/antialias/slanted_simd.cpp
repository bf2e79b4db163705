// These are the antialiased warp's SIMD kernels for slanted footprints. `sum_slanted` adds up some
// rows of any pixel, and `filter_slanted` does all the work for a batch of the usual pixels.
//
// All sums are float32, in the order of the scalar loops.
#include "slanted_simd.h"

#include "curve_vectors.h"

namespace cvgeom::CVGEOM_ISA {

constexpr float kNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};

// These three return the product of the filter at its two arguments.
struct LinearPair {
  explicit LinearPair(const Curve&) {}
  Floats operator()(Floats x, Floats y) const { return mul(linear_at(x), linear_at(y)); }
};

struct CubicPair {
  Floats a;
  explicit CubicPair(const Curve& curve) : a(floats(curve.a)) {}
  Floats operator()(Floats x, Floats y) const { return mul(cubic_at(x, a), cubic_at(y, a)); }
};

struct PolynomialPair {
  const Curve& curve;
  explicit PolynomialPair(const Curve& given) : curve(given) {}
  Floats operator()(Floats x, Floats y) const {
    const Floats per_square = floats(curve.per_square), half = floats(0.5f);
    const Floats u = linear_at(mul(mul(x, x), per_square)), s = sub(u, half);
    const Floats v = linear_at(mul(mul(y, y), per_square)), t = sub(v, half), both = mul(u, v);
    Floats first = floats(curve.series[0]), second = first;
    const auto add_term = [&](int term) {
      first = fused(first, s, floats(curve.series[term]));
      second = fused(second, t, floats(curve.series[term]));
    };
    repeat<kFewestTerms - 1>([&](int term) { add_term(term + 1); });
    for (int term = kFewestTerms; term < curve.terms; ++term) add_term(term);
    return mul(mul(first, second), mul(both, both));
  }
};

// Adds up kVectors vectors of samples from `sample` on, which belong to the kWords taps from `tap`
// on. A word of the weights holds one tap, and is then copied to the words of that tap's samples.
template <class T, class Pair, int kVectors>
CVGEOM_INLINE void sum_block(const SlantedRows& rows, const Curve& curve, int tap, int sample) {
  const Pair weigh(curve);
  const float* const firsts = static_cast<const float*>(rows.firsts[0]);
  const float* const seconds = static_cast<const float*>(rows.firsts[1]);
  float* const out = static_cast<float*>(rows.sums) + sample;
  float* const totals = static_cast<float*>(rows.totals) + tap;
  const int past_tap = sample - tap * rows.channels;
  const Floats numbers = load_floats(kNumbers), taps = add(numbers, floats(float(tap)));
  const Floats first = mul(taps, floats(float(rows.steps[0])));
  const Floats second = mul(taps, floats(float(rows.steps[1]))), gain = floats(float(rows.gain));
  Floats sums[kVectors], total = rows.resumes ? load_floats(totals) : floats(0);
  Ints owners[kVectors];
  repeat<kVectors>([&](int k) {
    const Floats middles = add(numbers, floats(past_tap + k * kWords + 0.5f));
    owners[k] = to_ints(floor(mul(middles, floats(rows.per_channel))));
    sums[k] = rows.resumes ? load_floats(out + k * kWords) : floats(0);
  });
  const T* const corner = reinterpret_cast<const T*>(rows.corner) + sample;
  for (int row = 0; row < rows.count; ++row) {
    const Floats weights =
        mul(weigh(add(floats(firsts[row]), first), add(floats(seconds[row]), second)), gain);
    const T* const at =
        reinterpret_cast<const T*>(reinterpret_cast<const uint8_t*>(corner) + rows.offsets[row]);
    total = add(total, weights);
    repeat<kVectors>([&](int k) {
      const Floats weight = pick_words(weights, owners[k]);
      Floats samples = load_samples(at + k * kWords);
      if constexpr (kIsFloat<T>) {  // A NaN beside the footprint must not count.
        const Mask counts = greater(bit_and(as_ints(weight), ints(INT32_MAX)), ints(0));
        samples = as_floats(bit_and(as_ints(samples), counts));
      }
      sums[k] = add(sums[k], mul(samples, weight));
    });
  }
  repeat<kVectors>([&](int k) { store(out + k * kWords, as_ints(sums[k])); });
  if (!past_tap) store(totals, as_ints(total));
}

template <class T, class Pair>
CVGEOM_KERNEL void sum_spans(const SlantedRows& rows, const Curve& curve) {
  for (int tap = 0; tap < rows.span; tap += kWords) {
    const int end = (tap + kWords < rows.span ? tap + kWords : rows.span) * rows.channels;
    for (int sample = tap * rows.channels; sample < end; sample += 4 * kWords) {
      const int left = end - sample;
      if (left <= kWords) sum_block<T, Pair, 1>(rows, curve, tap, sample);
      else if (left <= 2 * kWords) sum_block<T, Pair, 2>(rows, curve, tap, sample);
      else if (left <= 3 * kWords) sum_block<T, Pair, 3>(rows, curve, tap, sample);
      else sum_block<T, Pair, 4>(rows, curve, tap, sample);
    }
  }
}

template <class T>
constexpr auto summer_for(const Curve& curve) {
  return curve.is_cubic ? sum_spans<T, CubicPair>
         : curve.terms  ? sum_spans<T, PolynomialPair>
                        : sum_spans<T, LinearPair>;
}

template <class T>
CVGEOM_KERNEL void sum_slanted(const SlantedRows* rows, const Curve* curve) {
  summer_for<T> (*curve)(*rows, *curve);
}

// Finds the spans of `count` rows from `top` on, a row in each word, as `place_span` in slanted.pxi
// does. It fills whole vectors of `starts` and `firsts`.
CVGEOM_INLINE void place_spans(const FootprintBatch& pixels, int i, int top, int count,
                               int32_t* starts, float (*firsts)[kMaxSlantedRows]) {
  const Slant& slant = pixels.slants[i];
  const float left = pixels.distances[0][i], above = pixels.distances[1][i];
  const Floats first_start = floats(slant.slope * above - slant.half_span - left + 1);
  const Ints last = ints(pixels.taps[0][i] - slant.span);
  for (int j = 0; j < count; j += kWords) {
    const Floats rows = add(load_floats(kNumbers), floats(float(top + j)));
    const Ints free = to_ints(floor(add(first_start, mul(rows, floats(slant.slope)))));
    const Ints start = min_unsigned(bit_and(free, greater(free, ints(0))), last);
    const Floats x = add(floats(left), to_floats(start)), y = add(floats(above), rows);
    store(starts + j, start);
    repeat<2>([&](int k) {
      store(firsts[k] + j,
            as_ints(add(mul(floats(slant.back[2 * k]), x), mul(floats(slant.back[2 * k + 1]), y))));
    });
  }
}

// Filters a batch. It adds up the rows of kWords pixels before it adds up their spans, so that the
// sums of several pixels overlap in the core. In that last step a lane holds one pixel's channels.
template <class T>
CVGEOM_KERNEL void filter_slanted(const FootprintBatch* pixels) {
  float firsts[2][kMaxSlantedRows];
  float sums[kWords][4 * kMaxBatchTaps + kWords], totals[kWords][kMaxBatchTaps + kWords];
  int32_t starts[kMaxSlantedRows];
  ptrdiff_t offsets[kMaxSlantedRows];
  const ptrdiff_t channels = pixels->channels, stride = pixels->stride;
  const auto sum_rows = summer_for<T>(*pixels->curve);
  SlantedRows rows = {};
  rows.channels = int(channels), rows.per_channel = 1.0f / channels, rows.offsets = offsets;
  rows.firsts[0] = firsts[0], rows.firsts[1] = firsts[1];
  for (int first = 0; first < pixels->count; first += kWords) {
    const int end = first + kWords < pixels->count ? first + kWords : pixels->count;
    for (int i = first; i < end; ++i) {
      const Slant& slant = pixels->slants[i];
      rows.span = slant.span, rows.gain = slant.gain, rows.corner = pixels->corners[i];
      rows.steps[0] = slant.back[0], rows.steps[1] = slant.back[2];
      rows.sums = sums[i - first], rows.totals = totals[i - first];
      for (int top = 0, height = pixels->taps[1][i]; top < height; top += kMaxSlantedRows) {
        rows.count = height - top < kMaxSlantedRows ? height - top : kMaxSlantedRows;
        rows.resumes = top;
        place_spans(*pixels, i, top, rows.count, starts, firsts);
        for (int j = 0; j < rows.count; ++j)
          offsets[j] = (top + j) * stride + starts[j] * channels * sizeof(T);
        sum_rows(rows, *pixels->curve);
      }
    }
    for (int i = first; i < end; ++i) {
      float total = 0, result[kWords];
      Floats sum = floats(0);
      for (int tap = 0; tap < pixels->slants[i].span; ++tap) {
        total += totals[i - first][tap];
        sum =
            add(sum, as_floats(load_lanes([&](int) { return sums[i - first] + tap * channels; })));
      }
      const Floats means = mul(sum, floats(1 / total));
      store(result, as_ints(kIsFloat<T> ? saturated(means, sum) : means));
      copy_few(pixels->results[i], result, channels * sizeof(float) & 31);
    }
  }
}

const SlantedKernels kSlantedKernels = {
    {sum_slanted<uint8_t>, sum_slanted<uint16_t>, sum_slanted<int16_t>, sum_slanted<float>},
    {filter_slanted<uint8_t>, filter_slanted<uint16_t>, filter_slanted<int16_t>,
     filter_slanted<float>},
};

}  // namespace cvgeom::CVGEOM_ISA
