// The vector operations in AVX-512 (F, BW, DQ and VL). avx2.h says what each one does.
#pragma once

// GCC 12 takes the deliberately undefined vectors in its own header for mistakes.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#else
#include <immintrin.h>
#endif

#include "sse.h"

namespace cvgeom::CVGEOM_ISA {

constexpr int kLanes = 4;

using Ints = __m512i;
using Floats = __m512;
using Doubles = __m512d;
using Mask = __mmask16;

// ---- Memory ----

CVGEOM_INLINE Ints load(const void* at) { return _mm512_loadu_si512(at); }
CVGEOM_INLINE void store(void* at, Ints v) { _mm512_storeu_si512(at, v); }

template <int kLoaded = 16, class Address>
CVGEOM_INLINE Ints load_lanes(Address address) {
  if constexpr (kLoaded == 8) {
    Ints v = _mm512_set1_epi64(read<long long>(address(0)));
    v = _mm512_mask_set1_epi64(v, 0x0C, read<long long>(address(1)));
    v = _mm512_mask_set1_epi64(v, 0x30, read<long long>(address(2)));
    return _mm512_mask_set1_epi64(v, 0xC0, read<long long>(address(3)));
  } else {
    const auto lane = [&](int l) {
      return _mm_loadu_si128(reinterpret_cast<const __m128i*>(address(l)));
    };
    const __m256i low = _mm256_inserti128_si256(_mm256_castsi128_si256(lane(0)), lane(1), 1);
    const Ints three = _mm512_inserti32x4(_mm512_castsi256_si512(low), lane(2), 2);
    return _mm512_inserti32x4(three, lane(3), 3);
  }
}

template <class T, class Address>
CVGEOM_INLINE Ints load_each(Address address) {
  const auto lane = [&](int l) { return lane_of_elements<T>(address, l * 16 / sizeof(T)); };
  const auto half = [&](int l) {
    return _mm256_inserti128_si256(_mm256_castsi128_si256(lane(l)), lane(l + 1), 1);
  };
  return _mm512_inserti64x4(_mm512_castsi256_si512(half(0)), half(2), 1);
}

template <int kCount>
CVGEOM_INLINE void store_lanes(uint8_t* at, ptrdiff_t step, const Ints (&v)[kCount]) {
  repeat<kLanes>([&](auto lane) {
    repeat<kCount>([&](int k) {
      _mm_storeu_si128(reinterpret_cast<__m128i*>(at + (lane * kCount + k) * step),
                       _mm512_extracti32x4_epi32(v[k], decltype(lane)::value));
    });
  });
}

CVGEOM_INLINE Ints load_widened(const uint8_t* at) {
  return _mm512_cvtepu8_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(at)));
}
CVGEOM_INLINE Ints load_widened(const uint16_t* at) {
  return _mm512_cvtepu16_epi32(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(at)));
}
CVGEOM_INLINE Ints load_widened(const int16_t* at) {
  return _mm512_cvtepi16_epi32(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(at)));
}

// ---- Constants and conversions ----

CVGEOM_INLINE Ints ints(int32_t value) { return _mm512_set1_epi32(value); }
CVGEOM_INLINE Ints shorts(int16_t value) { return _mm512_set1_epi16(value); }
CVGEOM_INLINE Floats floats(float value) { return _mm512_set1_ps(value); }
CVGEOM_INLINE Doubles doubles(double value) { return _mm512_set1_pd(value); }

CVGEOM_INLINE Floats as_floats(Ints v) { return _mm512_castsi512_ps(v); }
CVGEOM_INLINE Ints as_ints(Floats v) { return _mm512_castps_si512(v); }
CVGEOM_INLINE Doubles as_doubles(Ints v) { return _mm512_castsi512_pd(v); }
CVGEOM_INLINE Ints as_ints(Doubles v) { return _mm512_castpd_si512(v); }

