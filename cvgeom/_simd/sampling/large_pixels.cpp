// Linear and cubic at scattered positions, for float64 and for float32 of many channels. A pixel is
// one vector or several.
#include "large_pixels.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// The weights of a run of pixels, in a plane for each tap. The compiler vectorises the loop.
template <class T, int kTaps>
struct Weights {
  static constexpr int kRun = 64;
  T of[kTaps][kRun];

  Weights(const Sampler& sampler, const int32_t* fractions, int count) {
    const T a = static_cast<T>(sampler.cubic_a);
    for (int i = 0; i < count; ++i) {
      const T t = static_cast<T>(fractions[i]) * (T(1) / kOne), s = 1 - t;
      if constexpr (kTaps == 2) {
        of[0][i] = s, of[1][i] = t;
      } else {
        const T both = t * s, outer = both * a, bend = both * (s - t);
        of[0][i] = outer * s, of[3][i] = outer * t;
        of[1][i] = (s + bend) - outer * t, of[2][i] = (t - bend) - outer * s;
      }
    }
  }
};

// The sum of sample(row, tap) times its weights, in the order of the loops.
template <int kTaps, class Sample, class Across, class Down>
CVGEOM_INLINE Ints weighed(Sample sample, Across across, Down down) {
  const auto sum = [](auto value, auto weight) {
    auto total = mul(value(0), weight(0));
    repeat<kTaps - 1>([&](int k) { total = add(total, mul(value(k + 1), weight(k + 1))); });
    return total;
  };
  if constexpr (kTaps == 2) {
    const auto row_sum = [&](int row) {
      return sum([&](int tap) { return sample(row, tap); }, across);
    };
    return as_ints(sum(row_sum, down));
  } else {
    const auto column = [&](int tap) {
      return sum([&](int row) { return sample(row, tap); }, down);
    };
    return as_ints(sum(column, across));
  }
}

template <class T, int kTaps>
CVGEOM_KERNEL void sample_wide(const Sampler* sampler, const SamplerInput* given_input,
                               uint8_t* out) {
  using Run = Weights<T, kTaps>;
  const SamplerInput input = given_input->copy();
  const ptrdiff_t pixel = sampler->pixel_bytes;
  const uint8_t* const end = out + input.count * pixel;
  for (int done = 0; done < input.count; done += Run::kRun) {
    const int count = input.count - done < Run::kRun ? input.count - done : Run::kRun;
    const Run across(*sampler, input.x_fraction + done, count);
    const Run down(*sampler, input.y_fraction + done, count);
    for (int i = 0; i < count; ++i, out += pixel) {
      for (ptrdiff_t skip = 0; input.ahead && skip < pixel; skip += 64) {
        prefetch(input.corner + input.ahead + input.offsets[done + i] + skip);
      }
      const auto part = [&](ptrdiff_t skip) {
        const uint8_t* const corner = input.corner + input.offsets[done + i] + skip;
        return weighed<kTaps>(
            [&](int row, int tap) {
              return load_samples(
                  reinterpret_cast<const T*>(corner + row * input.stride + tap * pixel));
            },
            [&](int tap) { return reals(across.of[tap][i]); },
            [&](int row) { return reals(down.of[row][i]); });
      };
      if (pixel > kBytes) {
        cover(static_cast<int>(pixel), kBytes, [&](int skip) { store(out + skip, part(skip)); });
      } else if (end - out >= kBytes) {
        store(out, part(0));
      } else {
        uint8_t whole[kBytes];
        store(whole, part(0));
        std::memcpy(out, whole, pixel & (kBytes - 1));
      }
    }
  }
}

static SamplerKernel choose_sampler(Depth depth, const Sampler* sampler) {
  if (sampler->table || sampler->taps == 1) return nullptr;
  if (depth == kFloat32) return sampler->taps == 2 ? sample_wide<float, 2> : sample_wide<float, 4>;
  if (depth == kFloat64)
    return sampler->taps == 2 ? sample_wide<double, 2> : sample_wide<double, 4>;
  return nullptr;
}

const LargePixelKernels kLargePixelKernels = {{choose_sampler}};

}  // namespace cvgeom::CVGEOM_ISA
