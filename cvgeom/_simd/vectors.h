// Helpers written once over an instruction set's operations.
#pragma once

namespace cvgeom::CVGEOM_ISA {

constexpr int kBytes = 16 * kLanes;
constexpr int kWords = 4 * kLanes;
constexpr unsigned kAllWords = (1u << kWords) - 1;
constexpr int kCacheLine = 64;

template <class T>
constexpr bool kIsByte = std::is_same_v<T, uint8_t>;
template <class T>
constexpr bool kIsFloat = std::is_same_v<T, float>;

CVGEOM_INLINE Floats load_floats(const void* at) { return as_floats(load(at)); }

// A shuffle mask, built at compile time from a function of the byte's place in its lane.
struct ByteMask {
  static constexpr int kZero = 0x80;
  uint8_t bytes[kBytes] = {};

  template <class Source>
  constexpr explicit ByteMask(Source source) {
    for (int i = 0; i < kBytes; ++i) bytes[i] = static_cast<uint8_t>(source(i % 16));
  }
};

CVGEOM_INLINE Ints shuffle(Ints v, const ByteMask& mask) { return shuffle(v, load(mask.bytes)); }

// Transposes the 4 x 4 words that each lane holds in the four vectors.
CVGEOM_INLINE void transpose(Ints (&v)[4]) {
  const Ints low01 = zip_low<32>(v[0], v[1]), high01 = zip_high<32>(v[0], v[1]);
  const Ints low23 = zip_low<32>(v[2], v[3]), high23 = zip_high<32>(v[2], v[3]);
  v[0] = zip_low<64>(low01, low23);
  v[1] = zip_high<64>(low01, low23);
  v[2] = zip_low<64>(high01, high23);
  v[3] = zip_high<64>(high01, high23);
}

// Rounds and saturates 4 / sizeof(T) vectors into one of T. A lane keeps its samples in order.
template <class T>
CVGEOM_INLINE Ints narrow(const Floats* v) {
  if constexpr (kIsFloat<T>) return as_ints(v[0]);
  else if constexpr (kIsByte<T>) return pack_uint8(narrow<int16_t>(v), narrow<int16_t>(v + 2));
  else if constexpr (std::is_signed_v<T>) return pack_int16(to_ints(v[0]), to_ints(v[1]));
  else return pack_uint16(to_ints(v[0]), to_ints(v[1]));
}

// Calls block(i) for blocks that cover [0, count), where count >= size. The last may overlap.
template <class Block>
CVGEOM_INLINE void cover(int count, int size, Block block) {
  const int last = count - size;
  for (int i = 0; i < last; i += size) block(i);
  block(last);
}

}  // namespace cvgeom::CVGEOM_ISA
