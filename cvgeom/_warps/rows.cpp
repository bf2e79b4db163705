// From the positions of a span to where their taps are in memory.
#include "rows.h"

#include "_simd/vectors.h"
#include "span_vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Negative in the words that lie outside [low, high].
CVGEOM_INLINE Ints margin(Ints v, int32_t low, int32_t high) {
  return bit_or(sub(v, ints(low)), sub(ints(high), v));
}

CVGEOM_INLINE Mask negative(Ints v) { return greater(ints(0), v); }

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
    return {select(before, zero, select(after, ints(axis.last), v.whole)),
            select(before, zero, select(after, one, v.fraction))};
  }
  const Ints rest = remainder(v.whole, axis.period);
  const Mask forward = greater(ints(axis.turn), rest);
  return {select(forward, rest, sub(ints(axis.mirror), rest)),
          select(forward, v.fraction, sub(one, v.fraction))};
}

// Narrows the span to the pixels that may show the source. Rounding can still add one to a
// position.
CVGEOM_INLINE void trim(const Frame& frame, int count, Span* span) {
  const auto visible = [&](int i) {
    const Ints x = margin(load(span->points.x + i), frame.x.visible_low - 1, frame.x.visible_high);
    const Ints y = margin(load(span->points.y + i), frame.y.visible_low - 1, frame.y.visible_high);
    return ~bits_of(negative(bit_or(x, y))) & kAllWords;
  };
  int begin = 0, end = (count - 1) / kWords * kWords;
  unsigned first = 0, last = visible(end) & kAllWords >> (end + kWords - count);
  while (!last && end) last = visible(end -= kWords);
  while (begin < end && !(first = visible(begin))) begin += kWords;
  span->begin = last ? begin + lowest_bit(begin < end ? first : last) : 0;
  span->end = last ? end + highest_bit(last) + 1 : 0;
}

// Stores the offsets of kWords pixels, and returns which of them are edges, whose offsets are 0.
CVGEOM_INLINE unsigned store_offsets(const Frame& frame, Ints x, Ints y, int32_t* out) {
  const Ints offsets = add(mul(sub(y, ints(frame.y.inside_low)), ints(frame.stride)),
                           mul(sub(x, ints(frame.x.inside_low)), ints(frame.pixel_bytes)));
  const Ints margins = bit_or(margin(x, frame.x.inside_low, frame.x.inside_high),
                              margin(y, frame.y.inside_low, frame.y.inside_high));
  const Mask edges = either(negative(margins), greater(offsets, ints(frame.largest_offset)));
  store(out, select(edges, ints(0), offsets));
  return bits_of(edges);
}

// Leaves a safe offset in every word up to the end of the last vector, for the samplers' tails.
// Each step is a small loop of its own, which keeps its constants in registers.
CVGEOM_KERNEL void locate(const Frame* given_frame, int count, Span* span) {
  const Frame frame = *given_frame;
  trim(frame, count, span);
  Points& at = span->points;
  const ptrdiff_t begin = span->begin, end = span->end;
  if (frame.rounding.shift) {
    for (ptrdiff_t i = begin; i < end; i += kWords) {
      const Coordinates x = rounded(frame.rounding, load_coordinates(at.x + i, at.x_fraction + i));
      const Coordinates y = rounded(frame.rounding, load_coordinates(at.y + i, at.y_fraction + i));
      store_coordinates(at.x + i, at.x_fraction + i, x);
      store_coordinates(at.y + i, at.y_fraction + i, y);
    }
  }
  unsigned edge_bits[kSpanPixels / kWords], any_edges = 0, *bits = edge_bits;
  for (ptrdiff_t i = begin; i < end; i += kWords) {
    any_edges |= * bits++ = store_offsets(frame, load(at.x + i), load(at.y + i), span->offsets + i);
  }
  int edge_count = 0;
  bits = edge_bits;
  for (ptrdiff_t i = begin; any_edges && i < end; i += kWords) {
    unsigned edges = *bits++;
    if (edges && frame.fold != kUnfolded) {
      Coordinates x = load_coordinates(at.x + i, at.x_fraction + i);
      const Mask somewhere = greater(x.whole, ints(kNowhere));
      x = folded(frame.fold, frame.x, x);
      x.whole = select(somewhere, x.whole, ints(kNowhere));
      const Coordinates y =
          folded(frame.fold, frame.y, load_coordinates(at.y + i, at.y_fraction + i));
      store_coordinates(at.x + i, at.x_fraction + i, x);
      store_coordinates(at.y + i, at.y_fraction + i, y);
      edges = store_offsets(frame, x.whole, y.whole, span->offsets + i);
    }
    for (; edges && i + lowest_bit(edges) < end; edges &= edges - 1) {
      span->edges[edge_count++] = static_cast<int32_t>(i + lowest_bit(edges));
    }
  }
  span->edge_count = edge_count;
}

const WarpRows kWarpRows = {locate};

}  // namespace cvgeom::CVGEOM_ISA
