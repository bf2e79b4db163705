// The SIMD kernels that convert samples to weighted floats and back, and sRGB to linear light and
// back.
//
// Each word holds one sample as a float, in memory order. With four channels, a lane is thus one
// pixel, whose last word is its alpha. Integer results are rounded half to even and saturated.
#include "simd.h"

#include "validity.h"

namespace cvgeom::CVGEOM_ISA {

// Returns the mask of the words that hold weights: every second under kNodata, every fourth under
// kPremultiplied, and none otherwise.
CVGEOM_INLINE Mask weight_words(WeightingMode mode) {
  static constexpr int32_t kPlaces[] = {0, 1, 0, 2, 0, 1, 0, 2};
  return greater(load(kPlaces), ints(mode == kNodata ? 0 : mode == kPremultiplied ? 1 : 2));
}

// Calls step(i) for each whole vector of samples, and prefetches those that follow.
template <class T, class Step>
CVGEOM_INLINE int for_samples(const T* source, int count, Step step) {
  ptrdiff_t i = 0;
  for (; i + 4 * kWords <= count; i += 4 * kWords) {
    repeat<(sizeof(T) + 1) / 2>(
        [&](int line) { prefetch(source + i + (1024 + 64 * line) / sizeof(T)); });
    repeat<4>([&](int k) { step(i + k * kWords); });
  }
  for (; i + kWords <= count; i += kWords) step(i);
  return int(i);
}

// Interleaves values and weights, and writes 2 * kWords floats.
CVGEOM_INLINE void store_pairs(float* out, Floats values, Floats weights) {
  const Ints a = as_ints(values), b = as_ints(weights);
  store_by_lane(reinterpret_cast<uint8_t*>(out), {zip_low<32>(a, b), zip_high<32>(a, b)});
}

template <class T>
CVGEOM_KERNEL int decode(const WeightingConstants* given, const uint8_t* bytes, int count,
                         float* out) {
  const WeightingConstants constants = *given;
  const T* const source = reinterpret_cast<const T*>(bytes);
  const auto samples = [=](ptrdiff_t i) { return load_samples(source + i); };
  const auto for_vectors = [&](auto step) { return for_samples(source, count, step); };
  if (constants.mode == kUnweighted) {
    return for_vectors([&](ptrdiff_t i) { store(out + i, as_ints(samples(i))); });
  }
  if (constants.mode == kPremultiplied) {
    const Ints is_alpha = weight_words(kPremultiplied), one = bit_and(is_alpha, as_ints(floats(1)));
    // Each lane is multiplied by (alpha, alpha, alpha, 1).
    static constexpr ByteMask kAlphaToColours([](int i) { return i < 12 ? 12 + i % 4 : 0x80; });
    return for_vectors([&](ptrdiff_t i) {
      const Floats v = samples(i);
      const Ints factors = bit_or(shuffle(as_ints(v), kAlphaToColours), one);
      Floats products = mul(v, as_floats(factors));
      if constexpr (kIsFloat<T>) {  // Under an alpha of 0, even a NaN or an infinity becomes 0.
        products = only(greater(bit_and(factors, ints(INT32_MAX)), ints(0)), products);
      }
      store(out + i, as_ints(products));
    });
  }
  return for_vectors([&](ptrdiff_t i) {
    const Floats v = samples(i);
    const Mask is_valid = valid_in<T>(constants, v);
    store_pairs(out + 2 * i, only(is_valid, v),
                select(is_valid, floats(1), floats(constants.nodata_weight)));
  });
}

template <class T>
CVGEOM_KERNEL int encode(const WeightingConstants* given, const float* in, int count,
                         uint8_t* out) {
  const WeightingConstants constants = *given;
  const auto write = [&](auto result) {
    constexpr int kStep = kBytes / sizeof(T);
    for (ptrdiff_t i = 0; i + kStep <= count; i += kStep) {
      const Ints v = narrow_in_order<T>([&](int k) { return result(i + k * kWords); });
      store(out + i * sizeof(T), v);
    }
    return count / kStep * kStep;
  };
  if (constants.mode == kUnweighted) return write([&](ptrdiff_t i) { return load_floats(in + i); });
  if (constants.mode == kPremultiplied) {
    return write([&, is_alpha = weight_words(kPremultiplied)](ptrdiff_t i) {
      const Floats v = load_floats(in + i), alpha = spread<3>(v);
      const Ints colour =
          bit_and(as_ints(div(v, alpha)), greater(alpha, floats(constants.min_weight)));
      return select(is_alpha, v, as_floats(colour));
    });
  }
  return write([&](ptrdiff_t i) {
    // Two vectors of (sum, weight) pairs are split into one of sums and one of weights.
    const Ints a = load(in + 2 * i), b = load(in + 2 * i + kWords);
    Floats weight = as_floats(order_packed(odd_words(a, b)));
    if (constants.nodata_weight) {
      weight =
          only(bit_and(greater(weight, floats(0.5f)), greater(floats(1.5f), weight)), floats(1));
    }
    return mean_of_valid<T>(constants, as_floats(order_packed(even_words(a, b))), weight);
  });
}

// Decodes kCount vectors of uint8 sRGB values, as `linear_of_byte` in srgb.pxd does. The vectors
// take each step together, so that their dependency chains overlap.
template <int kCount>
CVGEOM_INLINE void load_linear(const uint8_t* at, Floats (&linear)[kCount]) {
  Floats codes[kCount];
  repeat<kCount>([&](int k) {
    codes[k] = load_samples(at + k * kWords);
    linear[k] = floats(kCurve[0]);
  });
  repeat<kCurveTerms - 1>([&](int n) {
    repeat<kCount>([&](int k) { linear[k] = fused(linear[k], codes[k], floats(kCurve[n + 1])); });
  });
  repeat<kCount>([&](int k) {
    const Mask is_curved = greater(as_ints(codes[k]), as_ints(floats(kFirstCurved - 1)));
    const Floats straight = mul(codes[k], floats(kLinearPerCode));
    linear[k] = as_floats(select(is_curved, as_ints(linear[k]), as_ints(straight)));
  });
}

// Decodes uint8 sRGB to the same linear light as the scalar loop's table. Alpha keeps its value.
CVGEOM_KERNEL int decode_srgb_bytes(const WeightingConstants* constants, const uint8_t* codes,
                                    int count, float* out) {
  const Mask is_alpha = weight_words(constants->mode);
  const auto run = [&](auto has_alpha) {
    const auto decode_some = [&](ptrdiff_t i, auto& linear) {
      load_linear(codes + i, linear);
      for (Floats v : linear) {
        if constexpr (has_alpha) v = select(is_alpha, load_samples(codes + i), v);
        store(out + i, as_ints(v));
        i += kWords;
      }
    };
    Floats four[4], one[1];
    ptrdiff_t i = 0;
    for (; i + 4 * kWords <= count; i += 4 * kWords) {
      prefetch(codes + i + 1024);
      decode_some(i, four);
    }
    for (; i + kWords <= count; i += kWords) decode_some(i, one);
    return int(i);
  };
  return constants->mode == kPremultiplied ? run(std::true_type()) : run(std::false_type());
}

// Calls finish(i, base(i) ** exponent) for each whole vector, with the arithmetic of `power` in
// elementary.pxd. That dependency chain is too long for a core to overlap with the next, so it is
// cut into steps, and a batch of vectors takes each step together. After each step, `firsts` and
// `seconds` hold:
//
//   1. (rest - 1) / (rest + 1), and the logarithm of the base's power of two;
//   2. in `firsts`, the logarithm of the result;
//   3. its remainder modulo ln 2, and the result's power of two, in the low bits;
//   4. in `firsts`, the result.
template <class Base, class Finish>
CVGEOM_INLINE int for_powers(int count, float exponent, Base base, Finish finish) {
  constexpr double kLn2 = 0.693147180559945309417;
  constexpr int kBatch = 32;
  const Floats one = floats(1), rounder = floats(1.5f * (1 << 23)), ln2 = floats(float(kLn2));
  Floats firsts[kBatch], seconds[kBatch];
  for (ptrdiff_t start = 0; start + kWords <= count; start += kBatch * kWords) {
    const int vectors = count - start < kBatch * kWords ? int(count - start) / kWords : kBatch;
    for (int k = 0; k < vectors; ++k) {
      const Ints bits = as_ints(base(start + k * kWords));
      const Ints exponents = shift_right_signed(sub(bits, ints(0x3F3504F3)), 23);
      const Floats rest = as_floats(sub(bits, shift_left(exponents, 23)));
      firsts[k] = div(sub(rest, one), add(rest, one));
      seconds[k] = mul(to_floats(exponents), ln2);
    }
    for (int k = 0; k < vectors; ++k) {
      const Floats square = mul(firsts[k], firsts[k]);
      Floats series = floats(float(2.0 / 7));
      repeat<3>(
          [&](int n) { series = add(mul(series, square), floats(float(2.0 / (5 - 2 * n)))); });
      firsts[k] = mul(add(seconds[k], mul(firsts[k], series)), floats(exponent));
    }
    for (int k = 0; k < vectors; ++k) {
      seconds[k] = add(mul(firsts[k], floats(float(1 / kLn2))), rounder);
      firsts[k] = sub(firsts[k], mul(sub(seconds[k], rounder), ln2));
    }
    for (int k = 0; k < vectors; ++k) {
      static constexpr double kFactorials[] = {120, 24, 6, 2, 1, 1};
      Floats series = floats(float(1 / 720.0));
      repeat<6>(
          [&](int n) { series = add(mul(series, firsts[k]), floats(float(1 / kFactorials[n]))); });
      firsts[k] = as_floats(add(as_ints(series), shift_left(as_ints(seconds[k]), 23)));
    }
    for (int k = 0; k < vectors; ++k) finish(start + k * kWords, firsts[k]);
  }
  return count / kWords * kWords;
}

// Decodes sRGB floats to linear light in place, or encodes them. Alpha is left as it is.
CVGEOM_KERNEL int convert_srgb(const WeightingConstants* constants, bool encodes, float* samples,
                               int count) {
  const Floats black = floats(constants->black), full_scale = floats(constants->full_scale);
  const Mask is_alpha = weight_words(constants->mode);
  const auto constant = [](double value) { return floats(float(value)); };
  const auto is_curved = [&](Floats v, double last_straight) {
    return bit_and(greater(v, constant(last_straight)), greater(constant(kCurveLimit), v));
  };
  const auto at = [&](ptrdiff_t i) { return load_floats(samples + i); };
  const auto put = [&](ptrdiff_t i, Floats v) {
    store(samples + i, as_ints(select(is_alpha, at(i), v)));
  };
  if (encodes) {
    return for_powers(count, float(1 / kGamma), at, [&](ptrdiff_t i, Floats power) {
      const Floats curve = sub(mul(power, constant(1 + kCurveOffset)), constant(kCurveOffset));
      const Floats encoded = select(is_curved(at(i), kLinearLimit / kLinearSlope), curve,
                                    mul(at(i), constant(kLinearSlope)));
      put(i, add(mul(encoded, full_scale), black));
    });
  }
  const auto encoded = [&, reciprocal = floats(1 / constants->full_scale)](ptrdiff_t i) {
    return mul(sub(at(i), black), reciprocal);
  };
  const auto base = [&](ptrdiff_t i) {
    return mul(add(encoded(i), constant(kCurveOffset)), constant(1 / (1 + kCurveOffset)));
  };
  return for_powers(count, float(kGamma), base, [&](ptrdiff_t i, Floats power) {
    const Floats v = encoded(i);
    put(i, select(is_curved(v, kLinearLimit), power, mul(v, constant(1 / kLinearSlope))));
  });
}

CVGEOM_KERNEL int skip_strong(const WeightingConstants* constants, const float* in, int count) {
  const Mask is_weight = weight_words(constants->mode);
  const Floats min_weight = floats(constants->min_weight),
               weak_weight = floats(constants->weak_weight);
  int done = 0;
  for (; done + kWords <= count; done += kWords) {
    const Floats v = load_floats(in + done);
    if (bits_of(bit_and(is_weight, bit_and(greater(v, min_weight), greater(weak_weight, v)))))
      break;
  }
  return done;
}

// Calls add(at, weight) for each row of the sum, where `at` points to sample i of that row.
template <class T, class Add>
CVGEOM_INLINE void for_rows(const RowSum& row_sum, ptrdiff_t i, Add add) {
  const uint8_t* at = row_sum.top + i * sizeof(T);
  for (int row = 0; row < row_sum.rows; ++row, at += row_sum.stride) {
    prefetch(at + row_sum.rows * row_sum.stride);
    add(reinterpret_cast<const T*>(at), floats(row_sum.weights[row]));
  }
}

// Decodes rows of uint8 sRGB, which has no alpha, and stores their weighted sum in linear light.
CVGEOM_KERNEL void sum_linear(const RowSum* given) {
  const RowSum row_sum = *given;
  cover(row_sum.count, 4 * kWords, [&](ptrdiff_t i) {
    Floats sums[4] = {}, linear[4];
    for_rows<uint8_t>(row_sum, i, [&](const uint8_t* at, Floats weight) {
      load_linear(at, linear);
      repeat<4>([&](int k) { sums[k] = add(sums[k], mul(linear[k], weight)); });
    });
    repeat<4>([&](int k) { store(row_sum.sums + i + k * kWords, as_ints(sums[k])); });
  });
}

// Stores a pair for each column: the weighted sum of its valid samples, and the sum of their
// weights.
template <class T>
CVGEOM_KERNEL void sum_valid(const WeightingConstants* given_constants, const RowSum* given) {
  const WeightingConstants constants = *given_constants;
  const RowSum row_sum = *given;
  cover(row_sum.count, 2 * kWords, [&](ptrdiff_t i) {
    Floats sums[2] = {}, weights[2] = {};
    for_rows<T>(row_sum, i, [&](const T* at, Floats weight) {
      repeat<2>([&](int k) {
        const Floats v = load_samples(at + k * kWords);
        const Mask is_valid = valid_in<T>(constants, v);
        sums[k] = add(sums[k], mul(only(is_valid, v), weight));
        weights[k] = add(weights[k], only(is_valid, weight));
      });
    });
    repeat<2>(
        [&](int k) { store_pairs(row_sum.sums + 2 * (i + k * kWords), sums[k], weights[k]); });
  });
}

const WeightingKernels kWeightingKernels = {
    {decode<uint8_t>, decode<uint16_t>, decode<int16_t>, decode<float>},
    {encode<uint8_t>, encode<uint16_t>, encode<int16_t>, encode<float>},
    decode_srgb_bytes,
    convert_srgb,
    skip_strong,
    sum_linear,
    {sum_valid<uint8_t>, sum_valid<uint16_t>, sum_valid<int16_t>, sum_valid<float>},
};

}  // namespace cvgeom::CVGEOM_ISA
