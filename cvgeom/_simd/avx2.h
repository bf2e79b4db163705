// The vector operations in AVX2, FMA and F16C. This file documents each operation, and avx512.h and
// neon.h define the same names. vectors.h explains the notation.
#pragma once

#include <immintrin.h>

#include "sse.h"

namespace cvgeom::CVGEOM_ISA {

constexpr int kLanes = 2;

using Ints = __m256i;
using Floats = __m256;
using Doubles = __m256d;
using Mask = __m256i;

// ---- Memory. No address needs to be aligned. ----

CVGEOM_INLINE Ints load(const void* at) { return _mm256_loadu_si256(static_cast<const Ints*>(at)); }
CVGEOM_INLINE void store(void* at, Ints v) { _mm256_storeu_si256(static_cast<Ints*>(at), v); }

// Lane l is loaded from address(l). If kLoaded is 8, only the low half of each lane is loaded, and
// the high half is unspecified.
template <int kLoaded = 16, class Address>
CVGEOM_INLINE Ints load_lanes(Address address) {
  if constexpr (kLoaded == 8) {
    return _mm256_blend_epi32(_mm256_set1_epi64x(read<long long>(address(0))),
                              _mm256_set1_epi64x(read<long long>(address(1))), 0xF0);
  } else {
    const auto lane = [&](int l) {
      return _mm_loadu_si128(reinterpret_cast<const __m128i*>(address(l)));
    };
    return _mm256_inserti128_si256(_mm256_castsi128_si256(lane(0)), lane(1), 1);
  }
}

// Element e, an integer T of up to 32 bits, is loaded from address(e).
template <class T, class Address>
CVGEOM_INLINE Ints load_each(Address address) {
  const auto lane = [&](int l) { return lane_of_elements<T>(address, l * 16 / sizeof(T)); };
  return _mm256_inserti128_si256(_mm256_castsi128_si256(lane(0)), lane(1), 1);
}

// Lane l of v[k] goes to at + (l * kCount + k) * step, in that order, so stores may overlap.
template <int kCount>
CVGEOM_INLINE void store_lanes(uint8_t* at, ptrdiff_t step, const Ints (&v)[kCount]) {
  repeat<kCount>([&](int k) {
    _mm_storeu_si128(reinterpret_cast<__m128i*>(at + k * step), _mm256_castsi256_si128(v[k]));
  });
  repeat<kCount>([&](int k) {
    _mm_storeu_si128(reinterpret_cast<__m128i*>(at + (kCount + k) * step),
                     _mm256_extracti128_si256(v[k], 1));
  });
}

// These load kWords consecutive samples, and widen each to a word.
CVGEOM_INLINE Ints load_widened(const uint8_t* at) {
  return _mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(at)));
}
CVGEOM_INLINE Ints load_widened(const uint16_t* at) {
  return _mm256_cvtepu16_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(at)));
}
CVGEOM_INLINE Ints load_widened(const int16_t* at) {
  return _mm256_cvtepi16_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(at)));
}

// ---- Constants and conversions ----

// These fill a vector with one value.
CVGEOM_INLINE Ints ints(int32_t value) { return _mm256_set1_epi32(value); }
CVGEOM_INLINE Ints shorts(int16_t value) { return _mm256_set1_epi16(value); }
CVGEOM_INLINE Floats floats(float value) { return _mm256_set1_ps(value); }
CVGEOM_INLINE Doubles doubles(double value) { return _mm256_set1_pd(value); }

CVGEOM_INLINE Floats as_floats(Ints v) { return _mm256_castsi256_ps(v); }
CVGEOM_INLINE Ints as_ints(Floats v) { return _mm256_castps_si256(v); }
CVGEOM_INLINE Doubles as_doubles(Ints v) { return _mm256_castsi256_pd(v); }
CVGEOM_INLINE Ints as_ints(Doubles v) { return _mm256_castpd_si256(v); }

CVGEOM_INLINE Floats to_floats(Ints v) { return _mm256_cvtepi32_ps(v); }
// This rounds all of a and then all of b to float32.
CVGEOM_INLINE Floats to_floats(Doubles a, Doubles b) {
  return _mm256_insertf128_ps(_mm256_castps128_ps256(_mm256_cvtpd_ps(a)), _mm256_cvtpd_ps(b), 1);
}
// This rounds half to even. The result is unspecified beyond the range of int32.
CVGEOM_INLINE Ints to_ints(Floats v) { return _mm256_cvtps_epi32(v); }

// ---- Arithmetic on floats, doubles and 32-bit words ----

