// These SIMD kernels compute where in the source the pixels of a span lie.
//
// A vector holds one coordinate of kWords consecutive pixels, one in each 32-bit word. In float64
// that takes two vectors. Kernels write whole vectors, for which a span's arrays have padding. A
// kernel that returns false has met a position out of its range, and the caller takes a slower way.
#include "simd.h"

#include "_simd/vectors.h"
#include "span_vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Calls body(flags) with a compile-time constant: 0 for nearest, and otherwise kKeepFractions.
template <class Body>
CVGEOM_INLINE void with_locate_flags(const Frame& frame, Body body) {
  if (frame.rounding.shift == kFractionBits) body(std::integral_constant<int, 0>());
  else body(std::integral_constant<int, kKeepFractions>());
}

// Locates the sums of each column's term and the row's term. The rounding must not be to even. Both
// terms are within kPositionLimit, so their sum cannot overflow.
CVGEOM_KERNEL void locate_affine(const Points* columns, const AffineTerm* row, const Frame* frame,
                                 Span* span) {
  const Rounding& rule = frame->rounding;
  const CoordinateVector x_term = {ints(row->x), ints(row->x_fraction + rule.bias)};
  const CoordinateVector y_term = {ints(row->y), ints(row->y_fraction + rule.bias)};
  const auto sum = [kept = ints(kOne - (1 << rule.shift))](CoordinateVector a, CoordinateVector b) {
    const Ints fraction = add(a.fraction, b.fraction);
    return CoordinateVector{add(add(a.integer, b.integer), shift_right(fraction, kFractionBits)),
                            bit_and(fraction, kept)};
  };
  with_locate_flags(*frame, [&](auto flags) {
    locate_from<flags>(*frame, true, span, [&](ptrdiff_t i, bool) {
      return PositionVector{sum(load_coordinates(columns->x + i, columns->x_fraction + i), x_term),
                            sum(load_coordinates(columns->y + i, columns->y_fraction + i), y_term)};
    });
  });
}

// Sets two vectors of doubles to the column numbers left ... left + kWords - 1. They are
// interleaved so that even_words of the two is in order: the first lane of the first vector has
// columns 0 and 1, and that of the second has 2 and 3.
CVGEOM_INLINE void number_columns(int left, Doubles (&columns)[2]) {
  static constexpr double kInterleaved[2][8] = {{0, 1, 4, 5, 8, 9, 12, 13},
                                                {2, 3, 6, 7, 10, 11, 14, 15}};
  repeat<2>([&](int k) { columns[k] = add(as_doubles(load(kInterleaved[k])), doubles(left)); });
}

// Splits coordinates that are interleaved as above. Adding kSplitter rounds each to a multiple of 1
// / kOne, with ties to even, and leaves it in the low bits of the mantissa. The result is nonzero
// where the sum's sign or exponent differs from kSplitter's, which means that the coordinate was
// beyond kPositionLimit or not finite.
CVGEOM_INLINE Ints split(const Doubles (&positions)[2], int32_t* integers, int32_t* fractions) {
  constexpr int32_t kSplitterHighWord = 0x41B80000, kExponent = kSplitterHighWord & ~0xFFFFF;
  const Ints a = as_ints(add(positions[0], doubles(kSplitter)));
  const Ints b = as_ints(add(positions[1], doubles(kSplitter)));
  const Ints low = even_words(a, b), high = odd_words(a, b);
  const Ints top = shift_left(sub(high, ints(kSplitterHighWord)), 32 - kFractionBits);
  store(integers, bit_or(top, shift_right(low, kFractionBits)));
  store(fractions, bit_and(low, ints(kOne - 1)));
  return shift_right(sub(high, ints(kExponent)), 20);
}

