// Samples to weighted floats and back, and sRGB to light and back.
#define CVGEOM_NARROW

#include "rows.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

CVGEOM_INLINE Floats select(Mask mask, Floats yes, Floats no) {
  return as_floats(select(mask, as_ints(yes), as_ints(no)));
}

// The words that hold weights.
CVGEOM_INLINE Mask weights_of(Weights weights) {
  static constexpr int32_t kPlaces[] = {0, 1, 0, 2, 0, 1, 0, 2};
  return greater(load(kPlaces), ints(weights == kByValidity ? 0 : weights == kByAlpha ? 1 : 2));
}

template <class Step>
CVGEOM_INLINE int for_whole(int count, int size, Step step) {
  for (ptrdiff_t i = 0; i + size <= count; i += size) step(i);
  return count / size * size;
}

template <class T>
CVGEOM_KERNEL int decode(const Meaning* given, const uint8_t* bytes, int count, float* out) {
  const Meaning meaning = *given;
  const auto samples = [=](ptrdiff_t i) {
    if constexpr (kIsFloat<T>) prefetch(bytes + i * sizeof(T) + 1024);
    return load_samples(reinterpret_cast<const T*>(bytes) + i);
  };
  if (meaning.weights == kUnweighted) {
    return for_whole(count, kWords, [&](ptrdiff_t i) { store(out + i, as_ints(samples(i))); });
  }
  if (meaning.weights == kByAlpha) {
    const Ints is_alpha = weights_of(kByAlpha), one = bit_and(is_alpha, as_ints(floats(1)));
    static constexpr ByteMask kAlphaToColours([](int i) { return i < 12 ? 12 + i % 4 : 0x80; });
    return for_whole(count, kWords, [&](ptrdiff_t i) {
      const Floats v = samples(i);
      store(out + i, as_ints(mul(v, as_floats(bit_or(shuffle(as_ints(v), kAlphaToColours), one)))));
    });
  }
  return for_whole(count, kWords, [&](ptrdiff_t i) {
    const Ints v = as_ints(samples(i));
    const Ints past = sub(bit_and(v, ints(meaning.kept)), ints(meaning.first));
    const Mask is_valid = greater(min_unsigned(past, ints(meaning.more + 1)), ints(meaning.more));
    const Ints value = bit_and(v, is_valid), weight = bit_and(as_ints(floats(1)), is_valid);
    store_by_lane(reinterpret_cast<uint8_t*>(out + 2 * i),
                  {zip_low<32>(value, weight), zip_high<32>(value, weight)});
  });
}

template <class T>
CVGEOM_KERNEL int encode(const Meaning* given, const float* in, int count, uint8_t* out) {
  const Meaning meaning = *given;
  const auto write = [&](auto result) {
    return for_whole(count, kBytes / sizeof(T), [&](ptrdiff_t i) {
      const Ints v = narrow_in_order<T>([&](int k) { return result(i + k * kWords); });
      store(out + i * sizeof(T), v);
    });
  };
  if (meaning.weights == kUnweighted)
    return write([&](ptrdiff_t i) { return load_floats(in + i); });
  if (meaning.weights == kByAlpha) {
    return write([&, is_alpha = weights_of(kByAlpha)](ptrdiff_t i) {
      const Floats v = load_floats(in + i), alpha = spread<3>(v);
      const Ints colour = bit_and(as_ints(div(v, alpha)), greater(alpha, floats(meaning.least)));
      return select(is_alpha, v, as_floats(colour));
    });
  }
  return write([&](ptrdiff_t i) {
    const Ints a = load(in + 2 * i), b = load(in + 2 * i + kWords);
    const Floats weight = as_floats(order_packed(odd_words(a, b)));
    Floats value = div(as_floats(order_packed(even_words(a, b))), weight);
    if constexpr (!kIsFloat<T>) {
      const Mask is_apart =
          either(greater(floats(meaning.near), value), greater(value, floats(meaning.far)));
      const Mask is_below = greater(floats(meaning.nodata), value);
      value =
          select(is_apart, value, select(is_below, floats(meaning.below), floats(meaning.above)));
    }
    return select(greater(weight, floats(meaning.least)), value, floats(meaning.nodata));
  });
}

