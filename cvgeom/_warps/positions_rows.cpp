// Where in the source the pixels of a span lie.
#include "positions_rows.h"

#include "_simd/vectors.h"
#include "span_vectors.h"

namespace cvgeom::CVGEOM_ISA {

// The sum of each column's term and the row's, which is {x, y, x_fraction, y_fraction}.
CVGEOM_KERNEL void locate_affine(const Points* columns, const int32_t* row, const Frame* frame,
                                 int count, Span* span) {
  const Coordinates x_term = {ints(row[0]), ints(row[2])}, y_term = {ints(row[1]), ints(row[3])};
  const auto sum = [](Coordinates a, Coordinates b) {
    const Ints fraction = add(a.fraction, b.fraction);
    return Coordinates{add(add(a.whole, b.whole), shift_right(fraction, kFractionBits)),
                       bit_and(fraction, ints(kOne - 1))};
  };
  const auto place = [&](ptrdiff_t i, bool) {
    return Place{sum(load_coordinates(columns->x + i, columns->x_fraction + i), x_term),
                 sum(load_coordinates(columns->y + i, columns->y_fraction + i), y_term)};
  };
  round_and_locate(*frame, count, span, place);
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

// Locates the positions that pair(i, x, y) gives as floats. Returns false if one is beyond kReach
// or not finite, and the span must be placed first.
template <class Pair>
CVGEOM_INLINE bool locate_floats(const Frame& frame, int straight, Span* span, Pair pair) {
  Ints farthest = ints(0);  // the bits of a magnitude, doubled
  Floats x, y;
  const auto next = [&](ptrdiff_t i, bool may_be_wild) {
    pair(i, x, y);
    if (!may_be_wild) return;
    const Ints larger = max_unsigned(add(as_ints(x), as_ints(x)), add(as_ints(y), as_ints(y)));
    farthest = max_unsigned(farthest, larger);
  };
  if (frame.rounding.shift == kFractionBits && frame.rounding.to_even) {
    locate_from<0>(frame, straight, span, [&](ptrdiff_t i, bool may_be_wild) {
      next(i, may_be_wild);
      return Place{{to_ints(x), ints(0)}, {to_ints(y), ints(0)}};
    });
  } else {
    round_and_locate(frame, straight, span, [&](ptrdiff_t i, bool may_be_wild) {
      next(i, may_be_wild);
      return Place{split_floats(x), split_floats(y)};
    });
  }
  return !bits_of(greater(shift_right(farthest, 1), ints(kReachBits - 1)));
}

struct ColumnNumbers {
  float numbers[kSpanRoom] = {};
  constexpr ColumnNumbers() {
    for (int i = 0; i < kSpanRoom; ++i) numbers[i] = static_cast<float>(i);
  }
};
constexpr ColumnNumbers kColumns;

// `body` is a multiple of kWords, or the whole count.
CVGEOM_KERNEL bool locate_projection(const FloatProjection* line, const Frame* frame, Span* span) {
  const Floats left = floats(static_cast<float>(line->left));
  const ptrdiff_t body = line->body;
  Floats slopes[3], starts[3];
  repeat<3>([&](int k) {
    slopes[k] = floats(line->slopes[k]), starts[k] = floats(line->row[k] + line->shifts[k]);
  });
  const auto run = [&](auto divides) {
    const int straight = decltype(divides)::value ? 0 : line->body;
    return locate_floats(*frame, straight, span, [&](ptrdiff_t i, Floats& x, Floats& y) {
      const Floats columns = add(load_floats(kColumns.numbers + i), left);
      const auto project = [&](auto term) {
        x = term(0), y = term(1);
        if constexpr (decltype(divides)::value) x = div(x, term(2)), y = div(y, term(2));
      };
      if (i < body) {
        project([&](int k) { return fused(columns, slopes[k], starts[k]); });
      } else {
        project([&](int k) {
          return add(fused(columns, slopes[k], floats(line->row[k])), floats(line->shifts[k]));
        });
      }
    });
  };
  return line->divides ? run(std::true_type()) : run(std::false_type());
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
  const uint8_t* at(ptrdiff_t i) const { return i < whole_end ? items + i * kItemBytes : last; }
};

// Without `ys`, `xs` holds (x, y) pairs.
CVGEOM_KERNEL bool locate_map(const float* xs, const float* ys, const Frame* frame, int count,
                              Span* span) {
  if (ys) {
    const MapRow<4> x_row(xs, count), y_row(ys, count);
    return locate_floats(*frame, 0, span, [&](ptrdiff_t i, Floats& x, Floats& y) {
      x = load_floats(x_row.at(i)), y = load_floats(y_row.at(i));
    });
  }
  const MapRow<8> pairs(xs, count);
  return locate_floats(*frame, 0, span, [&](ptrdiff_t i, Floats& x, Floats& y) {
    const Ints a = load(pairs.at(i)), b = load(pairs.at(i) + kBytes);
    x = as_floats(order_packed(even_words(a, b))), y = as_floats(order_packed(odd_words(a, b)));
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
  if (frame->rounding.shift == kFractionBits) locate_from<kAll>(*frame, 0, span, place);
  else locate_from<kKeepFractions>(*frame, 0, span, place);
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

const PositionRows kPositionRows = {
    locate_affine,     locate_projection, locate_map,    locate_fixed_map,
    place_perspective, place_floats,      place_doubles,
};

}  // namespace cvgeom::CVGEOM_ISA
