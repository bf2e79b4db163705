// This kernel is `mix_row` of engine.pxi with a literal shape, for the compiler to vectorise.
#include "doubles_simd.h"

#include <cfloat>

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

template <class T>
using MixLoop = void (*)(const double* matrix, const T* pixels, T* out, ptrdiff_t count);

template <class T, int kFrom, int kTo, bool kProjects>
CVGEOM_KERNEL void mix_loop(const double* matrix, const T* __restrict pixels, T* __restrict out,
                            ptrdiff_t count) {
  double rows[kTo + kProjects][kFrom + 1];
  std::memcpy(rows, matrix, sizeof rows);
  for (ptrdiff_t x = 0; x < count; ++x) {
    double totals[kTo + kProjects], magnitude = std::fabs(rows[kTo + kProjects - 1][kFrom]);
    repeat<kTo + kProjects>([&](int to) {
      totals[to] = rows[to][kFrom];
      repeat<kFrom>([&](int c) {
        const double term = pixels[x * kFrom + c] * rows[to][c];
        totals[to] += term;
        if (to == kTo) magnitude += std::fabs(term);
      });
    });
    if constexpr (kProjects) {
      const double reciprocal = 1 / totals[kTo];
      const bool is_seen = std::fabs(totals[kTo]) > 4 * DBL_EPSILON * magnitude;
      repeat<kTo>([&](int to) { totals[to] = is_seen ? totals[to] * reciprocal : 0; });
    }
    repeat<kTo>([&](int to) { out[x * kTo + to] = static_cast<T>(totals[to]); });
  }
}

// Floats have a loop for each shape of up to four channels, and for the projections of points.
template <class T>
CVGEOM_INLINE MixLoop<T> loop_for(const TransformRow& row) {
  MixLoop<T> loop = nullptr;
  repeat<16>([&](auto index) {
    constexpr int kFrom = decltype(index)::value / 4 + 1, kTo = decltype(index)::value % 4 + 1;
    if (row.inputs != kFrom || row.outputs != kTo) return;
    if (!row.projects) loop = mix_loop<T, kFrom, kTo, false>;
    if constexpr (2 <= kTo && kTo <= kFrom && kFrom <= 3) {
      if (row.projects) loop = mix_loop<T, kFrom, kTo, true>;
    }
  });
  return loop;
}

template <class T>
CVGEOM_KERNEL bool mix_as(const TransformRow& row, void* result) {
  const auto loop = loop_for<std::conditional_t<kIsFloat<T>, float, double>>(row);
  const double* const matrix = static_cast<const double*>(row.matrix);
  const T* pixels = static_cast<const T*>(row.pixels);
  T* out = static_cast<T*>(result);
  if (!loop) return false;
  if constexpr (std::is_floating_point_v<T>) {
    loop(matrix, pixels, out, row.count);
  } else {  // Integers go through float64, a block at a time.
    constexpr int kBlock = 128;
    constexpr double kLowest = std::numeric_limits<T>::lowest(), kRounder = 0x1.8p52;
    constexpr double kHighest = (std::numeric_limits<T>::max)();
    double widened[4 * kBlock], totals[4 * kBlock];
    for (int done = 0; done < row.count; done += kBlock) {
      const int count = row.count - done < kBlock ? row.count - done : kBlock;
      const int given = count * row.inputs, made = count * row.outputs;
      for (int i = 0; i < given; ++i) widened[i] = pixels[i];
      loop(matrix, widened, totals, count);
      for (int i = 0; i < made; ++i) {
        double value = totals[i] == totals[i] ? totals[i] : 0;
        value = value > kLowest ? value : kLowest;
        value = value < kHighest ? value : kHighest;
        out[i] = static_cast<T>(static_cast<int32_t>((value + kRounder) - kRounder));
      }
      pixels += given, out += made;
    }
  }
  return true;
}

static bool mix(Depth depth, const TransformRow* row, void* out) {
  switch (depth) {
    case kInt8: return mix_as<std::int8_t>(*row, out);
    case kUint16: return mix_as<uint16_t>(*row, out);
    case kInt16: return mix_as<int16_t>(*row, out);
    case kInt32: return mix_as<int32_t>(*row, out);
    case kFloat32: return mix_as<float>(*row, out);
    case kFloat64: return mix_as<double>(*row, out);
    default: return false;
  }
}

const DoubleTransformKernels kDoubleTransformKernels = {mix};

}  // namespace cvgeom::CVGEOM_ISA
