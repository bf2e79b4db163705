// Where in the source the pixels of a span lie.
#include "simd.h"

#include "_simd/vectors.h"
#include "span_vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Calls body(kKeepFractions as a constant), or for nearest body(0).
template <class Body>
CVGEOM_INLINE void with_chores(const Frame& frame, Body body) {
  if (frame.rounding.shift == kFractionBits) body(std::integral_constant<int, 0>());
  else body(std::integral_constant<int, kKeepFractions>());
}

// The sum of each column's term and the row's, rounded by a rule that does not go to even.
CVGEOM_KERNEL void locate_affine(const Points* columns, const Term* row, const Frame* frame,
                                 Span* span) {
  const Rounding& rule = frame->rounding;
  const Coordinates x_term = {ints(row->x), ints(row->x_fraction + rule.bias)};
  const Coordinates y_term = {ints(row->y), ints(row->y_fraction + rule.bias)};
  const auto sum = [kept = ints(kOne - (1 << rule.shift))](Coordinates a, Coordinates b) {
    const Ints fraction = add(a.fraction, b.fraction);
    return Coordinates{add(add(a.whole, b.whole), shift_right(fraction, kFractionBits)),
                       bit_and(fraction, kept)};
  };
  with_chores(*frame, [&](auto chores) {
    locate_from<chores>(*frame, true, span, [&](ptrdiff_t i, bool) {
      return Place{sum(load_coordinates(columns->x + i, columns->x_fraction + i), x_term),
                   sum(load_coordinates(columns->y + i, columns->y_fraction + i), y_term)};
    });
  });
}

// The column numbers left ... left + kWords - 1 as two vectors of doubles, dealt so that
// even_words of the two is in order: a lane of the first has columns 0 and 1, of the second 2
// and 3.
CVGEOM_INLINE void number_columns(int left, Doubles (&columns)[2]) {
  static constexpr double kDealt[2][8] = {{0, 1, 4, 5, 8, 9, 12, 13}, {2, 3, 6, 7, 10, 11, 14, 15}};
  repeat<2>([&](int k) { columns[k] = add(as_doubles(load(kDealt[k])), doubles(left)); });
}

// Splits coordinates dealt as above. Returns the bits in which a sum's sign and exponent differ
// from kSplitter's: none, unless the coordinate was beyond kReach or not finite.
CVGEOM_INLINE Ints split(const Doubles (&positions)[2], int32_t* wholes, int32_t* fractions) {
  constexpr int32_t kSplitterHighWord = 0x41B80000, kExponent = kSplitterHighWord & ~0xFFFFF;
  const Ints a = as_ints(add(positions[0], doubles(kSplitter)));
  const Ints b = as_ints(add(positions[1], doubles(kSplitter)));
  const Ints low = even_words(a, b), high = odd_words(a, b);
  const Ints top = shift_left(sub(high, ints(kSplitterHighWord)), 32 - kFractionBits);
  store(wholes, bit_or(top, shift_right(low, kFractionBits)));
  store(fractions, bit_and(low, ints(kOne - 1)));
  return shift_right(sub(high, ints(kExponent)), 20);
}

// Fills `count` points from `start` on. Returns false if the loop must do them instead.
CVGEOM_KERNEL bool place_perspective(const Projection* line, int start, int count, Points* out) {
  Doubles slope[3], row[3], columns[2];
  repeat<3>([&](int k) { slope[k] = doubles(line->slopes[k]), row[k] = doubles(line->row[k]); });
  number_columns(line->left, columns);
  Ints wild = ints(0);
  const auto run = [&](auto settle) {
    for (int i = start; i < start + count; i += kWords) {
      Doubles x[2], y[2];
      repeat<2>([&](int half) {
        const auto term = [&](int k) { return add(mul(slope[k], columns[half]), row[k]); };
        const Doubles shrink = div(doubles(1), term(2));
        x[half] = settle(mul(term(0), shrink));
        y[half] = settle(mul(term(1), shrink));
        columns[half] = add(columns[half], doubles(kWords));
      });
      wild = bit_or(wild, split(x, out->x + i, out->x_fraction + i));
      wild = bit_or(wild, split(y, out->y + i, out->y_fraction + i));
    }
  };
  const Doubles up = doubles(line->rounder), down = doubles(-line->rounder);
  if (line->rounder) run([&](Doubles v) { return add(add(v, up), down); });
  else run([](Doubles v) { return v; });
  return !bits_of(greater(wild, ints(0)));
}

constexpr int32_t kReachBits = 0x4D000000, kInfinityBits = 0x7F800000;

// Where the magnitude of x or y is at least the float with these bits, or is NaN.
CVGEOM_INLINE Mask reaches(Ints x, Ints y, int32_t limit) {
  return either(greater(bit_and(x, ints(INT32_MAX)), ints(limit - 1)),
                greater(bit_and(y, ints(INT32_MAX)), ints(limit - 1)));
}

