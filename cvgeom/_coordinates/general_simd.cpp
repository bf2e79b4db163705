// These kernels are `mix_row` of engine.pxi, for several pixels at a time.
#include "general_simd.h"

#include <cfloat>

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

template <class T>
using MixLoop = void (*)(const TransformRow& row, const T* pixels, T* out, ptrdiff_t count);

constexpr int kMostInputs = 64;

// Returns a function that is `narrow_any` of image.pxd, in a form that the compiler vectorises.
template <class T, class Sum>
CVGEOM_INLINE auto narrower() {
  if constexpr (std::is_floating_point_v<T>) {
    return [](Sum value) { return static_cast<T>(value); };
  } else {
    // If gcc knows the limits, it turns their minimum and maximum into many comparisons.
    volatile Sum limits[] = {std::numeric_limits<T>::lowest(), (std::numeric_limits<T>::max)()};
    return [lowest = +limits[0], highest = +limits[1]](Sum value) {
      Sum clamped = value > lowest ? value : lowest;
      clamped = clamped < highest ? clamped : highest;
      return static_cast<T>(static_cast<int32_t>(std::nearbyint(value == value ? clamped : 0)));
    };
  }
}

// This loop has a literal shape, so that the compiler can vectorise it.
template <class T, int kFrom, int kTo, bool kProjects>
CVGEOM_KERNEL void mix_loop(const TransformRow& row, const T* __restrict pixels, T* __restrict out,
                            ptrdiff_t count) {
  double rows[kTo + kProjects][kFrom + 1];
  std::memcpy(rows, row.matrix, sizeof rows);
  const auto narrowed = narrower<T, double>();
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
    repeat<kTo>([&](int to) { out[x * kTo + to] = narrowed(totals[to]); });
  }
}

// This loop takes any shape. It splits a block of pixels into planes, which are then summed.
template <class T, class Sum>
CVGEOM_KERNEL void mix_planes(const TransformRow& row, const T* pixels, T* out, ptrdiff_t count) {
  constexpr int kStep = kReals<Sum>, kBlock = 4 * kStep;
  const ptrdiff_t inputs = row.inputs, outputs = row.outputs;
  Sum planes[kMostInputs][kBlock], sums[kBlock];
  T results[kBlock];
  const auto narrowed = narrower<T, Sum>();
  for (ptrdiff_t done = 0; done < count; done += kBlock) {
    const ptrdiff_t width = count - done < kBlock ? count - done : kBlock;
    for (ptrdiff_t x = 0; x < kBlock; ++x) {
      const T* const pixel = pixels + (done + (x < width ? x : 0)) * inputs;
      for (ptrdiff_t c = 0; c < inputs; ++c) planes[c][x] = pixel[c];
    }
    const Sum* factors = static_cast<const Sum*>(row.matrix);
    for (ptrdiff_t to = 0; to < outputs; ++to, factors += inputs + 1) {
      decltype(broadcast(Sum())) totals[4];
      repeat<4>([&](int k) { totals[k] = broadcast(factors[inputs]); });
      for (ptrdiff_t c = 0; c < inputs; ++c) {
        repeat<4>([&](int k) {
          const auto samples = load_samples(planes[c] + k * kStep);
          totals[k] = add(totals[k], mul(samples, broadcast(factors[c])));
        });
      }
      repeat<4>([&](int k) { store(sums + k * kStep, as_ints(totals[k])); });
      for (int x = 0; x < kBlock; ++x) results[x] = narrowed(sums[x]);
      T* const column = out + done * outputs + to;
      for (ptrdiff_t x = 0; x < width; ++x) column[x * outputs] = results[x];
    }
  }
}

// Literal shapes of up to four channels serve what the other kernels leave: float64, and the
// projections of points.
template <class T>
CVGEOM_INLINE MixLoop<T> loop_for(const TransformRow& row) {
  MixLoop<T> loop = row.projects ? nullptr : mix_planes<T, double>;
  repeat<16>([&](auto index) {
    constexpr int kFrom = decltype(index)::value / 4 + 1, kTo = decltype(index)::value % 4 + 1;
    if (row.inputs != kFrom || row.outputs != kTo) return;
    if constexpr (kIsDouble<T>) {
      if (!row.projects) loop = mix_loop<T, kFrom, kTo, false>;
    }
    if constexpr (std::is_floating_point_v<T> && 2 <= kTo && kTo <= kFrom && kFrom <= 3) {
      if (row.projects) loop = mix_loop<T, kFrom, kTo, true>;
    }
  });
  return loop;
}

template <class T>
CVGEOM_INLINE bool run(MixLoop<T> loop, const TransformRow& row, void* out) {
  if (!loop || row.inputs > kMostInputs) return false;
  loop(row, static_cast<const T*>(row.pixels), static_cast<T*>(out), row.count);
  return true;
}

// Whole runs convert to float64 and back much faster than the channels of pixels do.
CVGEOM_KERNEL void mix_int32(const TransformRow& row, const int32_t* pixels, int32_t* out,
                             ptrdiff_t count) {
  constexpr int kSamples = 512;
  double given[kSamples], made[kSamples];
  const MixLoop<double> loop = loop_for<double>(row);
  const auto narrowed = narrower<int32_t, double>();
  const ptrdiff_t inputs = row.inputs, outputs = row.outputs, most = kSamples / 4;
  for (ptrdiff_t done = 0; done < count; done += most) {
    const ptrdiff_t width = count - done < most ? count - done : most;
    for (ptrdiff_t i = 0; i < width * inputs; ++i) given[i] = pixels[done * inputs + i];
    loop(row, given, made, width);
    for (ptrdiff_t i = 0; i < width * outputs; ++i) out[done * outputs + i] = narrowed(made[i]);
  }
}

static bool mix(Depth depth, const TransformRow* row, void* out) {
  switch (depth) {
    case kInt8: return run(loop_for<std::int8_t>(*row), *row, out);
    case kUint16: return run(loop_for<uint16_t>(*row), *row, out);
    case kInt16: return run(loop_for<int16_t>(*row), *row, out);
    case kInt32:
      if (row->inputs <= 4 && row->outputs <= 4) return run<int32_t>(mix_int32, *row, out);
      return run(loop_for<int32_t>(*row), *row, out);
    case kFloat32: return run(loop_for<float>(*row), *row, out);
    case kFloat64: return run(loop_for<double>(*row), *row, out);
    default: return false;
  }
}

static bool mix_bytes(const TransformRow* row, void* out) {
  return run<uint8_t>(mix_planes<uint8_t, float>, *row, out);
}

const GeneralTransformKernels kGeneralTransformKernels = {mix, mix_bytes};

}  // namespace cvgeom::CVGEOM_ISA
