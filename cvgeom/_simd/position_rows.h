// Where the pixels of a span come from, and where that is in memory.
#pragma once

#include "vectors.h"

namespace cvgeom::CVGEOM_ISA {

// The sum of each column's term and the row's, which is {x, y, x_fraction, y_fraction}.
CVGEOM_KERNEL void place_affine(const Points* columns, const int32_t* row, int count, Points* out) {
  const auto place = [&](const int32_t* wholes, const int32_t* fractions, Ints whole, Ints fraction,
                         int32_t* out_wholes, int32_t* out_fractions) {
    const Ints sum = add(load(fractions), fraction);
    store(out_wholes, add(add(load(wholes), whole), shift_right(sum, kFractionBits)));
    store(out_fractions, bit_and(sum, ints(kOne - 1)));
  };
  const Ints x = ints(row[0]), y = ints(row[1]), x_part = ints(row[2]), y_part = ints(row[3]);
  for (int i = 0; i < count; i += kWords) {
    place(columns->x + i, columns->x_fraction + i, x, x_part, out->x + i, out->x_fraction + i);
    place(columns->y + i, columns->y_fraction + i, y, y_part, out->y + i, out->y_fraction + i);
  }
}

// The column numbers left ... left + kWords - 1 as two vectors of doubles, dealt so that
// even_words of the two is in order: a lane of the first has columns 0 and 1, of the second 2 and 3.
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

// x, y and w are slopes * column + row. Returns false if the loop must do the span instead.
CVGEOM_KERNEL bool place_perspective(const double* slopes, const double* row, int left, int count,
                                     Points* out) {
  Doubles slope[3], start[3], columns[2];
  repeat<3>([&](int k) { slope[k] = doubles(slopes[k]), start[k] = doubles(row[k]); });
  number_columns(left, columns);
  Ints wild = ints(0);
  for (int i = 0; i < count; i += kWords) {
    Doubles x[2], y[2];
    repeat<2>([&](int half) {
      const auto term = [&](int k) { return add(mul(slope[k], columns[half]), start[k]); };
      const Doubles shrink = div(doubles(1), term(2));
      x[half] = mul(term(0), shrink);
      y[half] = mul(term(1), shrink);
      columns[half] = add(columns[half], doubles(kWords));
    });
    wild = bit_or(wild, split(x, out->x + i, out->x_fraction + i));
    wild = bit_or(wild, split(y, out->y + i, out->y_fraction + i));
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
  // Magnitudes compare as the integers that their bits are.
  const auto reaches = [](Ints x, Ints y, int32_t limit) {
    return either(greater(bit_and(x, ints(INT32_MAX)), ints(limit - 1)),
                  greater(bit_and(y, ints(INT32_MAX)), ints(limit - 1)));
  };
  constexpr int32_t kReachBits = 0x4D000000, kInfinityBits = 0x7F800000;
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

CVGEOM_INLINE Mask beyond(Ints v, int32_t low, int32_t high) {
  return either(greater(ints(low), v), greater(v, ints(high)));
}

CVGEOM_INLINE Ints round_position(const Rounding& rule, int32_t* wholes, int32_t* fractions) {
  Ints whole = load(wholes), fraction = load(fractions);
  const Ints joined = add(shift_left(whole, kFractionBits), fraction);
  const Ints odd = bit_and(shift_right(joined, rule.shift), ints(rule.to_even));
  fraction = add(add(fraction, ints(rule.bias)), odd);
  whole = add(whole, shift_right(fraction, kFractionBits));
  store(wholes, whole);
  store(fractions, bit_and(fraction, ints(kOne - (1 << rule.shift))));
  return whole;
}

// v modulo the period, for |v| < 2^29. A float quotient can be off by more than one, so far
// positions are reduced twice.
CVGEOM_INLINE Ints remainder(Ints v, int32_t period) {
  const Ints step = ints(period), zero = ints(0);
  if (bits_of(beyond(v, -period, 2 * period - 1))) {
    const Floats inverse = floats(1.0f / static_cast<float>(period));
    repeat<2>([&](int) { v = sub(v, mul(to_ints(floor(mul(to_floats(v), inverse))), step)); });
  }
  v = select(greater(zero, v), add(v, step), v);
  return select(greater(step, v), v, sub(v, step));
}

CVGEOM_INLINE Ints fold_position(Fold fold, const FrameAxis& axis, Ints whole, int32_t* fractions) {
  const Ints fraction = load(fractions), zero = ints(0), one = ints(kOne);
  if (fold == kClamped) {
    const Mask before = greater(zero, whole), after = greater(whole, ints(axis.last));
    store(fractions, select(before, zero, select(after, one, fraction)));
    return select(before, zero, select(after, ints(axis.last), whole));
  }
  const Ints rest = remainder(whole, axis.period);
  const Mask forward = greater(ints(axis.turn), rest);
  store(fractions, select(forward, fraction, sub(one, fraction)));
  return select(forward, rest, sub(ints(axis.mirror), rest));
}

// Narrows the span to the pixels that may show the source. Rounding can still add one to a position.
CVGEOM_INLINE void trim(const Frame& frame, int count, Span* span) {
  const auto visible = [&](int i) {
    const Mask x = beyond(load(span->points.x + i), frame.x.visible_low - 1, frame.x.visible_high);
    const Mask y = beyond(load(span->points.y + i), frame.y.visible_low - 1, frame.y.visible_high);
    const unsigned present = count - i < kWords ? (1u << (count - i)) - 1 : kAllWords;
    return ~bits_of(either(x, y)) & present;
  };
  int begin = 0, end = (count - 1) / kWords * kWords;
  while (begin < count && !visible(begin)) begin += kWords;
  if (begin >= count) {
    span->begin = span->end = 0;
    return;
  }
  while (!visible(end)) end -= kWords;
  for (unsigned bits = visible(begin); !(bits & 1); bits >>= 1) ++begin;
  for (unsigned bits = visible(end); bits; bits >>= 1) ++end;
  span->begin = begin;
  span->end = end;
}

template <bool kRounds>
CVGEOM_INLINE void locate_trimmed(const Frame frame, Span* span) {
  Points& points = span->points;
  const int end = span->end;
  int edge_count = 0;
  for (int i = span->begin; i < end; i += kWords) {
    Ints x = kRounds ? round_position(frame.rounding, points.x + i, points.x_fraction + i)
                     : load(points.x + i);
    Ints y = kRounds ? round_position(frame.rounding, points.y + i, points.y_fraction + i)
                     : load(points.y + i);
    Ints offsets;
    const auto find_edges = [&] {
      offsets = add(mul(sub(y, ints(frame.y.inside_low)), ints(frame.stride)),
                    mul(sub(x, ints(frame.x.inside_low)), ints(frame.pixel_bytes)));
      return either(either(beyond(x, frame.x.inside_low, frame.x.inside_high),
                           beyond(y, frame.y.inside_low, frame.y.inside_high)),
                    greater(offsets, ints(frame.largest_offset)));
    };
    Mask edges = find_edges();
    if (bits_of(edges)) {
      if (frame.fold != kUnfolded) {
        const Mask somewhere = greater(x, ints(kNowhere));
        x = select(somewhere, fold_position(frame.fold, frame.x, x, points.x_fraction + i), x);
        y = fold_position(frame.fold, frame.y, y, points.y_fraction + i);
        store(points.x + i, x);
        store(points.y + i, y);
        edges = find_edges();
      }
      offsets = select(edges, ints(0), offsets);
      int pixel = i;
      for (unsigned bits = bits_of(edges); bits && pixel < end; bits >>= 1, ++pixel) {
        span->edges[edge_count] = pixel;
        edge_count += bits & 1;
      }
    }
    store(span->offsets + i, offsets);
  }
  span->edge_count = edge_count;
}

// Leaves a safe offset in every word up to the end of the last vector, for the samplers' tails.
CVGEOM_KERNEL void locate(const Frame* frame, int count, Span* span) {
  trim(*frame, count, span);
  if (frame->rounding.shift) locate_trimmed<true>(*frame, span);
  else locate_trimmed<false>(*frame, span);
}

}  // namespace cvgeom::CVGEOM_ISA
