// This is the SIMD form of `locate` in frames.pxd, which finds the addresses of positions' taps. It
// is a header so that each source of positions can inline it into its own kernel.
#pragma once

#include "_simd/vectors.h"
#include "spans.h"

namespace cvgeom::CVGEOM_ISA {

// This holds one coordinate of kWords positions, one in each word.
struct CoordinateVector {
  Ints integer, fraction;
};

CVGEOM_INLINE CoordinateVector load_coordinates(const int32_t* integers, const int32_t* fractions) {
  return {load(integers), load(fractions)};
}

CVGEOM_INLINE void store_coordinates(int32_t* integers, int32_t* fractions, CoordinateVector v) {
  store(integers, v.integer);
  store(fractions, v.fraction);
}

// Rounds as `round_position` in points.pxd does. The fraction may be up to 2 * kOne.
CVGEOM_INLINE CoordinateVector rounded(const Rounding& rule, CoordinateVector v) {
  const Ints joined = add(shift_left(v.integer, kFractionBits), v.fraction);
  const Ints odd = bit_and(shift_right(joined, rule.shift), ints(rule.to_even));
  const Ints fraction = add(add(v.fraction, ints(rule.bias)), odd);
  return {add(v.integer, shift_right(fraction, kFractionBits)),
          bit_and(fraction, ints(kOne - (1 << rule.shift)))};
}

struct PositionVector {
  CoordinateVector x, y;
};

// Returns a vector that is negative in the words that lie outside [low, high].
CVGEOM_INLINE Ints margin(Ints v, int32_t low, int32_t high) {
  return bit_or(sub(v, ints(low)), sub(ints(high), v));
}

CVGEOM_INLINE Mask negative(Ints v) { return greater(ints(0), v); }

// Clamps each word to [0, last].
CVGEOM_INLINE Ints clamped(Ints v, Ints last) {
  return min_unsigned(select(negative(v), ints(0), v), last);
}

// Returns v modulo the period, for |v| < 2^29. A float quotient can be off by more than one, so
// distant positions are reduced twice.
CVGEOM_INLINE Ints remainder(Ints v, int32_t period) {
  const Ints step = ints(period);
  if (bits_of(negative(margin(v, -period, 2 * period - 1)))) {
    const Floats inverse = floats(1.0f / static_cast<float>(period));
    repeat<2>([&](int) { v = sub(v, mul(to_ints(floor(mul(to_floats(v), inverse))), step)); });
  }
  // Of v - period, v and v + period, the one in range is the least as an unsigned number.
  return min_unsigned(min_unsigned(v, add(v, step)), sub(v, step));
}

// Folds coordinates into the source, as `fold_position` in frames.pxd does.
CVGEOM_INLINE CoordinateVector folded(Fold fold, const FrameAxis& axis, CoordinateVector v) {
  const Ints zero = ints(0), one = ints(kOne);
  if (fold == kClamped) {
    const Mask before = negative(v.integer), after = greater(v.integer, ints(axis.last));
    return {clamped(v.integer, ints(axis.last)),
            select(before, zero, select(after, one, v.fraction))};
  }
  const Ints rest = remainder(v.integer, axis.period);
  const Mask forward = greater(ints(axis.mirror_from), rest);
  return {select(forward, rest, sub(ints(axis.mirror), rest)),
          select(forward, v.fraction, sub(one, v.fraction))};
}

// This set has a bit for each pixel of a span.
struct PixelSet {
  static constexpr int kParts = kSpanPixels / 64;
  std::uint64_t parts[kParts] = {};

  void add(ptrdiff_t first, unsigned bits) {
    parts[first / 64] |= std::uint64_t{bits} << first % 64;
  }
};

// Calls body(first, bits) for each 64 bits of a set, with the bits outside [begin, end) cleared. It
// skips the parts that are then empty.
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

// Narrows the span to the range from its first visible pixel to its last, and lists the edge pixels
// in that range.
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

// These flags say whether `locate_from` must round the positions, and which parts it must store.
enum LocateFlags { kRound = 1, kKeepFractions = 2, kAll = 3, kKeepIntegers = 4 };

// A position this many pixels inside stays inside under any error of rounding, and off the first
// and the last row.
constexpr int kSafetyMargin = 2;

// This tests whether positions are inside a frame by at least `inset` pixels.
struct InsideRange {
  Ints x_low, x_high, y_low, y_high;