// Places `count` points from `start` on. Returns false if the scalar loop must do so instead.
CVGEOM_KERNEL bool place_perspective(const Projection* line, int start, int count, Points* out) {
  Doubles slope[3], row[3], columns[2];
  repeat<3>([&](int k) { slope[k] = doubles(line->slopes[k]), row[k] = doubles(line->row[k]); });
  number_columns(line->left, columns);
  Ints out_of_range = ints(0);
  const auto loop = [&](auto round_to_step) {
    for (int i = start; i < start + count; i += kWords) {
      Doubles x[2], y[2];
      repeat<2>([&](int half) {
        const auto term = [&](int k) { return add(mul(slope[k], columns[half]), row[k]); };
        const Doubles reciprocal = div(doubles(1), term(2));
        x[half] = round_to_step(mul(term(0), reciprocal));
        y[half] = round_to_step(mul(term(1), reciprocal));
        columns[half] = add(columns[half], doubles(kWords));
      });
      out_of_range = bit_or(out_of_range, split(x, out->x + i, out->x_fraction + i));
      out_of_range = bit_or(out_of_range, split(y, out->y + i, out->y_fraction + i));
    }
  };
  const Doubles plus = doubles(line->rounder), minus = doubles(-line->rounder);
  if (line->rounder) loop([&](Doubles v) { return add(add(v, plus), minus); });
  else loop([](Doubles v) { return v; });
  return !bits_of(greater(out_of_range, ints(0)));
}

// These are the bits of kPositionLimit and of infinity, as float32.
constexpr int32_t kLimitBits = 0x4D000000, kInfinityBits = 0x7F800000;

// Marks the words where the magnitude of x or y is at least the float with these bits, or is NaN.
CVGEOM_INLINE Mask at_least(Ints x, Ints y, int32_t limit) {
  return either(greater(bit_and(x, ints(INT32_MAX)), ints(limit - 1)),
                greater(bit_and(y, ints(INT32_MAX)), ints(limit - 1)));
}

CVGEOM_INLINE CoordinateVector split_floats(Floats v) {
  const Floats integer = floor(v);
  return {to_ints(integer), to_ints(mul(sub(v, integer), floats(kOne)))};
}

struct FloatPositionVector {
  Floats x, y;
};

CVGEOM_INLINE CoordinateVector split_32nds(Ints steps) {
  return {shift_right_signed(steps, 5), shift_right(shift_left(steps, 27), 32 - kFractionBits)};
}

// Both of these round ties to even.
CVGEOM_INLINE CoordinateVector to_pixel(Floats v) { return {to_ints(v), ints(0)}; }
CVGEOM_INLINE CoordinateVector to_32nds(Floats v) {
  return split_32nds(to_ints(mul(v, floats(32))));
}

// Locates the positions that source(i) gives as floats. Returns false if one is beyond half of
// kPositionLimit or not finite, in which case the caller must place the span first.
template <int kFlags, CoordinateVector kSplit(Floats) = (kFlags ? split_floats : to_pixel),
          class Source>
CVGEOM_INLINE bool locate_floats(const Frame& frame, bool is_straight, Span* span, Source source) {
  constexpr int32_t kHalfLimitBits = kLimitBits - (1 << 23);
  Ints farthest = ints(0);  // This holds a magnitude's bits, doubled to drop the sign.
  locate_from<kFlags>(frame, is_straight, span, [&](ptrdiff_t i, bool checks_range) {
    const FloatPositionVector at = source(i);
    const Ints x = as_ints(at.x), y = as_ints(at.y);
    if (checks_range) farthest = max_unsigned(farthest, max_unsigned(add(x, x), add(y, y)));
    return PositionVector{kSplit(at.x), kSplit(at.y)};
  });
  return !bits_of(greater(shift_right(farthest, 1), ints(kHalfLimitBits - 1)));
}

template <class T>
struct ColumnNumbers {
  T numbers[kSpanCapacity] = {};
  constexpr ColumnNumbers() {
    for (int i = 0; i < kSpanCapacity; ++i) numbers[i] = static_cast<T>(i);
  }
};
template <class T>
constexpr ColumnNumbers<T> kColumns;