CVGEOM_INLINE Floats add(Floats a, Floats b) { return _mm256_add_ps(a, b); }
CVGEOM_INLINE Floats sub(Floats a, Floats b) { return _mm256_sub_ps(a, b); }
CVGEOM_INLINE Floats mul(Floats a, Floats b) { return _mm256_mul_ps(a, b); }
CVGEOM_INLINE Floats div(Floats a, Floats b) { return _mm256_div_ps(a, b); }
// Returns a * b + c, rounded once, as fmaf does.
CVGEOM_INLINE Floats fused(Floats a, Floats b, Floats c) { return _mm256_fmadd_ps(a, b, c); }
CVGEOM_INLINE Floats floor(Floats v) { return _mm256_floor_ps(v); }

CVGEOM_INLINE Doubles add(Doubles a, Doubles b) { return _mm256_add_pd(a, b); }
CVGEOM_INLINE Doubles mul(Doubles a, Doubles b) { return _mm256_mul_pd(a, b); }
CVGEOM_INLINE Doubles div(Doubles a, Doubles b) { return _mm256_div_pd(a, b); }
CVGEOM_INLINE Doubles fused(Doubles a, Doubles b, Doubles c) { return _mm256_fmadd_pd(a, b, c); }
CVGEOM_INLINE Doubles sqrt(Doubles v) { return _mm256_sqrt_pd(v); }

CVGEOM_INLINE Ints add(Ints a, Ints b) { return _mm256_add_epi32(a, b); }
CVGEOM_INLINE Ints sub(Ints a, Ints b) { return _mm256_sub_epi32(a, b); }
CVGEOM_INLINE Ints mul(Ints a, Ints b) { return _mm256_mullo_epi32(a, b); }
CVGEOM_INLINE Ints min_unsigned(Ints a, Ints b) { return _mm256_min_epu32(a, b); }
CVGEOM_INLINE Ints max_unsigned(Ints a, Ints b) { return _mm256_max_epu32(a, b); }
CVGEOM_INLINE Ints bit_and(Ints a, Ints b) { return _mm256_and_si256(a, b); }
CVGEOM_INLINE Ints bit_or(Ints a, Ints b) { return _mm256_or_si256(a, b); }
CVGEOM_INLINE Ints shift_left(Ints v, int bits) { return _mm256_slli_epi32(v, bits); }
CVGEOM_INLINE Ints shift_right(Ints v, int bits) { return _mm256_srli_epi32(v, bits); }
CVGEOM_INLINE Ints shift_right_signed(Ints v, int bits) { return _mm256_srai_epi32(v, bits); }

// ---- Arithmetic on shorts ----

CVGEOM_INLINE Ints add16(Ints a, Ints b) { return _mm256_add_epi16(a, b); }
CVGEOM_INLINE Ints sub16(Ints a, Ints b) { return _mm256_sub_epi16(a, b); }
CVGEOM_INLINE Ints shift_left16(Ints v, int bits) { return _mm256_slli_epi16(v, bits); }
CVGEOM_INLINE Ints shift_right16(Ints v, int bits) { return _mm256_srli_epi16(v, bits); }
// Returns a * b >> 16 for signed shorts.
CVGEOM_INLINE Ints mul_high16(Ints a, Ints b) { return _mm256_mulhi_epi16(a, b); }
// Each word is the dot product of its two signed shorts in a and in b.
CVGEOM_INLINE Ints dot16(Ints a, Ints b) { return _mm256_madd_epi16(a, b); }
// Each short is the dot product of its two unsigned bytes in v and signed bytes in weights. The
// caller must make sure that the sums fit int16.
CVGEOM_INLINE Ints dot8(Ints v, Ints weights) { return _mm256_maddubs_epi16(v, weights); }

// ---- Comparisons of signed words ----

CVGEOM_INLINE Mask greater(Ints a, Ints b) { return _mm256_cmpgt_epi32(a, b); }
CVGEOM_INLINE Mask either(Mask a, Mask b) { return _mm256_or_si256(a, b); }
CVGEOM_INLINE Ints select(Mask m, Ints yes, Ints no) { return _mm256_blendv_epi8(no, yes, m); }
// Bit w of the result is set if the mask is true for word w.
CVGEOM_INLINE unsigned bits_of(Mask m) { return _mm256_movemask_ps(as_floats(m)); }

// ---- Shuffles ----

// Byte i becomes byte mask[i] of its lane, or zero for a mask of 0x80.
CVGEOM_INLINE Ints shuffle(Ints v, Ints mask) { return _mm256_shuffle_epi8(v, mask); }
// Word kWord of each lane fills that lane.
template <int kWord>
CVGEOM_INLINE Ints spread(Ints v) {
  return _mm256_shuffle_epi32(v, kWord * 0x55);
}

