// What the instruction sets' own headers build on. All of it has internal linkage, so that the
// linker cannot hand one instruction set's copy of a function to another.
#pragma once

#include <cstring>
#include <type_traits>
#include <utility>

#include "basics.h"

// A kernel is compiled as one function, with all of its helpers and lambdas inlined.
#if defined(_MSC_VER) && !defined(__clang__)
#define CVGEOM_INLINE static __forceinline
#if _MSC_VER >= 1930  // An older one has only the /Ob3 of setup.py.
#define CVGEOM_KERNEL [[msvc::flatten]] static
#else
#define CVGEOM_KERNEL static
#endif
#elif defined(__clang__)
#define CVGEOM_INLINE static inline __attribute__((always_inline))
#define CVGEOM_KERNEL static __attribute__((flatten))
#elif defined(__SANITIZE_ADDRESS__)  // With every access checked, that would take minutes.
#define CVGEOM_INLINE static inline
#define CVGEOM_KERNEL static
#else  // GCC does not flatten what a function marked always_inline calls.
#define CVGEOM_INLINE static inline
#define CVGEOM_KERNEL static __attribute__((flatten))
#endif

namespace cvgeom {

// Reads a T from an address that need not be aligned.
template <class T>
CVGEOM_INLINE T read(const void* at) {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

// These return the index of the lowest or the highest set bit. `bits` must not be zero.
CVGEOM_INLINE int lowest_bit(std::uint64_t bits) {
#if defined(_MSC_VER)
  unsigned long index;
  _BitScanForward64(&index, bits);
  return static_cast<int>(index);
#else
  return __builtin_ctzll(bits);
#endif
}

CVGEOM_INLINE int highest_bit(std::uint64_t bits) {
#if defined(_MSC_VER)
  unsigned long index;
  _BitScanReverse64(&index, bits);
  return static_cast<int>(index);
#else
  return 63 - __builtin_clzll(bits);
#endif
}

template <class Body, int... kIndices>
CVGEOM_INLINE void repeat_over(Body body, std::integer_sequence<int, kIndices...>) {
  (body(std::integral_constant<int, kIndices>()), ...);
}

// Calls body(0) ... body(kCount - 1), unrolled, with indices that are constant expressions.
template <int kCount, class Body>
CVGEOM_INLINE void repeat(Body body) {
  repeat_over(body, std::make_integer_sequence<int, kCount>());
}

// This is unrolled like the above, unless kCount is 0. Then it is a loop of `count` steps.
template <int kCount, class Body>
CVGEOM_INLINE void repeat(int count, Body body) {
  if constexpr (kCount > 0) repeat<kCount>(body);
  else
    for (int i = 0; i < count; ++i) body(i);
}

}  // namespace cvgeom