// Locates the positions of a matrix in float32. The line's `body` must end on a vector's boundary,
// or outside the span.
CVGEOM_KERNEL bool locate_projection(const FloatProjection* line, int left, int top,
                                     bool is_straight, const Frame* frame, Span* span) {
  const Floats first = floats(static_cast<float>(left));
  const ptrdiff_t body = line->body - left;
  Floats slopes[3], rows[3], starts[3];
  repeat<3>([&](int k) {
    rows[k] = mul(floats(line->rises[k]), floats(static_cast<float>(top)));
    slopes[k] = floats(line->slopes[k]), starts[k] = add(rows[k], floats(line->shifts[k]));
  });
  bool is_in_range = true;
  const auto loop = [&](auto flags, auto divides) {
    is_in_range = locate_floats<flags>(*frame, is_straight, span, [&](ptrdiff_t i) {
      const Floats columns = add(load_floats(kColumns<float>.numbers + i), first);
      const auto project = [&](auto term) {
        if (!decltype(divides)::value) return FloatPositionVector{term(0), term(1)};
        return FloatPositionVector{div(term(0), term(2)), div(term(1), term(2))};
      };
      if (i < body) return project([&](int k) { return fused(columns, slopes[k], starts[k]); });
      return project(
          [&](int k) { return add(fused(columns, slopes[k], rows[k]), floats(line->shifts[k])); });
    });
  };
  with_locate_flags(*frame, [&](auto flags) {
    if (line->divides) loop(flags, std::true_type());
    else loop(flags, std::false_type());
  });
  return is_in_range;
}

// Writes those positions for `rows` short rows of `width` pixels, one after the other. A vector
// goes on from one row into the next.
CVGEOM_KERNEL void project(const FloatProjection* given, int left, int top, int width, int rows,
                           float* xs, float* ys) {
  const FloatProjection line = *given;
  const Floats per_width = floats(1.0f / width);
  for (int i = 0; i < width * rows; i += kWords) {
    const Floats pixels = load_floats(kColumns<float>.numbers + i);
    const Floats above = floor(mul(add(pixels, floats(0.5f)), per_width));
    const Floats columns = add(sub(pixels, mul(above, floats(width))), floats(left));
    const Mask in_body = greater(ints(line.body), to_ints(columns));
    const auto term = [&](int k) {
      const Floats row = mul(floats(line.rises[k]), add(above, floats(top)));
      const Floats slope = floats(line.slopes[k]), shift = floats(line.shifts[k]);
      return as_floats(select(in_body, as_ints(fused(columns, slope, add(row, shift))),
                              as_ints(add(fused(columns, slope, row), shift))));
    };
    store(xs + i, as_ints(line.divides ? div(term(0), term(2)) : term(0)));
    store(ys + i, as_ints(line.divides ? div(term(1), term(2)) : term(1)));
  }
}

// These two locate positions that are rounded once, to float32. They are only for the linear
// filter.
CVGEOM_KERNEL bool locate_rounded_affine(const FloatTerms* columns, const FloatTerm* row,
                                         bool is_straight, const Frame* frame, Span* span) {
  Floats integers[2], fractions[2];
  repeat<2>([&](int k) {
    integers[k] = floats(row->integers[k]), fractions[k] = floats(row->fractions[k]);
  });
  return locate_floats<kKeepFractions>(*frame, is_straight, span, [&](ptrdiff_t i) {
    const auto along = [&](int k) {
      return add(add(load_floats(columns->integers[k] + i), integers[k]),
                 add(load_floats(columns->fractions[k] + i), fractions[k]));
    };
    return FloatPositionVector{along(0), along(1)};
  });
}

CVGEOM_KERNEL bool locate_rounded_perspective(const Projection* line, bool is_straight,
                                              const Frame* frame, Span* span) {
  const Doubles first = doubles(line->left);
  Doubles slopes[3], rows[3];
  repeat<3>([&](int k) { slopes[k] = doubles(line->slopes[k]), rows[k] = doubles(line->row[k]); });
  return locate_floats<kKeepFractions>(*frame, is_straight, span, [&](ptrdiff_t i) {
    Doubles x[2], y[2];
    repeat<2>([&](int half) {
      const Doubles columns =
          add(load_samples(kColumns<double>.numbers + i + half * kWords / 2), first);
      const auto term = [&](int k) { return fused(columns, slopes[k], rows[k]); };
      const Doubles reciprocal = div(doubles(1), term(2));
      x[half] = mul(term(0), reciprocal), y[half] = mul(term(1), reciprocal);
    });
    return FloatPositionVector{to_floats(x[0], x[1]), to_floats(y[0], y[1])};
  });
}