CVGEOM_INLINE Floats to_floats(Ints v) { return _mm512_cvtepi32_ps(v); }
CVGEOM_INLINE Floats to_floats(Doubles a, Doubles b) {
  return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(a)), _mm512_cvtpd_ps(b), 1);
}
CVGEOM_INLINE Ints to_ints(Floats v) { return _mm512_cvtps_epi32(v); }

// ---- Arithmetic on floats, doubles and 32-bit words ----

CVGEOM_INLINE Floats add(Floats a, Floats b) { return _mm512_add_ps(a, b); }
CVGEOM_INLINE Floats sub(Floats a, Floats b) { return _mm512_sub_ps(a, b); }
CVGEOM_INLINE Floats mul(Floats a, Floats b) { return _mm512_mul_ps(a, b); }
CVGEOM_INLINE Floats div(Floats a, Floats b) { return _mm512_div_ps(a, b); }
CVGEOM_INLINE Floats fused(Floats a, Floats b, Floats c) { return _mm512_fmadd_ps(a, b, c); }
CVGEOM_INLINE Floats floor(Floats v) { return _mm512_floor_ps(v); }

CVGEOM_INLINE Doubles add(Doubles a, Doubles b) { return _mm512_add_pd(a, b); }
CVGEOM_INLINE Doubles mul(Doubles a, Doubles b) { return _mm512_mul_pd(a, b); }
CVGEOM_INLINE Doubles div(Doubles a, Doubles b) { return _mm512_div_pd(a, b); }
CVGEOM_INLINE Doubles fused(Doubles a, Doubles b, Doubles c) { return _mm512_fmadd_pd(a, b, c); }
CVGEOM_INLINE Doubles sqrt(Doubles v) { return _mm512_sqrt_pd(v); }

CVGEOM_INLINE Ints add(Ints a, Ints b) { return _mm512_add_epi32(a, b); }
CVGEOM_INLINE Ints sub(Ints a, Ints b) { return _mm512_sub_epi32(a, b); }
CVGEOM_INLINE Ints mul(Ints a, Ints b) { return _mm512_mullo_epi32(a, b); }
CVGEOM_INLINE Ints min_unsigned(Ints a, Ints b) { return _mm512_min_epu32(a, b); }
CVGEOM_INLINE Ints max_unsigned(Ints a, Ints b) { return _mm512_max_epu32(a, b); }
CVGEOM_INLINE Ints bit_and(Ints a, Ints b) { return _mm512_and_si512(a, b); }
CVGEOM_INLINE Ints bit_or(Ints a, Ints b) { return _mm512_or_si512(a, b); }
CVGEOM_INLINE Ints shift_left(Ints v, int bits) { return _mm512_slli_epi32(v, bits); }
CVGEOM_INLINE Ints shift_right(Ints v, int bits) { return _mm512_srli_epi32(v, bits); }
CVGEOM_INLINE Ints shift_right_signed(Ints v, int bits) { return _mm512_srai_epi32(v, bits); }

// ---- Arithmetic on shorts ----

CVGEOM_INLINE Ints add16(Ints a, Ints b) { return _mm512_add_epi16(a, b); }
CVGEOM_INLINE Ints sub16(Ints a, Ints b) { return _mm512_sub_epi16(a, b); }
CVGEOM_INLINE Ints shift_left16(Ints v, int bits) { return _mm512_slli_epi16(v, bits); }
CVGEOM_INLINE Ints shift_right16(Ints v, int bits) { return _mm512_srli_epi16(v, bits); }
CVGEOM_INLINE Ints mul_high16(Ints a, Ints b) { return _mm512_mulhi_epi16(a, b); }
CVGEOM_INLINE Ints dot16(Ints a, Ints b) { return _mm512_madd_epi16(a, b); }
CVGEOM_INLINE Ints dot8(Ints v, Ints weights) { return _mm512_maddubs_epi16(v, weights); }

// ---- Comparisons of signed words ----

