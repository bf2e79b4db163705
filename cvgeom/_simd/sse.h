// The 128-bit helper with which AVX2 and AVX-512 both build their lanes.
#pragma once

#include "common.h"

namespace cvgeom::CVGEOM_ISA {

// Element e of a lane, a T, is loaded from address(first + e). Hardware gathers are slower.
template <class T, class Address>
CVGEOM_INLINE __m128i lane_of_elements(Address address, int first) {
  __m128i lane = _mm_cvtsi32_si128(read<T>(address(first)));
  repeat<16 / sizeof(T) - 1>([&](auto index) {
    constexpr int kAt = decltype(index)::value + 1;
    const T element = read<T>(address(first + kAt));
    if constexpr (sizeof(T) == 1) lane = _mm_insert_epi8(lane, element, kAt);
    else if constexpr (sizeof(T) == 2) lane = _mm_insert_epi16(lane, element, kAt);
    else lane = _mm_insert_epi32(lane, element, kAt);
  });
  return lane;
}

}  // namespace cvgeom::CVGEOM_ISA
