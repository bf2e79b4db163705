// Samples to weighted floats and back, and sRGB to light and back.
#define CVGEOM_NARROW

#include "rows.h"

#include "validity.h"

namespace cvgeom::CVGEOM_ISA {

// The words that hold weights.
CVGEOM_INLINE Mask weights_of(Weights weights) {
  static constexpr int32_t kPlaces[] = {0, 1, 0, 2, 0, 1, 0, 2};
  return greater(load(kPlaces), ints(weights == kByValidity ? 0 : weights == kByAlpha ? 1 : 2));
}

// Calls step(i) for each whole block of this size. `source` is prefetched, if there is one.
template <class T = void, class Step>
CVGEOM_INLINE int for_whole(int count, int size, Step step, const T* source = nullptr) {
  ptrdiff_t i = 0;
  if constexpr (!std::is_void_v<T>) {
    for (; i + 4 * size <= count; i += 4 * size) {
      repeat<(sizeof(T) + 1) / 2>(
          [&](int line) { prefetch(source + i + (1024 + 64 * line) / sizeof(T)); });
      repeat<4>([&](int k) { step(i + k * size); });
    }
  }
  for (; i + size <= count; i += size) step(i);
  return count / size * size;
}

template <class T>
CVGEOM_KERNEL int decode(const Meaning* given, const uint8_t* bytes, int count, float* out) {
  const Meaning meaning = *given;
  const T* const source = reinterpret_cast<const T*>(bytes);
  const auto samples = [=](ptrdiff_t i) { return load_samples(source + i); };
  const auto for_vectors = [&](auto step) { return for_whole(count, kWords, step, source); };
  if (meaning.weights == kUnweighted) {
    return for_vectors([&](ptrdiff_t i) { store(out + i, as_ints(samples(i))); });
  }
  if (meaning.weights == kByAlpha) {
    const Ints is_alpha = weights_of(kByAlpha), one = bit_and(is_alpha, as_ints(floats(1)));
    static constexpr ByteMask kAlphaToColours([](int i) { return i < 12 ? 12 + i % 4 : 0x80; });
    return for_vectors([&](ptrdiff_t i) {
      const Floats v = samples(i);
      store(out + i, as_ints(mul(v, as_floats(bit_or(shuffle(as_ints(v), kAlphaToColours), one)))));
    });
  }
  return for_vectors([&](ptrdiff_t i) {
    const Floats v = samples(i);
    const Mask is_valid = valid_in<T>(meaning, v);
    const Ints value = bit_and(as_ints(v), is_valid);
    const Ints weight = bit_and(as_ints(floats(1)), is_valid);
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
    return mean_of_valid<T>(meaning, as_floats(order_packed(even_words(a, b))),
                            as_floats(order_packed(odd_words(a, b))));
  });
}

// From uint8, as its table has it. An alpha stays a level.
CVGEOM_KERNEL int decode_light(const Meaning* meaning, const uint8_t* levels, int count,
                               float* out) {
  const Mask is_alpha = weights_of(meaning->weights);
  const auto run = [&](auto has_alpha) {
    return for_whole(
        count, kWords,
        [&](ptrdiff_t i) {
          const Floats v = load_samples(levels + i);
          Floats curve = floats(kCurve[0]);
          repeat<kCurveTerms - 1>([&](int n) { curve = fused(curve, v, floats(kCurve[n + 1])); });
          Floats light =
              select(greater(floats(kFirstCurved), v), mul(v, floats(kLightOfALevel)), curve);
          if constexpr (has_alpha) light = select(is_alpha, v, light);
          store(out + i, as_ints(light));
        },
        levels);
  };
  return meaning->weights == kByAlpha ? run(std::true_type()) : run(std::false_type());
}

// Calls finish(i, base(i) to this power), as `power` in elementary.pxd has it. That is too long a
// chain for a core to overlap with the next, so a run of vectors takes each part together.
template <class Base, class Finish>
CVGEOM_INLINE int for_powers(int count, float exponent, Base base, Finish finish) {
  constexpr double kLn2 = 0.693147180559945309417;
  constexpr int kRun = 32;
  const Floats one = floats(1), rounder = floats(1.5f * (1 << 23)), ln2 = floats(float(kLn2));
  Floats firsts[kRun], seconds[kRun];
  for (ptrdiff_t start = 0; start + kWords <= count; start += kRun * kWords) {
    const int vectors = count - start < kRun * kWords ? int(count - start) / kWords : kRun;
    for (int k = 0; k < vectors; ++k) {
      const Ints bits = as_ints(base(start + k * kWords));
      const Ints twos = shift_right_signed(sub(bits, ints(0x3F3504F3)), 23);
      const Floats rest = as_floats(sub(bits, shift_left(twos, 23)));
      firsts[k] = div(sub(rest, one), add(rest, one));
      seconds[k] = mul(to_floats(twos), ln2);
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

CVGEOM_KERNEL int change_light(const Meaning* meaning, bool encodes, float* samples, int count) {
  const Floats black = floats(meaning->black), span = floats(meaning->span);
  const Mask is_alpha = weights_of(meaning->weights);
  const auto constant = [](double value) { return floats(float(value)); };
  const auto is_curved = [&](Floats v, double last_straight) {
    return bit_and(greater(v, constant(last_straight)), greater(constant(kLastCurved), v));
  };
  const auto at = [&](ptrdiff_t i) { return load_floats(samples + i); };
  const auto put = [&](ptrdiff_t i, Floats v) {
    store(samples + i, as_ints(select(is_alpha, at(i), v)));
  };
  if (encodes) {
    return for_powers(count, float(1 / kGamma), at, [&](ptrdiff_t i, Floats power) {
      const Floats curve = sub(mul(power, constant(1 + kCurveOffset)), constant(kCurveOffset));
      const Floats level = select(is_curved(at(i), kLastStraight / kStraightSlope), curve,
                                  mul(at(i), constant(kStraightSlope)));
      put(i, add(mul(level, span), black));
    });
  }
  const auto level = [&, shrink = floats(1 / meaning->span)](ptrdiff_t i) {
    return mul(sub(at(i), black), shrink);
  };
  const auto base = [&](ptrdiff_t i) {
    return mul(add(level(i), constant(kCurveOffset)), constant(1 / (1 + kCurveOffset)));
  };
  return for_powers(count, float(kGamma), base, [&](ptrdiff_t i, Floats power) {
    const Floats v = level(i);
    put(i, select(is_curved(v, kLastStraight), power, mul(v, constant(1 / kStraightSlope))));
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
    decode_light,
    change_light,
    skip_strong,
};

}  // namespace cvgeom::CVGEOM_ISA