// Locates a span of a homography as OpenCV 4 rounds it. Each of its blocks has its own line, and no
// vector may straddle two blocks. Adding the rounder leaves a position in the low word of the
// double, counted in steps: pixels for nearest, and otherwise 32nds. Returns false if a number of
// steps passes half of kPositionLimit or is not finite.
CVGEOM_KERNEL bool locate_blocks(const Projection* lines, bool is_straight, const Frame* frame,
                                 Span* span) {
  const Doubles rounder = doubles(lines->rounder);
  const Ints rounder_high = odd_words(as_ints(rounder), as_ints(rounder));
  const unsigned left = lines->left;
  Doubles products[kClassicBlock / kWords][2][3];
  for (int i = 0; i < kClassicBlock; i += kWords) {
    Doubles columns[2];
    number_columns(i, columns);
    repeat<6>([&](int k) {
      products[i / kWords][k / 3][k % 3] = mul(doubles(lines->slopes[k % 3]), columns[k / 3]);
    });
  }
  Ints out_of_range = ints(0);
  with_locate_flags(*frame, [&](auto flags) {
    locate_from<flags>(*frame, is_straight, span, [&](ptrdiff_t i, bool checks_range) {
      const Projection& line = lines[(left + i) / kClassicBlock];
      Ints sums[2][2];
      repeat<2>([&](int half) {
        const Doubles* const product = products[(left + i) % kClassicBlock / kWords][half];
        const auto term = [&](int k) { return add(product[k], doubles(line.row[k])); };
        const Doubles reciprocal = div(doubles(1), term(2));
        repeat<2>([&](int k) { sums[k][half] = as_ints(add(mul(term(k), reciprocal), rounder)); });
      });
      const auto along = [&](int k) {
        const Ints steps = even_words(sums[k][0], sums[k][1]);
        if (checks_range) {  // Bit 26 and every bit above it must equal the sign.
          const Ints high = sub(odd_words(sums[k][0], sums[k][1]), rounder_high);
          const Ints sign = shift_right_signed(steps, 31);
          out_of_range = bit_or(out_of_range,
                                bit_or(sub(high, sign), sub(shift_right_signed(steps, 26), sign)));
        }
        return decltype(flags)::value ? split_32nds(steps) : CoordinateVector{steps, ints(0)};
      };
      return PositionVector{along(0), along(1)};
    });
  });
  return !bits_of(greater(min_unsigned(out_of_range, ints(1)), ints(0)));
}

// This reads a row of a map in whole vectors. The last partial vector is copied and padded with
// zeros, so that no load passes the end of the row.
template <int kItemBytes>
struct MapRow {
  const uint8_t* items;
  ptrdiff_t vectors_end;
  uint8_t last[kWords * kItemBytes];

  MapRow(const void* start, int count)
      : items(static_cast<const uint8_t*>(start)), vectors_end(count / kWords * kWords) {
    if (vectors_end == count) return;
    std::memset(last, 0, sizeof last);
    copy_few(last, items + vectors_end * kItemBytes, (count & (kWords - 1)) * kItemBytes);
  }
  const uint8_t* at(ptrdiff_t i) const {
    // The next span arrives while this one is sampled.
    prefetch(items + (i + kSpanPixels) * kItemBytes);
    return i < vectors_end ? items + i * kItemBytes : last;
  }
};

// Locates the positions of a float32 map. If `ys` is null, `xs` holds (x, y) pairs.
CVGEOM_KERNEL bool locate_map(const float* xs, const float* ys, const Frame* frame, int count,
                              Span* span) {
  const auto locate = [&](auto source) {
    const Rounding rule = frame->rounding;
    if (!rule.shift) return locate_floats<kKeepFractions>(*frame, false, span, source);
    if (steps_to_even(rule))
      return locate_floats<kKeepFractions, to_32nds>(*frame, false, span, source);
    if (!rule.to_even) return locate_floats<kAll>(*frame, false, span, source);
    return locate_floats<0>(*frame, false, span, source);
  };
  if (ys) {
    const MapRow<4> x_row(xs, count), y_row(ys, count);
    return locate([&](ptrdiff_t i) {
      return FloatPositionVector{load_floats(x_row.at(i)), load_floats(y_row.at(i))};
    });
  }
  const MapRow<8> pairs(xs, count);
  return locate([&](ptrdiff_t i) {
    const Ints a = load(pairs.at(i)), b = load(pairs.at(i) + kBytes);
    return FloatPositionVector{as_floats(order_packed(even_words(a, b))),
                               as_floats(order_packed(odd_words(a, b)))};
  });
}