CVGEOM_INLINE Coordinates split_floats(Floats v) {
  const Floats whole = floor(v);
  return {to_ints(whole), to_ints(mul(sub(v, whole), floats(kOne)))};
}

struct FloatPlace {
  Floats x, y;
};

CVGEOM_INLINE Coordinates split_32nds(Ints steps) {
  return {shift_right_signed(steps, 5), shift_right(shift_left(steps, 27), 32 - kFractionBits)};
}

// Ties go to even in both.
CVGEOM_INLINE Coordinates to_pixel(Floats v) { return {to_ints(v), ints(0)}; }
CVGEOM_INLINE Coordinates to_32nds(Floats v) { return split_32nds(to_ints(mul(v, floats(32)))); }

// Locates the positions that source(i) gives as floats. Returns false if one is beyond half of
// kReach or not finite, and the span must be placed first.
template <int kChores, Coordinates kSplit(Floats) = (kChores ? split_floats : to_pixel),
          class Source>
CVGEOM_INLINE bool locate_floats(const Frame& frame, bool is_straight, Span* span, Source source) {
  constexpr int32_t kHalfReachBits = kReachBits - (1 << 23);
  Ints farthest = ints(0);  // the bits of a magnitude, doubled
  locate_from<kChores>(frame, is_straight, span, [&](ptrdiff_t i, bool may_be_wild) {
    const FloatPlace at = source(i);
    const Ints x = as_ints(at.x), y = as_ints(at.y);
    if (may_be_wild) farthest = max_unsigned(farthest, max_unsigned(add(x, x), add(y, y)));
    return Place{kSplit(at.x), kSplit(at.y)};
  });
  return !bits_of(greater(shift_right(farthest, 1), ints(kHalfReachBits - 1)));
}

struct ColumnNumbers {
  float numbers[kSpanCapacity] = {};
  constexpr ColumnNumbers() {
    for (int i = 0; i < kSpanCapacity; ++i) numbers[i] = static_cast<float>(i);
  }
};
constexpr ColumnNumbers kColumns;

// The body ends after a whole number of vectors, or not within the span.
CVGEOM_KERNEL bool locate_projection(const FloatProjection* line, int left, int top,
                                     const Frame* frame, Span* span) {
  const Floats first = floats(static_cast<float>(left));
  const ptrdiff_t body = line->body - left;
  Floats slopes[3], rows[3], starts[3];
  repeat<3>([&](int k) {
    rows[k] = mul(floats(line->rises[k]), floats(static_cast<float>(top)));
    slopes[k] = floats(line->slopes[k]), starts[k] = add(rows[k], floats(line->shifts[k]));
  });
  bool is_tame = true;
  const auto run = [&](auto chores, auto divides) {
    is_tame = locate_floats<chores>(*frame, line->is_straight, span, [&](ptrdiff_t i) {
      const Floats columns = add(load_floats(kColumns.numbers + i), first);
      const auto project = [&](auto term) {
        if (!decltype(divides)::value) return FloatPlace{term(0), term(1)};
        return FloatPlace{div(term(0), term(2)), div(term(1), term(2))};
      };
      if (i < body) return project([&](int k) { return fused(columns, slopes[k], starts[k]); });
      return project(
          [&](int k) { return add(fused(columns, slopes[k], rows[k]), floats(line->shifts[k])); });
    });
  };
  with_chores(*frame, [&](auto chores) {
    if (line->divides) run(chores, std::true_type());
    else run(chores, std::false_type());
  });
  return is_tame;
}

// A span in OpenCV 4's blocks, each with its line, and no vector in two of them. Adding the rounder
// leaves a position's steps in the low word: pixels for nearest, and else 32nds. Returns false if
// they pass half of kReach or are not finite.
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
  Ints wild = ints(0);
  with_chores(*frame, [&](auto chores) {
    locate_from<chores>(*frame, is_straight, span, [&](ptrdiff_t i, bool may_be_wild) {
      const Projection& line = lines[(left + i) / kClassicBlock];
      Ints sums[2][2];
      repeat<2>([&](int half) {
        const Doubles* const product = products[(left + i) % kClassicBlock / kWords][half];
        const auto term = [&](int k) { return add(product[k], doubles(line.row[k])); };
        const Doubles shrink = div(doubles(1), term(2));
        repeat<2>([&](int k) { sums[k][half] = as_ints(add(mul(term(k), shrink), rounder)); });
      });
      const auto along = [&](int k) {
        const Ints steps = even_words(sums[k][0], sums[k][1]);
        if (may_be_wild) {  // every bit from there up must be the sign's
          const Ints high = sub(odd_words(sums[k][0], sums[k][1]), rounder_high);
          const Ints sign = shift_right_signed(steps, 31);
          wild = bit_or(wild, bit_or(sub(high, sign), sub(shift_right_signed(steps, 26), sign)));
        }
        return decltype(chores)::value ? split_32nds(steps) : Coordinates{steps, ints(0)};
      };
      return Place{along(0), along(1)};
    });
  });
  return !bits_of(greater(min_unsigned(wild, ints(1)), ints(0)));
}