CVGEOM_INLINE Mask greater(Ints a, Ints b) { return _mm512_cmpgt_epi32_mask(a, b); }
CVGEOM_INLINE Mask either(Mask a, Mask b) { return _kor_mask16(a, b); }
CVGEOM_INLINE Ints select(Mask m, Ints yes, Ints no) { return _mm512_mask_blend_epi32(m, no, yes); }
CVGEOM_INLINE unsigned bits_of(Mask m) { return m; }

// ---- Shuffles ----

CVGEOM_INLINE Ints shuffle(Ints v, Ints mask) { return _mm512_shuffle_epi8(v, mask); }
template <int kWord>
CVGEOM_INLINE Ints spread(Ints v) {
  return _mm512_shuffle_epi32(v, static_cast<_MM_PERM_ENUM>(kWord * 0x55));
}

template <int kBits>
CVGEOM_INLINE Ints zip_low(Ints a, Ints b) {
  if constexpr (kBits == 8) return _mm512_unpacklo_epi8(a, b);
  else if constexpr (kBits == 16) return _mm512_unpacklo_epi16(a, b);
  else if constexpr (kBits == 32) return _mm512_unpacklo_epi32(a, b);
  else return _mm512_unpacklo_epi64(a, b);
}
template <int kBits>
CVGEOM_INLINE Ints zip_high(Ints a, Ints b) {
  if constexpr (kBits == 8) return _mm512_unpackhi_epi8(a, b);
  else if constexpr (kBits == 16) return _mm512_unpackhi_epi16(a, b);
  else if constexpr (kBits == 32) return _mm512_unpackhi_epi32(a, b);
  else return _mm512_unpackhi_epi64(a, b);
}

template <int kSkipped>
CVGEOM_INLINE Ints slide(Ints a, Ints b) {
  return _mm512_alignr_epi8(b, a, kSkipped);
}

CVGEOM_INLINE Ints join_halves(Ints a, Ints b) { return _mm512_mask_blend_epi64(0xAA, a, b); }

CVGEOM_INLINE Ints even_words(Ints a, Ints b) {
  return as_ints(_mm512_shuffle_ps(as_floats(a), as_floats(b), 0x88));
}
CVGEOM_INLINE Ints odd_words(Ints a, Ints b) {
  return as_ints(_mm512_shuffle_ps(as_floats(a), as_floats(b), 0xDD));
}

CVGEOM_INLINE Ints pack_int16(Ints a, Ints b) { return _mm512_packs_epi32(a, b); }
CVGEOM_INLINE Ints pack_uint16(Ints a, Ints b) { return _mm512_packus_epi32(a, b); }
CVGEOM_INLINE Ints pack_uint8(Ints a, Ints b) { return _mm512_packus_epi16(a, b); }

// ---- Shuffles between lanes ----

CVGEOM_INLINE void transpose_lanes(Ints (&v)[kLanes]) {
  const Ints low01 = _mm512_shuffle_i32x4(v[0], v[1], 0x44);
  const Ints high01 = _mm512_shuffle_i32x4(v[0], v[1], 0xEE);
  const Ints low23 = _mm512_shuffle_i32x4(v[2], v[3], 0x44);
  const Ints high23 = _mm512_shuffle_i32x4(v[2], v[3], 0xEE);
  v[0] = _mm512_shuffle_i32x4(low01, low23, 0x88);
  v[1] = _mm512_shuffle_i32x4(low01, low23, 0xDD);
  v[2] = _mm512_shuffle_i32x4(high01, high23, 0x88);
  v[3] = _mm512_shuffle_i32x4(high01, high23, 0xDD);
}
CVGEOM_INLINE Ints order_packed(Ints v) {
  return _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), v);
}
CVGEOM_INLINE Ints order_twice_packed(Ints v) {
  return _mm512_permutexvar_epi32(
      _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15), v);
}

}  // namespace cvgeom::CVGEOM_ISA
