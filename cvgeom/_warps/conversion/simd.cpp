// This SIMD kernel converts float32 and fixed-point maps. Its scalar loop is in engine.pxi.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

struct MapVector {
  Floats x, y;
};

template <int kForm>
CVGEOM_INLINE MapVector read_positions(const MapConversion& run, ptrdiff_t i) {
  if constexpr (kForm == kPlanes) {
    return {load_floats(run.first + 4 * i), load_floats(run.second + 4 * i)};
  } else if constexpr (kForm == kPairs) {
    const Ints a = load(run.first + 8 * i), b = load(run.first + 8 * i + kBytes);
    return {as_floats(order_packed(even_words(a, b))), as_floats(order_packed(odd_words(a, b)))};
  } else {
    const FloatNeighbours whole = split_words<int16_t>(load(run.first + 4 * i));
    if constexpr (kForm == kWholePixels) return {whole.left, whole.right};
    const Ints codes = load_widened(reinterpret_cast<const uint16_t*>(run.second) + i);
    return {fused(to_floats(bit_and(codes, ints(31))), floats(1.0f / 32), whole.left),
            fused(to_floats(bit_and(codes, ints(31 << 5))), floats(1.0f / 1024), whole.right)};
  }
}

// Writes kWords positions, and returns their codes if the form has them.
template <int kForm>
CVGEOM_INLINE Ints write_positions(const MapConversion& run, ptrdiff_t i, MapVector at) {
  const Ints x = as_ints(at.x), y = as_ints(at.y);
  if constexpr (kForm == kPlanes) {
    store(run.out_first + 4 * i, x);
    store(run.out_second + 4 * i, y);
  } else if constexpr (kForm == kPairs) {
    store_by_lane(run.out_first + 8 * i, {zip_low<32>(x, y), zip_high<32>(x, y)});
  } else {
    constexpr int kBits = kForm == kFixed ? 5 : 0;
    static constexpr ByteMask kPairUp([](int b) { return b / 4 * 2 + b / 2 % 2 * 8 + b % 2; });
    const auto steps = [&](Floats position) {  // Below int32's range, every set gives its least.
      const Floats scaled = kBits ? mul(position, floats(1 << kBits)) : position;
      return select(greater(floats(0x1p31f), scaled), to_ints(scaled), ints(run.too_high));
    };
    const Ints right = steps(at.x), down = steps(at.y);
    const Ints both = pack_int16(shift_right_signed(right, kBits), shift_right_signed(down, kBits));
    store(run.out_first + 4 * i, shuffle(both, kPairUp));
    return bit_or(bit_and(right, ints(31)), shift_left(bit_and(down, ints(31)), 5));
  }
  return x;
}

CVGEOM_KERNEL bool convert(const MapConversion* conversion) {
  const MapConversion run = *conversion;
  if (run.count < 2 * kWords || (run.given >= kFixed && run.wanted >= kFixed)) return false;
  repeat<16>([&](auto both) {
    constexpr int kGiven = decltype(both)::value / 4, kWanted = decltype(both)::value % 4;
    if constexpr (kGiven < kFixed || kWanted < kFixed) {
      if (run.given != kGiven || run.wanted != kWanted) return;
      cover(run.count, 2 * kWords, [&](ptrdiff_t i) {
        const auto codes_from = [&](ptrdiff_t at) {
          return write_positions<kWanted>(run, at, read_positions<kGiven>(run, at));
        };
        const Ints a = codes_from(i), b = codes_from(i + kWords);
        if constexpr (kWanted == kFixed)
          store(run.out_second + 2 * i, order_packed(pack_uint16(a, b)));
      });
    }
  });
  return true;
}

const ConversionKernels kConversionKernels = {convert};

}  // namespace cvgeom::CVGEOM_ISA
