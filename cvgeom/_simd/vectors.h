// The header that SIMD kernels include. It selects the operations of the instruction set that is
// being compiled for, and adds helpers that are written over them. avx2.h documents each operation.
//
// Notation
//
//   vector    One register: 16 bytes in NEON, 32 in AVX2 and 64 in AVX-512.
//   lane      16 bytes of a vector. This is x86's sense of the word: in Arm's manuals and in
//             Highway, a lane is a single element. Shuffles, packs and interleaves work within
//             each lane, unless they say otherwise.
//   half      The low or the high 8 bytes of a lane.
//   word      A 32-bit element, which is an integer or a float. A lane has four.
//   short     A 16-bit element. Operations on shorts end in 16, such as add16.
//   sample    One channel of one pixel. T is usually its type in memory.
//
//   Ints      A vector of integers. They are words, unless the operation says otherwise.
//   Floats    A vector of float32.
//   Doubles   A vector of float64.
//   Mask      A true or false for each word. In AVX2 and NEON it is an Ints whose words are all
//             ones or all zeros. In AVX-512 it is one bit for each word.
//
//   kLanes    The lanes in a vector: 1, 2 or 4.
//   kWords    The words in a vector: 4 * kLanes.
//   kBytes    The bytes in a vector: 16 * kLanes.
//
// Elements are numbered in memory order, so a0 is the element of `a` at the lowest address. A
// function named as_x reinterprets bits, and one named to_x converts values. An `address` argument
// is a function from the number of a lane or an element to a pointer.
#pragma once

#if defined(CVGEOM_ARM)
#include "neon.h"
#elif defined(__AVX512F__)
#include "avx512.h"
#else
#include "avx2.h"
#endif

namespace cvgeom::CVGEOM_ISA {

constexpr int kBytes = 16 * kLanes;
constexpr int kWords = 4 * kLanes;
constexpr unsigned kAllWords = (1u << kWords) - 1;
// A kernel prefetches the result's cache lines this many bytes ahead of its stores.
constexpr int kWriteAhead = 1024;

template <class T>
constexpr bool kIsByte = std::is_same_v<T, uint8_t>;
template <class T>
constexpr bool kIsFloat = std::is_same_v<T, float>;
template <class T>
constexpr bool kIsDouble = std::is_same_v<T, double>;

// Real<T> is the float type in which samples of T are summed, and a vector holds kReals<T> of it.
template <class T>
using Real = std::conditional_t<kIsDouble<T>, double, float>;
template <class T>
constexpr int kReals = kBytes / sizeof(Real<T>);

// Fills a vector with a float32 or a float64, for code that is generic over the two.
CVGEOM_INLINE Floats broadcast(float value) { return floats(value); }
CVGEOM_INLINE Doubles broadcast(double value) { return doubles(value); }

CVGEOM_INLINE Floats load_floats(const void* at) { return as_floats(load(at)); }

// Interpolates from a to b with one fused multiply-add, as `lerp` in _kernels.pyx does.
CVGEOM_INLINE Floats lerp(Floats a, Floats b, Floats t) { return fused(t, sub(b, a), a); }

// This is `saturated` of basics.h, on the bits of the magnitudes. A NaN stays what it is.
CVGEOM_INLINE Floats saturated(Floats result, Floats sum) {
  const Ints magnitude = bit_and(as_ints(result), ints(INT32_MAX));
  const Ints limit = max_unsigned(bit_and(as_ints(sum), ints(INT32_MAX)), ints(0x7F7FFFFF));
  const Mask is_nan = greater(magnitude, ints(0x7F800000));
  const Ints excess = select(is_nan, ints(0), sub(magnitude, min_unsigned(magnitude, limit)));
  return as_floats(sub(as_ints(result), excess));
}
using cvgeom::saturated;

// A ByteMask is a shuffle mask that is built at compile time. Byte i of each lane comes from byte
// source(i) of that lane, or is zero for kZero.
struct ByteMask {
  static constexpr int kZero = 0x80;
  uint8_t bytes[kBytes] = {};