  InsideRange(const Frame& frame, int inset)
      : x_low(ints(frame.x.inside_low + inset)),
        x_high(ints(frame.x.inside_high - inset)),
        y_low(ints(frame.y.inside_low + inset)),
        y_high(ints(frame.y.inside_high - inset)) {}
  // Returns a vector that is negative in the words that are not inside.
  Ints margin(const PositionVector& at) const {
    return bit_or(bit_or(sub(at.x.integer, x_low), sub(x_high, at.x.integer)),
                  bit_or(sub(at.y.integer, y_low), sub(y_high, at.y.integer)));
  }
};

// Locates the positions that place(i, checks_range) gives, a vector at a time. `checks_range` is
// false where they are known to be inside the source.
//
// It works only from the span's `begin` to its `end`, which the caller has set to leave out pixels
// that are known to show nothing. Without kKeepIntegers, it stores integer parts only for vectors
// that have an edge pixel. It leaves safe offsets for one vector past the end, because samplers
// read whole vectors. An offset may wrap around for a position outside, but it is then replaced.
//
// With `is_straight`, the positions lie in order on a line, apart from rounding. So between two
// vectors that are well inside, called anchors, all are inside and need no test. Nor do the
// positions of nearest when clamping puts them all inside.
template <int kFlags, class Source>
CVGEOM_INLINE void locate_from(const Frame& frame, bool is_straight, Span* span, Source place) {
  const Ints stride = ints(frame.stride), pixel_bytes = ints(frame.pixel_bytes);
  const Ints corner =
      add(mul(ints(frame.y.inside_low), stride), mul(ints(frame.x.inside_low), pixel_bytes));
  const Ints largest = ints(frame.largest_offset);
  const InsideRange inside(frame, 0);
  const Rounding rule = frame.rounding;
  PixelSet hidden, edges;
  bool has_edges = false;

  const auto position_at = [&](ptrdiff_t i, bool checks_range) {
    const PositionVector at = place(i, checks_range);
    if constexpr (kFlags & kRound) return PositionVector{rounded(rule, at.x), rounded(rule, at.y)};
    else return at;
  };
  const auto offsets_of = [&](const PositionVector& at) {
    return sub(add(mul(at.y.integer, stride), mul(at.x.integer, pixel_bytes)), corner);
  };
  const auto keep = [&](ptrdiff_t i, const PositionVector& at, Ints offsets) {
    store(span->offsets + i, offsets);
    if constexpr (kFlags & kKeepFractions) {
      store(span->points.x_fraction + i, at.x.fraction);
      store(span->points.y_fraction + i, at.y.fraction);
    }
    if constexpr (kFlags & kKeepIntegers) {
      store(span->points.x + i, at.x.integer);
      store(span->points.y + i, at.y.integer);
    }
  };
  const auto outside = [&](const PositionVector& at, Ints offsets) {
    return negative(bit_or(inside.margin(at), sub(largest, offsets)));
  };
  const auto keep_tested = [&](ptrdiff_t i, PositionVector at) {
    Ints offsets = offsets_of(at);
    Mask is_edge = outside(at, offsets);
    if (bits_of(is_edge)) {
      const Mask is_hidden =
          negative(bit_or(margin(at.x.integer, frame.x.visible_low, frame.x.visible_high),
                          margin(at.y.integer, frame.y.visible_low, frame.y.visible_high)));
      if (frame.fold != kUnfolded) {
        at = {folded(frame.fold, frame.x, at.x), folded(frame.fold, frame.y, at.y)};
        at.x.integer = select(is_hidden, ints(kNowhere), at.x.integer);
        offsets = offsets_of(at);
        is_edge = outside(at, offsets);
        if (!bits_of(is_edge)) return keep(i, at, offsets);
      }
      store(span->points.x + i, at.x.integer);
      store(span->points.y + i, at.y.integer);
      offsets = select(is_edge, ints(0), offsets);
      hidden.add(i, bits_of(is_hidden));
      edges.add(i, bits_of(is_edge));
      has_edges = true;
    }
    keep(i, at, offsets);
  };

  ptrdiff_t begin = span->begin / kWords * kWords, end = (span->end + kWords - 1) / kWords * kWords;
  store(span->offsets + end, ints(0));
  if (kFlags == 0 && frame.clamps_inside) {
    const Ints right = ints(frame.x.last), bottom = ints(frame.y.last);
    for (; begin < end; begin += kWords) {
      PositionVector at = position_at(begin, true);
      at.x.integer = clamped(at.x.integer, right), at.y.integer = clamped(at.y.integer, bottom);
      keep(begin, at, offsets_of(at));
    }
  }
  // The first anchor is sought from the right, and the second from the left.
  const bool seeks_anchors = is_straight && frame.has_long_rows;
  for (int anchors = 0; begin < end && anchors < 2;) {
    const ptrdiff_t i = seeks_anchors&& !anchors ? end -= kWords : (begin += kWords) - kWords;
    const PositionVector at = position_at(i, true);
    if (seeks_anchors && !bits_of(negative(InsideRange(frame, kSafetyMargin).margin(at))))
      keep(i, at, offsets_of(at)), ++anchors;
    else keep_tested(i, at);
  }
  for (; is_straight && begin < end; begin += kWords) {
    const PositionVector at = position_at(begin, false);
    keep(begin, at, offsets_of(at));
  }
  span->edge_count = 0;
  if (has_edges) list_edges(hidden, edges, span);
}

// Locates positions that have not been rounded yet.
template <int kMore = 0, class Source>
CVGEOM_INLINE void round_and_locate(const Frame& frame, Span* span, Source place) {
  if (frame.rounding.shift) locate_from<kAll | kMore>(frame, false, span, place);
  else locate_from<kKeepFractions | kMore>(frame, false, span, place);
}

}  // namespace cvgeom::CVGEOM_ISA
