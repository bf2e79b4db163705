// These SIMD kernels work on a span whose positions have already been placed. Locating it is done
// by `locate_from` in positions/span_vectors.h.
#include "simd.h"

#include "_warps/positions/span_vectors.h"

namespace cvgeom::CVGEOM_ISA {

template <int kMore>
CVGEOM_KERNEL void locate(const Frame* frame, int count, Span* span) {
  const Points& at = span->points;
  span->begin = 0, span->end = count;
  round_and_locate<kMore>(*frame, span, [&](ptrdiff_t i, bool) {
    return PositionVector{load_coordinates(at.x + i, at.x_fraction + i),
                          load_coordinates(at.y + i, at.y_fraction + i)};
  });
}

// Returns whether both fractions of some position are 0 or kOne. It reads whole vectors, so the
// padding may make it say so wrongly.
CVGEOM_KERNEL bool has_whole_position(const int32_t* x_fraction, const int32_t* y_fraction,
                                      int count) {
  Ints least = ints(1);
  for (int i = 0; i < count; i += kWords) {
    const Ints both = bit_or(load(x_fraction + i), load(y_fraction + i));
    least = min_unsigned(least, bit_and(both, ints(kOne - 1)));
  }
  return bits_of(greater(ints(1), least));
}

// Returns whether `size` bytes of float32 or float64 may hold NaN. Infinity counts too.
CVGEOM_KERNEL bool may_have_nan(const uint8_t* samples, ptrdiff_t size, bool are_doubles) {
  if (size < kBytes || size > INT32_MAX) return true;
  const Ints tops = zip_low<32>(ints(are_doubles ? 0 : INT32_MAX), ints(INT32_MAX));
  Ints largest = ints(0);
  cover(static_cast<int>(size), kBytes,
        [&](int i) { largest = max_unsigned(largest, bit_and(load(samples + i), tops)); });
  return bits_of(greater(largest, ints(are_doubles ? 0x7FEFFFFF : 0x7F7FFFFF)));
}

const LocatingKernels kLocatingKernels = {
    {locate<0>, locate<kKeepIntegers>}, has_whole_position, may_have_nan};

}  // namespace cvgeom::CVGEOM_ISA
