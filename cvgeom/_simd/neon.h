// The vector operations in NEON (AArch64). avx2.h says what each one does.
#pragma once

#include <arm_neon.h>

#include "common.h"

namespace cvgeom::CVGEOM_ISA {

constexpr int kLanes = 1;

// The vectors are wrapped because MSVC gives all NEON vectors one type, and overloads must tell
// them apart.
struct Ints {
  uint32x4_t v;
};
struct Floats {
  float32x4_t v;
};
struct Doubles {
  float64x2_t v;
};
using Mask = Ints;

// These reinterpret an Ints as each of the NEON integer types, and back.
CVGEOM_INLINE uint8x16_t u8(Ints a) { return vreinterpretq_u8_u32(a.v); }
CVGEOM_INLINE uint16x8_t u16(Ints a) { return vreinterpretq_u16_u32(a.v); }
CVGEOM_INLINE int16x8_t s16(Ints a) { return vreinterpretq_s16_u32(a.v); }
CVGEOM_INLINE int32x4_t s32(Ints a) { return vreinterpretq_s32_u32(a.v); }
CVGEOM_INLINE uint64x2_t u64(Ints a) { return vreinterpretq_u64_u32(a.v); }
CVGEOM_INLINE Ints from_u8(uint8x16_t v) { return {vreinterpretq_u32_u8(v)}; }
CVGEOM_INLINE Ints from_u16(uint16x8_t v) { return {vreinterpretq_u32_u16(v)}; }
CVGEOM_INLINE Ints from_s16(int16x8_t v) { return {vreinterpretq_u32_s16(v)}; }
CVGEOM_INLINE Ints from_s32(int32x4_t v) { return {vreinterpretq_u32_s32(v)}; }
CVGEOM_INLINE Ints from_u64(uint64x2_t v) { return {vreinterpretq_u32_u64(v)}; }

// ---- Memory ----

CVGEOM_INLINE Ints load(const void* at) {
  return from_u8(vld1q_u8(static_cast<const uint8_t*>(at)));
}
CVGEOM_INLINE void store(void* at, Ints a) { vst1q_u8(static_cast<uint8_t*>(at), u8(a)); }

template <int kLoaded = 16, class Address>
CVGEOM_INLINE Ints load_lanes(Address address) {
  if constexpr (kLoaded == 8) return from_u64(vdupq_n_u64(read<std::uint64_t>(address(0))));
  else return load(address(0));
}

template <class T, class Address>
CVGEOM_INLINE Ints load_each(Address address) {
  Ints a = {vdupq_n_u32(0)};
  repeat<16 / sizeof(T)>([&](auto index) {
    constexpr int kAt = decltype(index)::value;
    const T element = read<T>(address(kAt));
    if constexpr (sizeof(T) == 1) a = from_u8(vsetq_lane_u8(element, u8(a), kAt));
    else if constexpr (sizeof(T) == 2) a = from_u16(vsetq_lane_u16(element, u16(a), kAt));
    else a = from_s32(vsetq_lane_s32(element, s32(a), kAt));
  });
  return a;
}

template <int kCount>
CVGEOM_INLINE void store_lanes(uint8_t* at, ptrdiff_t step, const Ints (&v)[kCount]) {
  repeat<kCount>([&](int k) { store(at + k * step, v[k]); });
}

CVGEOM_INLINE Ints load_widened(const uint8_t* at) {
  const uint8x8_t bytes = vreinterpret_u8_u32(vdup_n_u32(read<std::uint32_t>(at)));
  return {vmovl_u16(vget_low_u16(vmovl_u8(bytes)))};
}
CVGEOM_INLINE Ints load_widened(const uint16_t* at) { return {vmovl_u16(vld1_u16(at))}; }
CVGEOM_INLINE Ints load_widened(const int16_t* at) { return from_s32(vmovl_s16(vld1_s16(at))); }

// ---- Constants and conversions ----

CVGEOM_INLINE Ints ints(int32_t value) { return from_s32(vdupq_n_s32(value)); }
CVGEOM_INLINE Ints shorts(int16_t value) { return from_s16(vdupq_n_s16(value)); }
CVGEOM_INLINE Floats floats(float value) { return {vdupq_n_f32(value)}; }
CVGEOM_INLINE Doubles doubles(double value) { return {vdupq_n_f64(value)}; }

CVGEOM_INLINE Floats as_floats(Ints a) { return {vreinterpretq_f32_u32(a.v)}; }
CVGEOM_INLINE Ints as_ints(Floats a) { return {vreinterpretq_u32_f32(a.v)}; }
CVGEOM_INLINE Doubles as_doubles(Ints a) { return {vreinterpretq_f64_u32(a.v)}; }
CVGEOM_INLINE Ints as_ints(Doubles a) { return {vreinterpretq_u32_f64(a.v)}; }

CVGEOM_INLINE Floats to_floats(Ints a) { return {vcvtq_f32_s32(s32(a))}; }
CVGEOM_INLINE Floats to_floats(Doubles a, Doubles b) {
  return {vcvt_high_f32_f64(vcvt_f32_f64(a.v), b.v)};
}
CVGEOM_INLINE Ints to_ints(Floats a) { return from_s32(vcvtnq_s32_f32(a.v)); }

// ---- Arithmetic on floats, doubles and 32-bit words ----

CVGEOM_INLINE Floats add(Floats a, Floats b) { return {vaddq_f32(a.v, b.v)}; }
CVGEOM_INLINE Floats sub(Floats a, Floats b) { return {vsubq_f32(a.v, b.v)}; }
CVGEOM_INLINE Floats mul(Floats a, Floats b) { return {vmulq_f32(a.v, b.v)}; }
CVGEOM_INLINE Floats div(Floats a, Floats b) { return {vdivq_f32(a.v, b.v)}; }
CVGEOM_INLINE Floats fused(Floats a, Floats b, Floats c) { return {vfmaq_f32(c.v, a.v, b.v)}; }
CVGEOM_INLINE Floats floor(Floats a) { return {vrndmq_f32(a.v)}; }

CVGEOM_INLINE Doubles add(Doubles a, Doubles b) { return {vaddq_f64(a.v, b.v)}; }
CVGEOM_INLINE Doubles mul(Doubles a, Doubles b) { return {vmulq_f64(a.v, b.v)}; }
CVGEOM_INLINE Doubles div(Doubles a, Doubles b) { return {vdivq_f64(a.v, b.v)}; }
CVGEOM_INLINE Doubles fused(Doubles a, Doubles b, Doubles c) { return {vfmaq_f64(c.v, a.v, b.v)}; }
CVGEOM_INLINE Doubles sqrt(Doubles a) { return {vsqrtq_f64(a.v)}; }

CVGEOM_INLINE Ints add(Ints a, Ints b) { return {vaddq_u32(a.v, b.v)}; }
CVGEOM_INLINE Ints sub(Ints a, Ints b) { return {vsubq_u32(a.v, b.v)}; }
CVGEOM_INLINE Ints mul(Ints a, Ints b) { return {vmulq_u32(a.v, b.v)}; }
CVGEOM_INLINE Ints min_unsigned(Ints a, Ints b) { return {vminq_u32(a.v, b.v)}; }
CVGEOM_INLINE Ints max_unsigned(Ints a, Ints b) { return {vmaxq_u32(a.v, b.v)}; }
CVGEOM_INLINE Ints bit_and(Ints a, Ints b) { return {vandq_u32(a.v, b.v)}; }
CVGEOM_INLINE Ints bit_or(Ints a, Ints b) { return {vorrq_u32(a.v, b.v)}; }
CVGEOM_INLINE Ints shift_left(Ints a, int bits) { return {vshlq_u32(a.v, vdupq_n_s32(bits))}; }
CVGEOM_INLINE Ints shift_right(Ints a, int bits) { return shift_left(a, -bits); }
CVGEOM_INLINE Ints shift_right_signed(Ints a, int bits) {
  return from_s32(vshlq_s32(s32(a), vdupq_n_s32(-bits)));
}

// ---- Arithmetic on shorts ----

CVGEOM_INLINE Ints add16(Ints a, Ints b) { return from_u16(vaddq_u16(u16(a), u16(b))); }
CVGEOM_INLINE Ints sub16(Ints a, Ints b) { return from_u16(vsubq_u16(u16(a), u16(b))); }
CVGEOM_INLINE Ints shift_left16(Ints a, int bits) {
  return from_u16(vshlq_u16(u16(a), vdupq_n_s16(static_cast<int16_t>(bits))));
}
CVGEOM_INLINE Ints shift_right16(Ints a, int bits) { return shift_left16(a, -bits); }
CVGEOM_INLINE Ints mul_high16(Ints a, Ints b) {
  const Ints low = from_s32(vmull_s16(vget_low_s16(s16(a)), vget_low_s16(s16(b))));
  const Ints high = from_s32(vmull_high_s16(s16(a), s16(b)));
  return from_u16(vuzp2q_u16(u16(low), u16(high)));
}
CVGEOM_INLINE Ints dot16(Ints a, Ints b) {
  return from_s32(vpaddq_s32(vmull_s16(vget_low_s16(s16(a)), vget_low_s16(s16(b))),
                             vmull_high_s16(s16(a), s16(b))));
}
CVGEOM_INLINE Ints dot8(Ints a, Ints weights) {
  const int16x8_t even = s16(from_u16(vandq_u16(u16(a), vdupq_n_u16(0xFF))));
  const int16x8_t odd = s16(from_u16(vshrq_n_u16(u16(a), 8)));
  const int16x8_t even_weights = vshrq_n_s16(vshlq_n_s16(s16(weights), 8), 8);
  return from_s16(vmlaq_s16(vmulq_s16(even, even_weights), odd, vshrq_n_s16(s16(weights), 8)));
}

// ---- Comparisons of signed words ----

CVGEOM_INLINE Mask greater(Ints a, Ints b) { return {vcgtq_s32(s32(a), s32(b))}; }
CVGEOM_INLINE Mask either(Mask a, Mask b) { return bit_or(a, b); }
CVGEOM_INLINE Ints select(Mask m, Ints yes, Ints no) { return {vbslq_u32(m.v, yes.v, no.v)}; }
CVGEOM_INLINE unsigned bits_of(Mask m) {
  static constexpr std::uint32_t kBits[] = {1, 2, 4, 8};
  return vaddvq_u32(vandq_u32(m.v, vld1q_u32(kBits)));
}

// ---- Shuffles ----

CVGEOM_INLINE Ints shuffle(Ints a, Ints mask) { return from_u8(vqtbl1q_u8(u8(a), u8(mask))); }
template <int kWord>
CVGEOM_INLINE Ints spread(Ints a) {
  return {vdupq_laneq_u32(a.v, kWord)};
}

template <int kBits>
CVGEOM_INLINE Ints zip_low(Ints a, Ints b) {
  if constexpr (kBits == 8) return from_u8(vzip1q_u8(u8(a), u8(b)));
  else if constexpr (kBits == 16) return from_u16(vzip1q_u16(u16(a), u16(b)));
  else if constexpr (kBits == 32) return {vzip1q_u32(a.v, b.v)};
  else return from_u64(vzip1q_u64(u64(a), u64(b)));
}
template <int kBits>
CVGEOM_INLINE Ints zip_high(Ints a, Ints b) {
  if constexpr (kBits == 8) return from_u8(vzip2q_u8(u8(a), u8(b)));
  else if constexpr (kBits == 16) return from_u16(vzip2q_u16(u16(a), u16(b)));
  else if constexpr (kBits == 32) return {vzip2q_u32(a.v, b.v)};
  else return from_u64(vzip2q_u64(u64(a), u64(b)));
}

template <int kSkipped>
CVGEOM_INLINE Ints slide(Ints a, Ints b) {
  return from_u8(vextq_u8(u8(a), u8(b), kSkipped));
}

CVGEOM_INLINE Ints join_halves(Ints a, Ints b) {
  return {vcombine_u32(vget_low_u32(a.v), vget_high_u32(b.v))};
}

CVGEOM_INLINE Ints even_words(Ints a, Ints b) { return {vuzp1q_u32(a.v, b.v)}; }
CVGEOM_INLINE Ints odd_words(Ints a, Ints b) { return {vuzp2q_u32(a.v, b.v)}; }

CVGEOM_INLINE Ints pack_int16(Ints a, Ints b) {
  return from_s16(vqmovn_high_s32(vqmovn_s32(s32(a)), s32(b)));
}
CVGEOM_INLINE Ints pack_uint16(Ints a, Ints b) {
  return from_u16(vqmovun_high_s32(vqmovun_s32(s32(a)), s32(b)));
}
CVGEOM_INLINE Ints pack_uint8(Ints a, Ints b) {
  return from_u8(vqmovun_high_s16(vqmovun_s16(s16(a)), s16(b)));
}

// ---- Shuffles between lanes ----

CVGEOM_INLINE void transpose_lanes(Ints (&)[kLanes]) {}
CVGEOM_INLINE Ints order_packed(Ints a) { return a; }
CVGEOM_INLINE Ints order_twice_packed(Ints a) { return a; }

// ---- Not in avx512.h, and so not for CVGEOM_WIDE_KERNELS ----

CVGEOM_INLINE Ints bit_xor(Ints a, Ints b) { return {veorq_u32(a.v, b.v)}; }

CVGEOM_INLINE Floats pick_words(Floats a, Ints indices) {
  return as_floats(shuffle(as_ints(a), add(mul(indices, ints(0x04040404)), ints(0x03020100))));
}

CVGEOM_INLINE Mask greater(Floats a, Floats b) { return {vcgtq_f32(a.v, b.v)}; }

CVGEOM_INLINE Floats load_float16s(const uint16_t* at) {
  return {vcvt_f32_f16(vreinterpret_f16_u16(vld1_u16(at)))};
}

CVGEOM_INLINE Ints to_float16s(Floats a, Floats b) {
  return from_u16(vcombine_u16(vreinterpret_u16_f16(vcvt_f16_f32(a.v)),
                               vreinterpret_u16_f16(vcvt_f16_f32(b.v))));
}

CVGEOM_INLINE Floats mul_wide(Floats a, const double* factors) {
  const float64x2_t low = vmulq_f64(vcvt_f64_f32(vget_low_f32(a.v)), vld1q_f64(factors));
  const float64x2_t high = vmulq_f64(vcvt_high_f64_f32(a.v), vld1q_f64(factors + 2));
  return {vcvt_high_f32_f64(vcvt_f32_f64(low), high)};
}

}  // namespace cvgeom::CVGEOM_ISA
