// Positions in vectors, and from them to where their taps are in memory.
#pragma once

#include "_simd/vectors.h"
#include "spans.h"

namespace cvgeom::CVGEOM_ISA {

// kWords positions along one axis.
struct Coordinates {
  Ints whole, fraction;
};

CVGEOM_INLINE Coordinates load_coordinates(const int32_t* wholes, const int32_t* fractions) {
  return {load(wholes), load(fractions)};
}

CVGEOM_INLINE void store_coordinates(int32_t* wholes, int32_t* fractions, Coordinates v) {
  store(wholes, v.whole);
  store(fractions, v.fraction);
}

// The fraction may be up to 2 * kOne.
CVGEOM_INLINE Coordinates rounded(const Rounding& rule, Coordinates v) {
  const Ints joined = add(shift_left(v.whole, kFractionBits), v.fraction);
  const Ints odd = bit_and(shift_right(joined, rule.shift), ints(rule.to_even));
  const Ints fraction = add(add(v.fraction, ints(rule.bias)), odd);
  return {add(v.whole, shift_right(fraction, kFractionBits)),
          bit_and(fraction, ints(kOne - (1 << rule.shift)))};
}

struct Place {
  Coordinates x, y;
};

// Negative in the words that lie outside [low, high].
CVGEOM_INLINE Ints margin(Ints v, int32_t low, int32_t high) {
  return bit_or(sub(v, ints(low)), sub(ints(high), v));
}

CVGEOM_INLINE Mask negative(Ints v) { return greater(ints(0), v); }

// The nearest of 0 ... last.
CVGEOM_INLINE Ints clamped(Ints v, Ints last) {
  return min_unsigned(select(negative(v), ints(0), v), last);
}

// v modulo the period, for |v| < 2^29. A float quotient can be off by more than one, so far
// positions are reduced twice.
CVGEOM_INLINE Ints remainder(Ints v, int32_t period) {
  const Ints step = ints(period);
  if (bits_of(negative(margin(v, -period, 2 * period - 1)))) {
    const Floats inverse = floats(1.0f / static_cast<float>(period));
    repeat<2>([&](int) { v = sub(v, mul(to_ints(floor(mul(to_floats(v), inverse))), step)); });
  }
  // Of v - period, v and v + period, the one in range is the least as an unsigned number.
  return min_unsigned(min_unsigned(v, add(v, step)), sub(v, step));
}

CVGEOM_INLINE Coordinates folded(Fold fold, const FrameAxis& axis, Coordinates v) {
  const Ints zero = ints(0), one = ints(kOne);
  if (fold == kClamped) {
    const Mask before = negative(v.whole), after = greater(v.whole, ints(axis.last));
    return {clamped(v.whole, ints(axis.last)),
            select(before, zero, select(after, one, v.fraction))};
  }
  const Ints rest = remainder(v.whole, axis.period);
  const Mask forward = greater(ints(axis.turn), rest);
  return {select(forward, rest, sub(ints(axis.mirror), rest)),
          select(forward, v.fraction, sub(one, v.fraction))};
}

// A bit for each pixel of a span.
struct PixelSet {
  static constexpr int kParts = kSpanPixels / 64;
  std::uint64_t parts[kParts] = {};

  void add(ptrdiff_t first, unsigned bits) {
    parts[first / 64] |= std::uint64_t{bits} << first % 64;
  }
};

// Calls body(first, bits) for each part of a set from `begin` to `end`, with no bits outside those.
template <class Part, class Body>
CVGEOM_INLINE void for_parts(int begin, int end, Part part, Body body) {
  constexpr std::uint64_t kEvery = ~std::uint64_t{0};
  for (int first = begin & ~63; first < end; first += 64) {
    std::uint64_t bits = part(first / 64);
    if (first < begin) bits &= kEvery << (begin - first);
    if (end - first < 64) bits &= ~(kEvery << (end - first));
    if (bits) body(first, bits);
  }
}

// Narrows the span to the pixels that are not hidden, and lists the edges between.
CVGEOM_INLINE void list_edges(const PixelSet& hidden, const PixelSet& edges, Span* span) {
  int begin = 0, end = 0, listed = 0;
  const auto shown = [&](int part) { return ~hidden.parts[part]; };
  for_parts(span->begin, span->end, shown, [&](int first, std::uint64_t bits) {
    begin = end ? begin : first + lowest_bit(bits);
    end = first + highest_bit(bits) + 1;
  });
  for_parts(
      begin, end, [&](int part) { return edges.parts[part]; },
      [&](int first, std::uint64_t bits) {
        for (; bits; bits &= bits - 1) span->edges[listed++] = first + lowest_bit(bits);
      });
  span->begin = begin, span->end = end, span->edge_count = listed;
}

// What is still to be done to a source's positions, and kept of them.
enum Chores { kRound = 1, kKeepFractions = 2, kAll = 3, kKeepWholes = 4 };

// A position this many pixels inside stays inside under any error of rounding, and off the first
// and the last row.
constexpr int kSpare = 2;

// The positions that are inside a frame, with so many pixels to spare.
struct Inside {
  Ints x_low, x_high, y_low, y_high;