// Locates the positions of a fixed-point map. They are already in 32nds, so only nearest rounds
// them.
CVGEOM_KERNEL void locate_fixed_map(const int16_t* pairs, const uint16_t* codes, const Frame* frame,
                                    int count, Span* span) {
  const MapRow<4> pair_row(pairs, count);
  const MapRow<2> code_row(codes, count);
  const auto place = [&](ptrdiff_t i, bool) {
    const Ints both = load(pair_row.at(i)), steps = ints(31 << (kFractionBits - 5));
    const Ints code = load_widened(reinterpret_cast<const uint16_t*>(code_row.at(i)));
    return PositionVector{
        {shift_right_signed(shift_left(both, 16), 16),
         bit_and(shift_left(code, kFractionBits - 5), steps)},
        {shift_right_signed(both, 16), bit_and(shift_left(code, kFractionBits - 10), steps)}};
  };
  if (frame->rounding.shift == kFractionBits) locate_from<kAll>(*frame, false, span, place);
  else locate_from<kKeepFractions>(*frame, false, span, place);
}

// Places float64 positions, and reads on to the next multiple of kWords. Returns false if the
// scalar loop must do the span instead.
CVGEOM_KERNEL bool place_doubles(const double* xs, const double* ys, int count, Points* out) {
  Ints out_of_range = ints(0);
  const auto place = [&](const double* at, int32_t* integers, int32_t* fractions) {
    const auto interleaved = [&](int k) {
      return as_doubles(load_lanes([&](int lane) { return at + 4 * lane + 2 * k; }));
    };
    out_of_range =
        bit_or(out_of_range, split({interleaved(0), interleaved(1)}, integers, fractions));
  };
  for (int i = 0; i < count; i += kWords) {
    place(xs + i, out->x + i, out->x_fraction + i);
    place(ys + i, out->y + i, out->y_fraction + i);
  }
  return !bits_of(greater(out_of_range, ints(0)));
}

// Places at least kWords float32 positions, and reads no further than `count`. A step of 1 means
// two planes, and 2 means one array of (x, y) pairs. Returns false if a finite position is beyond
// kPositionLimit, and the scalar loop must do the span instead.
CVGEOM_KERNEL bool place_floats(const float* xs, const float* ys, int step, int count,
                                Points* out) {
  bool in_range = true;
  cover(count, kWords, [&](int i) {
    Ints x, y;
    if (step == 1) {
      x = load(xs + i), y = load(ys + i);
    } else {
      const Ints a = load(xs + 2 * i), b = load(xs + 2 * i + kWords);
      x = order_packed(even_words(a, b)), y = order_packed(odd_words(a, b));
    }
    if (const unsigned too_large = bits_of(at_least(x, y, kLimitBits))) {
      const Mask nowhere = at_least(x, y, kInfinityBits);
      in_range &= bits_of(nowhere) == too_large;
      x = select(nowhere, as_ints(floats(static_cast<float>(kNowhere))), x);
      y = select(nowhere, ints(0), y);
    }
    store_coordinates(out->x + i, out->x_fraction + i, split_floats(as_floats(x)));
    store_coordinates(out->y + i, out->y_fraction + i, split_floats(as_floats(y)));
  });
  return in_range;
}

const PositionKernels kPositionKernels = {
    locate_affine,
    locate_projection,
    project,
    locate_rounded_affine,
    locate_rounded_perspective,
    locate_blocks,
    locate_map,
    locate_fixed_map,
    place_perspective,
    place_floats,
    place_doubles,
};

}  // namespace cvgeom::CVGEOM_ISA
