// Where in the source the pixels of a span lie.
#include "positions_rows.h"

#include "_simd/vectors.h"
#include "span_vectors.h"

namespace cvgeom::CVGEOM_ISA {

// The sum of each column's term and the row's, which is {x, y, x_fraction, y_fraction}.
CVGEOM_KERNEL void place_affine(const Points* columns, const int32_t* row, int count, Points* out) {
  const auto sum = [](Coordinates a, Coordinates b) {
    const Ints fraction = add(a.fraction, b.fraction);
    return Coordinates{add(add(a.whole, b.whole), shift_right(fraction, kFractionBits)),
                       bit_and(fraction, ints(kOne - 1))};
  };
  const Coordinates x_term = {ints(row[0]), ints(row[2])}, y_term = {ints(row[1]), ints(row[3])};
  for (ptrdiff_t i = 0; i < count; i += kWords) {
    const Coordinates x = sum(load_coordinates(columns->x + i, columns->x_fraction + i), x_term);
    const Coordinates y = sum(load_coordinates(columns->y + i, columns->y_fraction + i), y_term);
    store_coordinates(out->x + i, out->x_fraction + i, x);
    store_coordinates(out->y + i, out->y_fraction + i, y);
  }
}

// place_affine and locate in one, for a span that is known to have no edges. It leaves out the
// whole numbers, which only edges need.
CVGEOM_KERNEL void locate_affine(const Points* columns, const int32_t* row, const Frame* frame,
                                 int count, Span* span) {
  const Rounding rule = frame->rounding;
  const Ints stride = ints(frame->stride), pixel_bytes = ints(frame->pixel_bytes);
  const Ints x_part = ints(row[2]), y_part = ints(row[3]);
  // Only the parity of the row's whole numbers matters to rounding. The rest is one constant.
  const Ints x_parity = ints(row[0] & 1), y_parity = ints(row[1] & 1);
  const auto run = [&](int kept, auto settle) {
    const Ints start = add(mul(ints((row[1] & kept) - frame->y.inside_low), stride),
                           mul(ints((row[0] & kept) - frame->x.inside_low), pixel_bytes));
    for (ptrdiff_t i = 0; i < count; i += kWords) {
      const Coordinates x =
          settle(load(columns->x + i), x_parity, add(load(columns->x_fraction + i), x_part));
      const Coordinates y =
          settle(load(columns->y + i), y_parity, add(load(columns->y_fraction + i), y_part));
      store(span->points.x_fraction + i, x.fraction);
      store(span->points.y_fraction + i, y.fraction);
      store(span->offsets + i, add(add(mul(y.whole, stride), mul(x.whole, pixel_bytes)), start));
    }
  };
  if (rule.shift) {
    run(~1, [&](Ints whole, Ints parity, Ints fraction) {
      return rounded(rule, {add(whole, parity), fraction});
    });
  } else {
    run(~0, [](Ints whole, Ints, Ints fraction) {
      return Coordinates{add(whole, shift_right(fraction, kFractionBits)),
                         bit_and(fraction, ints(kOne - 1))};
    });
  }
  store(span->offsets + count, ints(0));
  span->begin = span->edge_count = 0;
  span->end = count;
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

// As place_perspective, but in float32, and rounded to whole pixels.
CVGEOM_KERNEL bool place_nearest(const FloatProjection* given, int start, int count, Points* out) {
  static constexpr float kInOrder[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  const FloatProjection line = *given;
  Floats columns = add(load_floats(kInOrder), floats(static_cast<float>(line.left)));
  const auto term = [&](int k) {
    return add(fused(columns, floats(line.slopes[k]), floats(line.row[k])), floats(line.after[k]));
  };
  unsigned wild = 0;
  for (int i = start; i < start + count; i += kWords) {
    Floats x = term(0), y = term(1);
    if (line.divides) x = div(x, term(2)), y = div(y, term(2));
    wild |= bits_of(reaches(as_ints(x), as_ints(y), kReachBits));
    store_coordinates(out->x + i, out->x_fraction + i, {to_ints(x), ints(0)});
    store_coordinates(out->y + i, out->y_fraction + i, {to_ints(y), ints(0)});
    columns = add(columns, floats(kWords));
  }
  return !wild;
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
  const auto split = [](Ints bits, int32_t* wholes, int32_t* fractions) {
    const Floats whole = floor(as_floats(bits));
    store(wholes, to_ints(whole));
    store(fractions, to_ints(mul(sub(as_floats(bits), whole), floats(kOne))));
  };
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
    split(x, out->x + i, out->x_fraction + i);
    split(y, out->y + i, out->y_fraction + i);
  });
  return tame;
}

const PositionRows kPositionRows = {
    locate_affine, place_affine, place_perspective, place_nearest, place_floats, place_doubles,
};

}  // namespace cvgeom::CVGEOM_ISA