  Inside(const Frame& frame, int spare)
      : x_low(ints(frame.x.inside_low + spare)),
        x_high(ints(frame.x.inside_high - spare)),
        y_low(ints(frame.y.inside_low + spare)),
        y_high(ints(frame.y.inside_high - spare)) {}
  // Negative in the words that are not.
  Ints margin(const Place& at) const {
    return bit_or(bit_or(sub(at.x.whole, x_low), sub(x_high, at.x.whole)),
                  bit_or(sub(at.y.whole, y_low), sub(y_high, at.y.whole)));
  }
};

// The kernel of the loop `locate`, for the positions that place(i, may_be_wild) gives, a vector at
// a time. Unless it is told to, it stores whole numbers only near edges. It leaves safe offsets for
// a vector past the end. It works only from the span's `begin` to its `end`, which the caller has
// set to leave out pixels that are known to show nothing.
//
// Straight positions lie in order on a line, but for rounding. So between two vectors of them that
// are well inside, all are inside, and need no test. Nor do whole pixels that clamping puts inside.
template <int kChores, class Source>
CVGEOM_INLINE void locate_from(const Frame& frame, bool is_straight, Span* span, Source place) {
  const Ints stride = ints(frame.stride), pixel_bytes = ints(frame.pixel_bytes);
  const Ints corner =
      add(mul(ints(frame.y.inside_low), stride), mul(ints(frame.x.inside_low), pixel_bytes));
  const Ints largest = ints(frame.largest_offset);
  const Inside inside(frame, 0);
  const Rounding rule = frame.rounding;
  PixelSet hidden, edges;
  bool has_edges = false;

  const auto settled = [&](ptrdiff_t i, bool may_be_wild) {
    const Place at = place(i, may_be_wild);
    if constexpr (kChores & kRound) return Place{rounded(rule, at.x), rounded(rule, at.y)};
    else return at;
  };
  const auto offsets_of = [&](const Place& at) {
    return sub(add(mul(at.y.whole, stride), mul(at.x.whole, pixel_bytes)), corner);
  };
  const auto keep = [&](ptrdiff_t i, const Place& at, Ints offsets) {
    store(span->offsets + i, offsets);
    if constexpr (kChores & kKeepFractions) {
      store(span->points.x_fraction + i, at.x.fraction);
      store(span->points.y_fraction + i, at.y.fraction);
    }
    if constexpr (kChores & kKeepWholes) {
      store(span->points.x + i, at.x.whole);
      store(span->points.y + i, at.y.whole);
    }
  };
  const auto outside = [&](const Place& at, Ints offsets) {
    return negative(bit_or(inside.margin(at), sub(largest, offsets)));
  };
  const auto keep_tested = [&](ptrdiff_t i, Place at) {
    Ints offsets = offsets_of(at);
    Mask is_edge = outside(at, offsets);
    if (bits_of(is_edge)) {
      const Mask is_hidden =
          negative(bit_or(margin(at.x.whole, frame.x.visible_low, frame.x.visible_high),
                          margin(at.y.whole, frame.y.visible_low, frame.y.visible_high)));
      if (frame.fold != kUnfolded) {
        at = {folded(frame.fold, frame.x, at.x), folded(frame.fold, frame.y, at.y)};
        at.x.whole = select(is_hidden, ints(kNowhere), at.x.whole);
        offsets = offsets_of(at);
        is_edge = outside(at, offsets);
        if (!bits_of(is_edge)) return keep(i, at, offsets);
      }
      store(span->points.x + i, at.x.whole);
      store(span->points.y + i, at.y.whole);
      offsets = select(is_edge, ints(0), offsets);
      hidden.add(i, bits_of(is_hidden));
      edges.add(i, bits_of(is_edge));
      has_edges = true;
    }
    keep(i, at, offsets);
  };
  const auto is_anchor = [&](ptrdiff_t i) {
    const Place at = settled(i, true);
    if (bits_of(negative(Inside(frame, kSpare).margin(at)))) return keep_tested(i, at), false;
    return keep(i, at, offsets_of(at)), true;
  };

  ptrdiff_t begin = span->begin / kWords * kWords, end = (span->end + kWords - 1) / kWords * kWords;
  store(span->offsets + end, ints(0));
  if (kChores == 0 && frame.clamps_inside) {
    const Ints right = ints(frame.x.last), bottom = ints(frame.y.last);
    for (; begin < end; begin += kWords) {
      Place at = settled(begin, true);
      at.x.whole = clamped(at.x.whole, right), at.y.whole = clamped(at.y.whole, bottom);
      keep(begin, at, offsets_of(at));
    }
  } else if (is_straight && frame.has_long_rows) {
    while (begin < end && !is_anchor(end -= kWords)) continue;
    while (begin < end && !is_anchor((begin += kWords) - kWords)) continue;
    for (; begin < end; begin += kWords) {
      const Place at = settled(begin, false);
      keep(begin, at, offsets_of(at));
    }
  }
  for (; begin < end; begin += kWords) keep_tested(begin, settled(begin, true));
  span->edge_count = 0;
  if (has_edges) list_edges(hidden, edges, span);
}

// For positions that are as their source gives them.
template <int kMore = 0, class Source>
CVGEOM_INLINE void round_and_locate(const Frame& frame, Span* span, Source place) {
  if (frame.rounding.shift) locate_from<kAll | kMore>(frame, false, span, place);
  else locate_from<kKeepFractions | kMore>(frame, false, span, place);
}

}  // namespace cvgeom::CVGEOM_ISA
