// The definitions that the Cython loops and the SIMD kernels share.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>

#if defined(_MSC_VER)
#include <intrin.h>
#endif

// Before Visual Studio 2022, /fp:precise lets a product and a sum be fused.
#if defined(_MSC_VER) && !defined(__clang__)
#pragma fp_contract(off)
#endif

namespace cvgeom {

using std::int16_t;
using std::int32_t;
using std::ptrdiff_t;
using std::uint16_t;
using std::uint8_t;

// A depth is a sample type. The first kSimdDepths have SIMD kernels. kOpaque stands for every
// other type, which the typed loops do not take.
enum Depth { kUint8, kUint16, kInt16, kFloat32, kInt8, kInt32, kUint32, kFloat64, kOpaque };
constexpr int kSimdDepths = 4;

// Asks for a cache line ahead of its use. Any address will do: nothing is read.
static inline void prefetch(const void* at) {
#if !defined(_MSC_VER)
  __builtin_prefetch(at, 0, 2);
  asm volatile("");  // Without this, GCC drops the calls of a lambda that only prefetches.
#elif defined(_M_X64) || defined(_M_IX86)
  _mm_prefetch(static_cast<const char*>(at), _MM_HINT_T1);
#else
  __prefetch(at);
#endif
}

// These round half to even. MSVC would call a slow function of its library for llrint.
#if defined(_MSC_VER) && defined(_M_X64)
static inline long long nearest_integer(float value) { return _mm_cvtss_si64(_mm_set_ss(value)); }
static inline long long nearest_integer(double value) { return _mm_cvtsd_si64(_mm_set_sd(value)); }
#else
static inline long long nearest_integer(float value) { return std::llrint(value); }
static inline long long nearest_integer(double value) { return std::llrint(value); }
#endif

// Returns `result`, which was scaled up from `sum`. If only that made it infinite, it returns the
// largest finite number of its sign instead.
template <class Real>
static inline Real saturated(Real result, Real sum) {
  constexpr Real kLargest = (std::numeric_limits<Real>::max)();
  if (!(sum <= kLargest && sum >= -kLargest)) return result;
  return result > kLargest ? kLargest : result < -kLargest ? -kLargest : result;
}

// Copies from kPart to 2 * kPart bytes, as two parts that may overlap.
template <std::size_t kPart>
static inline void copy_both_ends(void* to, const void* from, std::size_t size) {
  const std::size_t rest = size - kPart;
  std::memcpy(to, from, kPart);
  std::memcpy(static_cast<uint8_t*>(to) + rest, static_cast<const uint8_t*>(from) + rest, kPart);
}

// Copies like memcpy, which takes `rep movsb` for over 2 KiB. AMD's cores run that many times
// slower if the target lies just past the source within a page, so such a copy goes in pieces.
[[maybe_unused]] static void copy_many(void* to, const void* from, std::size_t size) {
  constexpr std::size_t kPiece = 2048;
  auto* out = static_cast<char*>(to);
  auto* in = static_cast<const char*>(from);
  const auto gap = reinterpret_cast<std::uintptr_t>(to) - reinterpret_cast<std::uintptr_t>(from);
  const std::size_t piece = (gap - 1) % 4096 < 31 ? kPiece : size;
  for (; size > piece; size -= piece, out += piece, in += piece) std::memcpy(out, in, piece);
  std::memcpy(out, in, size);
}

// Copies like memcpy, but makes no call for up to 32 bytes, which is a pixel or a few.
static inline void copy_few(void* to, const void* from, std::size_t size) {
  if (size > 32) copy_many(to, from, size);
  else if (size >= 16) copy_both_ends<16>(to, from, size);
  else if (size >= 8) copy_both_ends<8>(to, from, size);
  else if (size >= 4) copy_both_ends<4>(to, from, size);
  else if (size >= 2) copy_both_ends<2>(to, from, size);
  else if (size == 1) std::memcpy(to, from, 1);
}

}  // namespace cvgeom
