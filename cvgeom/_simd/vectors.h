// The operations of the instruction set that is being compiled for, and helpers written over them.
//
// A file whose kernels gain nothing from 64 bytes defines CVGEOM_NARROW first. Under AVX-512 it
// then has AVX2's operations.
#pragma once

#if defined(CVGEOM_ARM)
#include "neon.h"
#elif defined(__AVX512F__) && !defined(CVGEOM_NARROW)
#include "avx512.h"
#else
#include "avx2.h"
#endif

namespace cvgeom::CVGEOM_ISA {

constexpr int kBytes = 16 * kLanes;
constexpr int kWords = 4 * kLanes;
constexpr unsigned kAllWords = (1u << kWords) - 1;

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

// As store_lanes with a step of 16, but in whole vectors.
template <int kCount>
CVGEOM_INLINE void store_by_lane(uint8_t* at, const Ints (&v)[kCount]) {
  if constexpr (kCount % kLanes) {
    store_lanes(at, 16, v);
  } else {
    repeat<kCount / kLanes>([&](int group) {
      Ints lanes[kLanes];
      repeat<kLanes>([&](int k) { lanes[k] = v[group * kLanes + k]; });
      transpose_lanes(lanes);
      repeat<kLanes>([&](int l) { store(at + 16 * (l * kCount + group * kLanes), lanes[l]); });
    });
  }
}

// Rounds and saturates 4 / sizeof(T) vectors into one of T. A lane keeps its samples in order.
template <class T>
CVGEOM_INLINE Ints narrow(const Floats* v) {
  if constexpr (kIsFloat<T>) return as_ints(v[0]);
  else if constexpr (kIsByte<T>) return pack_uint8(narrow<int16_t>(v), narrow<int16_t>(v + 2));
  else if constexpr (std::is_signed_v<T>) return pack_int16(to_ints(v[0]), to_ints(v[1]));
  else return pack_uint16(to_ints(v[0]), to_ints(v[1]));
}

// Writes kWords pixels, and up to 16 bytes of anything after them. One channel comes as a word each
// of results[0]. With more, pixel 4 * lane + j fills that lane of results[j].
template <class T, int kChannels>
CVGEOM_INLINE void store_pixels(const Floats (&results)[4], uint8_t* out) {
  constexpr int kSize = sizeof(T), kPixel = kChannels * kSize;
  if constexpr (kChannels == 1 && kIsFloat<T>) {
    store(out, as_ints(results[0]));
  } else if constexpr (kChannels == 1) {
    const Floats same[] = {results[0], results[0], results[0], results[0]};
    store_lanes(out, 4 * kSize, {narrow<T>(same)});
  } else {
    static constexpr ByteMask kCloseUp(
        [](int i) { return (i / kPixel * 4 * kSize + i % kPixel) % 16; });
    Ints v[kSize];
    repeat<kSize>([&](int k) {
      v[k] = narrow<T>(results + k * 4 / kSize);
      if constexpr (kChannels < 4 && kSize < 4) v[k] = shuffle(v[k], kCloseUp);
    });
    if constexpr (kChannels < 4) store_lanes(out, 4 * kChannels, v);
    else if constexpr (kSize == 1) store(out, v[0]);
    else store_by_lane(out, v);
  }
}

// kWords samples.
template <class T>
CVGEOM_INLINE Floats load_samples(const T* at) {
  if constexpr (kIsFloat<T>) return load_floats(at);
  else return to_floats(load_widened(at));
}

// Four samples from address(lane) into each lane.
template <class T, class Address>
CVGEOM_INLINE Floats load_sample_lanes(Address address) {
  const Ints v = load_lanes<4 * sizeof(T)>(address);
  if constexpr (kIsFloat<T>) return as_floats(v);
  else if constexpr (std::is_unsigned_v<T>) return to_floats(zip_low<16>(v, ints(0)));
  else return to_floats(shift_right_signed(zip_low<16>(v, v), 16));
}

// Returns body(a sample of the type, the channel count as a constant), or zero where there are no
// vector kernels for such pixels.
template <class Body>
CVGEOM_INLINE auto for_pixel_type(Depth depth, int channels, Body body) {
  decltype(body(uint8_t(), std::integral_constant<int, 1>())) result{};
  repeat<4>([&](auto index) {
    constexpr std::integral_constant<int, decltype(index)::value + 1> kCount;
    if (channels != kCount) return;
    if (depth == kUint8) result = body(uint8_t(), kCount);
    if (depth == kUint16) result = body(uint16_t(), kCount);
    if (depth == kInt16) result = body(int16_t(), kCount);
    if (depth == kFloat32) result = body(float(), kCount);
  });
  return result;
}

// Calls block(i) for blocks that cover [0, count), where count >= size. The last may overlap.
template <class Block>
CVGEOM_INLINE void cover(int count, int size, Block block) {
  const int last = count - size;
  for (int i = 0; i < last; i += size) block(i);
  block(last);
}

}  // namespace cvgeom::CVGEOM_ISA