// These interleave elements of kBits as a0 b0 a1 b1 ..., from the low or high half of each lane.
template <int kBits>
CVGEOM_INLINE Ints zip_low(Ints a, Ints b) {
  if constexpr (kBits == 8) return _mm256_unpacklo_epi8(a, b);
  else if constexpr (kBits == 16) return _mm256_unpacklo_epi16(a, b);
  else if constexpr (kBits == 32) return _mm256_unpacklo_epi32(a, b);
  else return _mm256_unpacklo_epi64(a, b);
}
template <int kBits>
CVGEOM_INLINE Ints zip_high(Ints a, Ints b) {
  if constexpr (kBits == 8) return _mm256_unpackhi_epi8(a, b);
  else if constexpr (kBits == 16) return _mm256_unpackhi_epi16(a, b);
  else if constexpr (kBits == 32) return _mm256_unpackhi_epi32(a, b);
  else return _mm256_unpackhi_epi64(a, b);
}

// Each lane gets the bytes of a from kSkipped on, and then the first kSkipped bytes of b.
template <int kSkipped>
CVGEOM_INLINE Ints slide(Ints a, Ints b) {
  return _mm256_alignr_epi8(b, a, kSkipped);
}

// Each lane gets its low half from a and its high half from b.
CVGEOM_INLINE Ints join_halves(Ints a, Ints b) { return _mm256_blend_epi32(a, b, 0xCC); }

// Each lane gets the words a0 a2 b0 b2, or a1 a3 b1 b3.
CVGEOM_INLINE Ints even_words(Ints a, Ints b) {
  return as_ints(_mm256_shuffle_ps(as_floats(a), as_floats(b), 0x88));
}
CVGEOM_INLINE Ints odd_words(Ints a, Ints b) {
  return as_ints(_mm256_shuffle_ps(as_floats(a), as_floats(b), 0xDD));
}

// Each lane gets the signed elements of a and then of b, saturated to the named type, which is half
// as wide.
CVGEOM_INLINE Ints pack_int16(Ints a, Ints b) { return _mm256_packs_epi32(a, b); }
CVGEOM_INLINE Ints pack_uint16(Ints a, Ints b) { return _mm256_packus_epi32(a, b); }
CVGEOM_INLINE Ints pack_uint8(Ints a, Ints b) { return _mm256_packus_epi16(a, b); }

// ---- Shuffles between lanes ----

// Lane l of v[k] and lane k of v[l] change places.
CVGEOM_INLINE void transpose_lanes(Ints (&v)[kLanes]) {
  const Ints low = _mm256_permute2x128_si256(v[0], v[1], 0x20);
  v[1] = _mm256_permute2x128_si256(v[0], v[1], 0x31);
  v[0] = low;
}
// A pack alternates between a and b from lane to lane. This puts all of a's elements before b's.
CVGEOM_INLINE Ints order_packed(Ints v) { return _mm256_permute4x64_epi64(v, 0xD8); }
// This restores the order of four vectors after two rounds of packs.
CVGEOM_INLINE Ints order_twice_packed(Ints v) {
  return _mm256_permutevar8x32_epi32(v, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

// ---- Not in avx512.h, and so not for CVGEOM_WIDE_KERNELS ----

CVGEOM_INLINE Ints bit_xor(Ints a, Ints b) { return _mm256_xor_si256(a, b); }

// Word w becomes word indices[w] of the whole vector.
CVGEOM_INLINE Floats pick_words(Floats v, Ints indices) {
  return _mm256_permutevar8x32_ps(v, indices);
}

// The comparison is false if either side is NaN.
CVGEOM_INLINE Mask greater(Floats a, Floats b) { return as_ints(_mm256_cmp_ps(a, b, _CMP_GT_OQ)); }

// Loads kWords samples of float16.
CVGEOM_INLINE Floats load_float16s(const uint16_t* at) {
  return _mm256_cvtph_ps(_mm_loadu_si128(reinterpret_cast<const __m128i*>(at)));
}

// Converts all of a and then all of b to float16. Ties go to even.
CVGEOM_INLINE Ints to_float16s(Floats a, Floats b) {
  const __m128i low = _mm256_cvtps_ph(a, _MM_FROUND_TO_NEAREST_INT);
  const __m128i high = _mm256_cvtps_ph(b, _MM_FROUND_TO_NEAREST_INT);
  return _mm256_inserti128_si256(_mm256_castsi128_si256(low), high, 1);
}

// Multiplies each float by its own factor in float64, and rounds the product to float32.
CVGEOM_INLINE Floats mul_wide(Floats v, const double* factors) {
  const auto half = [](__m128 four, const double* at) {
    return _mm256_cvtpd_ps(mul(_mm256_cvtps_pd(four), _mm256_loadu_pd(at)));
  };
  return _mm256_insertf128_ps(_mm256_castps128_ps256(half(_mm256_castps256_ps128(v), factors)),
                              half(_mm256_extractf128_ps(v, 1), factors + 4), 1);
}

}  // namespace cvgeom::CVGEOM_ISA
