// These are the passes of a pyramid. Their scalar loop is in loops.pxd.
//
// The sums of uint8 are uint16. After both passes a sum is at most 255 * 256, so adding a half to
// round it cannot overflow. Ties round up. widen_rows and narrow_rows need count >= kBytes, and
// touch nothing past `count` samples.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

template <int kTaps, class Tap>
CVGEOM_INLINE Ints binomial(Tap tap) {
  const Ints ends = add16(tap(0), tap(kTaps - 1)), next = add16(tap(1), tap(kTaps - 2));
  if constexpr (kTaps == 4) {
    return add16(add16(ends, next), add16(next, next));
  } else {
    const Ints middle = tap(2);
    return add16(add16(ends, add16(middle, middle)), shift_left16(add16(next, middle), 2));
  }
}

// Interleaves the bytes of two rows, so that one dot8 weights both.
template <int kTaps>
CVGEOM_KERNEL void widen_rows(const uint8_t* const* given_rows, uint16_t* out, int count) {
  const uint8_t* rows[kTaps];
  repeat<kTaps>([&](int k) { rows[k] = given_rows[k]; });
  cover(count, kBytes, [&](int i) {
    const auto weighted = [&](auto zip) {
      const auto pair = [&](int k, int16_t weights) {
        return dot8(zip(load(rows[k] + i), load(rows[k + 1] + i)), shorts(weights));
      };
      if constexpr (kTaps == 4) return add16(pair(0, 0x0301), pair(2, 0x0103));
      else return add16(add16(pair(0, 0x0401), pair(2, 0x0406)), zip(load(rows[4] + i), ints(0)));
    };
    const Ints sums[] = {weighted([](Ints a, Ints b) { return zip_low<8>(a, b); }),
                         weighted([](Ints a, Ints b) { return zip_high<8>(a, b); })};
    store_by_lane(reinterpret_cast<uint8_t*>(out + i), sums);
  });
}

template <int kTaps>
CVGEOM_KERNEL void narrow_rows(const uint8_t* const* given_rows, uint8_t* out, int count) {
  constexpr int kShift = 2 * (kTaps - 1);
  const uint8_t* rows[kTaps];
  repeat<kTaps>([&](int k) { rows[k] = given_rows[k]; });
  const auto mean = [&](ptrdiff_t i) {
    const Ints sum = binomial<kTaps>([&](int k) { return load(rows[k] + 2 * i); });
    return shift_right16(add16(sum, shorts(1 << (kShift - 1))), kShift);
  };
  cover(count, kBytes,
        [&](int i) { store(out + i, order_packed(pack_uint8(mean(i), mean(i + kBytes / 2)))); });
}

// Runs the narrowing horizontal pass for one channel, at every second sum only. Each word holds one
// output, and one dot16 weights two of its taps. `sums` starts two sums before the first centre.
// The kernel reads up to three sums past the last centre, and reads as if there were kBytes outputs
// if there are fewer.
CVGEOM_KERNEL void halve_row(const uint16_t* sums, uint8_t* out, int count) {
  const auto means = [&](ptrdiff_t i) {
    const auto pair = [&](int k, int32_t weights) {
      return dot16(load(sums + 2 * i + k), ints(weights));
    };
    return shift_right(add(add(pair(0, 0x40001), pair(2, 0x40006)), add(pair(4, 1), ints(128))), 8);
  };
  const auto words = [&](ptrdiff_t i) {
    return order_packed(pack_int16(means(i), means(i + kWords)));
  };
  store_row<uint8_t>(out, count, [&](ptrdiff_t i) {
    return order_packed(pack_uint8(words(i), words(i + 2 * kWords)));
  });
}

// This is halve_row for sums of 32 or 64 bits. Each tap is the even or the odd sums of two vectors,
// which come out in the order of a pack. It reads as if there were a full vector of outputs.
template <class T, class Sum>
CVGEOM_KERNEL void halve_wide_row(const Sum* sums, uint8_t* out, int count) {
  const auto means = [&](ptrdiff_t x) {
    const auto tap = [&](int k) {
      const Sum* const at = sums + 2 * x + (k & ~1);
      const Ints a = load(at), b = load(at + kReals<T>);
      if constexpr (kIsDouble<T>) return as_doubles(k & 1 ? zip_high<64>(a, b) : zip_low<64>(a, b));
      else if constexpr (kIsFloat<T>) return as_floats(k & 1 ? odd_words(a, b) : even_words(a, b));
      else return k & 1 ? odd_words(a, b) : even_words(a, b);
    };
    const auto ends = add(tap(0), tap(4)), next = add(tap(1), tap(3)), middle = tap(2);
    if constexpr (std::is_floating_point_v<T>) {
      const auto total = add(add(ends, mul(next, broadcast(T(4)))), mul(middle, broadcast(T(6))));
      return order_packed(as_ints(mul(total, broadcast(T(1) / 256))));
    } else {
      const Ints total = add(add(ends, add(middle, middle)), shift_left(add(next, middle), 2));
      return order_packed(shift_right_signed(add(total, ints(128)), 8));
    }
  };
  store_row<T>(out, count, [&](ptrdiff_t x) {
    if constexpr (std::is_floating_point_v<T>) return means(x);
    else if constexpr (std::is_signed_v<T>)
      return order_packed(pack_int16(means(x), means(x + kWords)));
    else return order_packed(pack_uint16(means(x), means(x + kWords)));
  });
}

// The other passes and types have plain loops, which the compiler vectorises.