// As `power` in elementary.pxd.
CVGEOM_INLINE Floats power(Floats x, float exponent) {
  constexpr double kLn2 = 0.693147180559945309417;
  const Floats one = floats(1), rounder = floats(1.5f * (1 << 23)), ln2 = floats(float(kLn2));
  const Ints twos = shift_right_signed(sub(as_ints(x), ints(0x3F3504F3)), 23);
  const Floats rest = as_floats(sub(as_ints(x), shift_left(twos, 23)));
  const Floats ratio = div(sub(rest, one), add(rest, one)), square = mul(ratio, ratio);
  Floats series = floats(float(2.0 / 7));
  repeat<3>([&](int n) { series = add(mul(series, square), floats(float(2.0 / (5 - 2 * n)))); });
  const Floats log = mul(add(mul(to_floats(twos), ln2), mul(ratio, series)), floats(exponent));
  const Floats shifted = add(mul(log, floats(float(1 / kLn2))), rounder);
  const Floats part = sub(log, mul(sub(shifted, rounder), ln2));
  static constexpr double kFactorials[] = {120, 24, 6, 2, 1, 1};
  series = floats(float(1 / 720.0));
  repeat<6>([&](int n) { series = add(mul(series, part), floats(float(1 / kFactorials[n]))); });
  return as_floats(add(as_ints(series), shift_left(as_ints(shifted), 23)));
}

CVGEOM_KERNEL int change_light(const Meaning* given, bool encodes, float* samples, int count) {
  const Meaning meaning = *given;
  const auto constant = [](double value) { return floats(float(value)); };
  const auto is_curved = [&](Floats v, double last_straight) {
    return bit_and(greater(v, constant(last_straight)), greater(constant(kLastCurved), v));
  };
  const auto change = [&, is_alpha = weights_of(meaning.weights)](auto changed) {
    return for_whole(count, kWords, [&](ptrdiff_t i) {
      const Floats v = load_floats(samples + i);
      store(samples + i, as_ints(select(is_alpha, v, changed(v))));
    });
  };
  if (encodes) {
    return change([&](Floats v) {
      const Floats curve = mul(power(v, float(1 / kGamma)), constant(1 + kCurveOffset));
      v = select(is_curved(v, kLastStraight / kStraightSlope), sub(curve, constant(kCurveOffset)),
                 mul(v, constant(kStraightSlope)));
      return add(mul(v, floats(meaning.span)), floats(meaning.black));
    });
  }
  return change([&, shrink = floats(1 / meaning.span)](Floats v) {
    v = mul(sub(v, floats(meaning.black)), shrink);
    const Floats base = mul(add(v, constant(kCurveOffset)), constant(1 / (1 + kCurveOffset)));
    return select(is_curved(v, kLastStraight), power(base, float(kGamma)),
                  mul(v, constant(1 / kStraightSlope)));
  });
}

CVGEOM_KERNEL int skip_strong(const Meaning* meaning, const float* in, int count) {
  const Mask is_weight = weights_of(meaning->weights);
  const Floats least = floats(meaning->least), weak = floats(meaning->weak);
  int done = 0;
  for (; done + kWords <= count; done += kWords) {
    const Floats v = load_floats(in + done);
    if (bits_of(bit_and(is_weight, bit_and(greater(v, least), greater(weak, v))))) break;
  }
  return done;
}

const WeightingRows kWeightingRows = {
    {decode<uint8_t>, decode<uint16_t>, decode<int16_t>, decode<float>},
    {encode<uint8_t>, encode<uint16_t>, encode<int16_t>, encode<float>},
    change_light,
    skip_strong,
};

}  // namespace cvgeom::CVGEOM_ISA