// A row of a map, of which whole vectors can be read even at its end.
template <int kItemBytes>
struct MapRow {
  const uint8_t* items;
  ptrdiff_t whole_end;
  uint8_t last[kWords * kItemBytes];

  MapRow(const void* start, int count)
      : items(static_cast<const uint8_t*>(start)), whole_end(count / kWords * kWords) {
    if (whole_end == count) return;
    std::memset(last, 0, sizeof last);
    copy_few(last, items + whole_end * kItemBytes, (count & (kWords - 1)) * kItemBytes);
  }
  const uint8_t* at(ptrdiff_t i) const {
    prefetch(items + (i + kSpanPixels) * kItemBytes);  // it arrives while this span is sampled
    return i < whole_end ? items + i * kItemBytes : last;
  }
};

// Without `ys`, `xs` holds (x, y) pairs.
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
      return FloatPlace{load_floats(x_row.at(i)), load_floats(y_row.at(i))};
    });
  }
  const MapRow<8> pairs(xs, count);
  return locate([&](ptrdiff_t i) {
    const Ints a = load(pairs.at(i)), b = load(pairs.at(i) + kBytes);
    return FloatPlace{as_floats(order_packed(even_words(a, b))),
                      as_floats(order_packed(odd_words(a, b)))};
  });
}

// Its 32nds need no rounding, but for nearest.
CVGEOM_KERNEL void locate_fixed_map(const int16_t* pairs, const uint16_t* codes, const Frame* frame,
                                    int count, Span* span) {
  const MapRow<4> pair_row(pairs, count);
  const MapRow<2> code_row(codes, count);
  const auto place = [&](ptrdiff_t i, bool) {
    const Ints both = load(pair_row.at(i)), steps = ints(31 << (kFractionBits - 5));
    const Ints code = load_widened(reinterpret_cast<const uint16_t*>(code_row.at(i)));
    return Place{
        {shift_right_signed(shift_left(both, 16), 16),
         bit_and(shift_left(code, kFractionBits - 5), steps)},
        {shift_right_signed(both, 16), bit_and(shift_left(code, kFractionBits - 10), steps)}};
  };
  if (frame->rounding.shift == kFractionBits) locate_from<kAll>(*frame, false, span, place);
  else locate_from<kKeepFractions>(*frame, false, span, place);
}

// Reads to the end of a whole vector of words. Returns false if the loop must do the span instead.
CVGEOM_KERNEL bool place_doubles(const double* xs, const double* ys, int count, Points* out) {
  Ints wild = ints(0);
  const auto place = [&](const double* at, int32_t* wholes, int32_t* fractions) {
    const auto dealt = [&](int k) {
      return as_doubles(load_lanes([&](int lane) { return at + 4 * lane + 2 * k; }));
    };
    wild = bit_or(wild, split({dealt(0), dealt(1)}, wholes, fractions));
  };
  for (int i = 0; i < count; i += kWords) {
    place(xs + i, out->x + i, out->x_fraction + i);
    place(ys + i, out->y + i, out->y_fraction + i);
  }
  return !bits_of(greater(wild, ints(0)));
}

// count >= kWords. A step of 1 is two planes, and of 2 one array of (x, y) pairs. Returns false if
// the loop must do the span instead, for a finite position beyond kReach.
CVGEOM_KERNEL bool place_floats(const float* xs, const float* ys, int step, int count,
                                Points* out) {
  bool tame = true;
  cover(count, kWords, [&](int i) {
    Ints x, y;
    if (step == 1) {
      x = load(xs + i), y = load(ys + i);
    } else {
      const Ints a = load(xs + 2 * i), b = load(xs + 2 * i + kWords);
      x = order_packed(even_words(a, b)), y = order_packed(odd_words(a, b));
    }
    if (const unsigned far = bits_of(reaches(x, y, kReachBits))) {
      const Mask nowhere = reaches(x, y, kInfinityBits);
      tame &= bits_of(nowhere) == far;
      x = select(nowhere, as_ints(floats(static_cast<float>(kNowhere))), x);
      y = select(nowhere, ints(0), y);
    }
    store_coordinates(out->x + i, out->x_fraction + i, split_floats(as_floats(x)));
    store_coordinates(out->y + i, out->y_fraction + i, split_floats(as_floats(y)));
  });
  return tame;
}

const PositionKernels kPositionKernels = {
    locate_affine,    locate_projection, locate_blocks, locate_map,
    locate_fixed_map, place_perspective, place_floats,  place_doubles,
};

}  // namespace cvgeom::CVGEOM_ISA