template <int kTaps, class Sum, class Tap>
CVGEOM_INLINE Sum binomial_of(Tap tap) {
  const auto at = [&](int k) { return static_cast<Sum>(tap(k)); };
  if constexpr (kTaps == 4) return static_cast<Sum>((at(0) + at(3)) + (at(1) + at(2)) * Sum(3));
  else return static_cast<Sum>((at(0) + at(4)) + (at(1) + at(3)) * Sum(4) + at(2) * Sum(6));
}

template <int kTaps, class T, class Sum>
CVGEOM_INLINE T mean_of(Sum total) {
  constexpr int kShift = 2 * (kTaps - 1);
  if constexpr (std::is_floating_point_v<T>) return total * (Sum(1) / (1 << kShift));
  else return static_cast<T>((total + (1 << (kShift - 1))) >> kShift);
}

template <int kTaps, class In, class Out, class Result>
CVGEOM_INLINE void for_columns(const BinomialPass& pass, Out* __restrict out, Result result) {
  const In* rows[kTaps];
  repeat<kTaps>([&](int k) { rows[k] = reinterpret_cast<const In*>(pass.rows[k]); });
  const ptrdiff_t count = pass.count;
  for (ptrdiff_t i = 0; i < count; ++i) out[i] = result([&](int k) { return rows[k][i]; });
}

template <class T, class Sum>
CVGEOM_KERNEL void double_row(const T* __restrict row, Sum* __restrict out, ptrdiff_t count) {
  for (ptrdiff_t x = 0; x < (count + 1) / 2; ++x) {
    out[2 * x] = binomial_of<4, Sum>([&](int k) { return row[x + (k + 1) / 2]; });
    out[2 * x + 1] = binomial_of<4, Sum>([&](int k) { return row[x + 1 + k / 2]; });
  }
}

// This is double_row for two to four channels of float32. A lane holds a pixel, and some samples of
// the next, which a later store overwrites. It reads and writes up to 64 bytes past the row.
CVGEOM_KERNEL void double_float_pixels(const float* row, uint8_t* out, ptrdiff_t count,
                                       ptrdiff_t channels) {
  for (ptrdiff_t i = 0; 2 * i < count; i += kLanes * channels) {
    const auto tap = [&](int k) {
      return as_floats(load_lanes([&](int lane) { return row + i + (lane + k) * channels; }));
    };
    const Floats middle = add(tap(1), tap(1)), right = add(tap(1), tap(2));
    const Floats even = add(add(tap(0), tap(2)), mul(middle, floats(3)));
    const Floats odd = add(right, mul(right, floats(3)));
    store_lanes(out + 8 * i, 4 * channels, {as_ints(even), as_ints(odd)});
  }
}

CVGEOM_KERNEL void two_float_rows(const uint8_t** rows, uint8_t* even, uint8_t* odd, int count) {
  const uint8_t *const above = rows[0], *const middle = rows[1], *const below = rows[3];
  cover(count, kWords, [&](ptrdiff_t i) {
    const Floats b = load_floats(middle + 4 * i), c = load_floats(below + 4 * i), lower = add(b, c);
    const Floats upper = add(add(load_floats(above + 4 * i), c), mul(add(b, b), floats(3)));
    store(even + 4 * i, as_ints(mul(upper, floats(1.f / 64))));
    store(odd + 4 * i, as_ints(mul(add(lower, mul(lower, floats(3))), floats(1.f / 64))));
  });
}

template <class T, class Sum>
CVGEOM_KERNEL bool add_rows_of(const BinomialPass& pass, uint8_t* out) {
  T* const samples = reinterpret_cast<T*>(out);
  Sum* const sums = reinterpret_cast<Sum*>(out);
  if (kIsFloat<T> && pass.kind == kDouble && pass.channels > 1) {
    const float* const row = reinterpret_cast<const float*>(pass.rows[0]);
    double_float_pixels(row, out, pass.count, pass.channels);
  } else if (pass.kind == kDouble) {
    double_row(reinterpret_cast<const T*>(pass.rows[0]), sums, pass.count);
  } else if (pass.kind == kHalve) {
    if (pass.count < kBytes / 2) return false;
    const Sum* const row = reinterpret_cast<const Sum*>(pass.rows[0]);
    if constexpr (kIsByte<T>) halve_row(row, out, pass.count);
    else halve_wide_row<T>(row, out, pass.count);
  } else {
    if (kIsByte<T> && pass.count < kBytes) return false;
    repeat<2>([&](auto more) {
      constexpr int kTaps = 4 + decltype(more)::value;
      const auto total = [](auto tap) { return binomial_of<kTaps, Sum>(tap); };
      if (pass.taps != kTaps) return;
      if constexpr (kIsByte<T>) {
        if (pass.kind == kWiden) widen_rows<kTaps>(pass.rows, sums, pass.count);
        else narrow_rows<kTaps>(pass.rows, out, pass.count);
      } else if (pass.kind == kWiden) {
        for_columns<kTaps, T>(pass, sums, total);
      } else {
        for_columns<kTaps, Sum>(pass, samples,
                                [&](auto tap) { return mean_of<kTaps, T>(total(tap)); });
      }
    });
  }
  return true;
}

static bool add_rows(Depth depth, const BinomialPass* pass, uint8_t* out) {
  switch (depth) {
    case kUint8: return add_rows_of<uint8_t, uint16_t>(*pass, out);
    case kUint16: return add_rows_of<uint16_t, int32_t>(*pass, out);
    case kInt16: return add_rows_of<int16_t, int32_t>(*pass, out);
    case kFloat32: return add_rows_of<float, float>(*pass, out);
    case kFloat64: return add_rows_of<double, double>(*pass, out);
    default: return false;
  }
}

const PyramidKernels kPyramidKernels = {add_rows, two_float_rows};

}  // namespace cvgeom::CVGEOM_ISA