  template <class Source>
  constexpr explicit ByteMask(Source source) {
    for (int i = 0; i < kBytes; ++i) bytes[i] = static_cast<uint8_t>(source(i % 16));
  }
};

CVGEOM_INLINE Ints shuffle(Ints v, const ByteMask& mask) { return shuffle(v, load(mask.bytes)); }

template <int kWord>
CVGEOM_INLINE Floats spread(Floats v) {
  return as_floats(spread<kWord>(as_ints(v)));
}

// Transposes the 4 x 4 words that each lane holds in the four vectors.
CVGEOM_INLINE void transpose(Ints (&v)[4]) {
  const Ints low01 = zip_low<32>(v[0], v[1]), high01 = zip_high<32>(v[0], v[1]);
  const Ints low23 = zip_low<32>(v[2], v[3]), high23 = zip_high<32>(v[2], v[3]);
  v[0] = zip_low<64>(low01, low23);
  v[1] = zip_high<64>(low01, low23);
  v[2] = zip_low<64>(high01, high23);
  v[3] = zip_high<64>(high01, high23);
}

// Stores the same bytes as store_lanes with a step of 16, but in whole vectors where it can.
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

// Packs 4 / sizeof(T) vectors into one of T. Integers are rounded half to even and saturated. Each
// lane of the result holds that lane of v[0], then that of v[1], and so on.
template <class T>
CVGEOM_INLINE Ints narrow(const Floats* v) {
  if constexpr (kIsFloat<T>) return as_ints(v[0]);
  else if constexpr (kIsByte<T>) return pack_uint8(narrow<int16_t>(v), narrow<int16_t>(v + 2));
  else if constexpr (std::is_signed_v<T>) return pack_int16(to_ints(v[0]), to_ints(v[1]));
  else return pack_uint16(to_ints(v[0]), to_ints(v[1]));
}

// Writes kWords pixels, and up to 16 bytes of garbage after them. With one channel, each word of
// results[0] is a pixel. With more, each lane is one: pixel 4 * l + j is lane l of results[j].
template <class T, int kChannels>
CVGEOM_INLINE void store_pixels(const Floats (&results)[4], uint8_t* out) {
  constexpr int kSize = sizeof(T), kPixel = kChannels * kSize;
  if constexpr (kChannels == 1 && kIsFloat<T>) {
    store(out, as_ints(results[0]));
  } else if constexpr (kChannels == 1) {
    const Floats same[] = {results[0], results[0], results[0], results[0]};
    store_lanes(out, 4 * kSize, {narrow<T>(same)});
  } else {
    // This shuffle drops the unused channels, so that the pixels are adjacent.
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

// Loads kReals<T> consecutive samples, and converts them to Real<T>.
template <class T>
CVGEOM_INLINE auto load_samples(const T* at) {
  if constexpr (kIsDouble<T>) return as_doubles(load(at));
  else if constexpr (kIsFloat<T>) return load_floats(at);
  else return to_floats(load_widened(at));
}

// Loads four samples from address(lane) into each lane, as floats. It reads 16 bytes there for
// float32, and 8 for the smaller types.
template <class T, class Address>
CVGEOM_INLINE Floats load_sample_lanes(Address address) {
  static constexpr ByteMask kWiden([](int i) { return i % 4 ? ByteMask::kZero : i / 4; });
  const Ints v = load_lanes<(sizeof(T) > 2 ? 16 : 8)>(address);
  if constexpr (kIsFloat<T>) return as_floats(v);
  else if constexpr (kIsByte<T>) return to_floats(shuffle(v, kWiden));
  else if constexpr (std::is_unsigned_v<T>) return to_floats(zip_low<16>(v, ints(0)));
  else return to_floats(shift_right_signed(zip_low<16>(v, v), 16));
}

// Loads word w from address(w).
template <class Address>
CVGEOM_INLINE Ints load_words(Address address) {
  return load_each<int32_t>(address);
}

// Loads 8 bytes from address(h) into half h, where halves are counted through all the lanes.
template <class Address>
CVGEOM_INLINE Ints load_halves(Address address) {
  return zip_low<64>(load_lanes<8>([&](int lane) { return address(2 * lane); }),
                     load_lanes<8>([&](int lane) { return address(2 * lane + 1); }));
}

struct FloatNeighbours {
  Floats left, right;
};
struct DoubleNeighbours {
  Doubles left, right;
};

// Returns the first and the second integer sample of each word, as floats.
template <class T>
CVGEOM_INLINE FloatNeighbours split_words(Ints v) {
  if constexpr (std::is_signed_v<T>) {
    return {to_floats(shift_right_signed(shift_left(v, 16), 16)),
            to_floats(shift_right_signed(v, 16))};
  } else if constexpr (kIsByte<T>) {
    static constexpr ByteMask kSecond([](int i) { return i % 4 ? ByteMask::kZero : i + 1; });
    return {to_floats(bit_and(v, ints(0xFF))), to_floats(shuffle(v, kSecond))};
  } else {
    return {to_floats(bit_and(v, ints(0xFFFF))), to_floats(shift_right(v, 16))};
  }
}

// Loads the sample at address(i) into element i of `left`, and the next sample into that of
// `right`. It reads at least 4 bytes at each address.
template <class T, class Address>
CVGEOM_INLINE auto load_neighbours(Address address) {
  if constexpr (kIsDouble<T>) {
    const Ints a = load_lanes([&](int lane) { return address(2 * lane); });
    const Ints b = load_lanes([&](int lane) { return address(2 * lane + 1); });
    return DoubleNeighbours{as_doubles(zip_low<64>(a, b)), as_doubles(zip_high<64>(a, b))};
  } else if constexpr (kIsFloat<T>) {
    const Ints a = load_halves([&](int half) { return address(half / 2 * 4 + half % 2); });
    const Ints b = load_halves([&](int half) { return address(half / 2 * 4 + half % 2 + 2); });
    return FloatNeighbours{as_floats(even_words(a, b)), as_floats(odd_words(a, b))};
  } else {
    return split_words<T>(load_words(address));
  }
}

// Rounds and saturates get(0) ... get(4 / sizeof(T) - 1) into one vector of T, in order.
template <class T, class Get>
CVGEOM_INLINE Ints narrow_in_order(Get get) {
  if constexpr (sizeof(T) >= 4) {
    return as_ints(get(0));
  } else if constexpr (sizeof(T) == 2) {
    const Floats two[] = {get(0), get(1)};
    return order_packed(narrow<T>(two));
  } else {
    const Floats four[] = {get(0), get(1), get(2), get(3)};
    return order_twice_packed(narrow<T>(four));
  }
}

// Returns body(a sample of the type, the channel count as a constant). It returns zero if there are
// no SIMD kernels for such pixels, because of their depth or because they have over four channels.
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

// Calls block(i) for blocks of `size` that cover [0, count), where count >= size. The last block
// ends at `count`, so it may overlap the one before it.
template <class Block>
CVGEOM_INLINE void cover(int count, int size, Block block) {
  const int last = count - size;
  for (int i = 0; i < last; i += size) block(i);
  block(last);
}

// This is `cover` with one copy of the block's code, for an outer loop.
template <class Block>
CVGEOM_INLINE void cover_compactly(int count, int size, Block block) {
  for (int i = 0; i < count; i += size) block(i < count - size ? i : count - size);
}

// Writes exactly `count` samples, where vector(i) returns those from i on. If `count` is less than
// a vector holds, vector(0) is still called, and must be safe to compute in full.
template <class T, class Vector>
CVGEOM_INLINE void store_row(uint8_t* out, int count, Vector vector) {
  constexpr int kSize = sizeof(T);
  constexpr int kStep = kBytes / kSize, kUnrolled = kSize >= 4 ? 4 : 1;
  const auto write = [&](ptrdiff_t i) {
    prefetch(out + i * kSize + kWriteAhead);
    store(out + i * kSize, vector(i));
  };
  if (count >= kStep) {
    ptrdiff_t i = 0;
    for (; i + kUnrolled * kStep < count; i += kUnrolled * kStep) {
      repeat<kUnrolled>([&](int k) { write(i + k * kStep); });
    }
    for (; kUnrolled > 1 && i + kStep < count; i += kStep) write(i);
    return write(count - kStep);
  }
  uint8_t buffer[kBytes];
  store(buffer, vector(0));
  copy_few(out, buffer, count * kSize & (kBytes - 1));  // The mask is for the compiler's checks.
}

// Calls write(i, to) for each group of kWords among `count` pixels of kPixel bytes. `write` may
// store a full group and 16 bytes more, yet nothing is written past the `count` pixels of `out`.
template <int kPixel, class Write>
CVGEOM_INLINE void for_groups(ptrdiff_t count, uint8_t* out, Write write) {
  // Groups whose stores would pass the end of `out` go here instead.
  uint8_t tail[16 + 2 * kWords * kPixel + 32];
  const ptrdiff_t safe = count - (16 + kPixel - 1) / kPixel;
  const ptrdiff_t in_place = safe > 0 ? safe / kWords * kWords : 0;
  uint8_t* to = out;
  for (ptrdiff_t i = 0; i < count; i += kWords, to += kWords * kPixel) {
    if (i == in_place) to = tail;
    write(i, to);
  }
  copy_few(out + in_place * kPixel, tail, (count - in_place) * kPixel);
}

// Returns body(number), with the number as a compile-time constant, if it is among the template
// arguments. Otherwise it returns body(0), with 0 as such a constant.
template <int kFirst, int... kRest, class Body>
CVGEOM_INLINE auto with_constant(int number, Body body) {
  if (number == kFirst) return body(std::integral_constant<int, kFirst>());
  if constexpr (sizeof...(kRest) > 0) return with_constant<kRest...>(number, body);
  else return body(std::integral_constant<int, 0>());
}

}  // namespace cvgeom::CVGEOM_ISA
