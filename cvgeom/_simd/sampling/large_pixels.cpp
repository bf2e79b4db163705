// The linear and cubic SIMD samplers for float64, and for float32 of many channels.
//
// A vector holds consecutive channels of one pixel, so a pixel takes one vector or several. Nothing
// is rounded to an integer, and the sums are made in the order of the scalar loops in _kernels.pyx.
#include "large_pixels.h"

#include "pixel_groups.h"

namespace cvgeom::CVGEOM_ISA {

// This holds the weights of up to kChunk pixels on one axis, in a plane for each tap. The compiler
// vectorises the constructor's loop.
template <class T, int kTaps>
struct WeightPlanes {
  static constexpr int kChunk = 64;
  T of[kTaps][kChunk];

  WeightPlanes(const Sampler& sampler, const int32_t* fractions, int count) {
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

// Returns the weighted sum of sample(row, tap). As in the scalar loops, linear sums horizontally
// first, and cubic vertically first.
template <class T, int kTaps, class Sample, class XWeight, class YWeight>
CVGEOM_INLINE Ints weighted_sum(Sample sample, XWeight x_weight, YWeight y_weight) {
  const auto sum = [](auto value, auto weight) {
    auto total = mul(value(0), weight(0));
    repeat<kTaps - 1>(
        [&](int k) { total = add_tap<T, kTaps>(k + 1, total, value(k + 1), weight(k + 1)); });
    return total;
  };
  if constexpr (kTaps == 2) {
    const auto row_sum = [&](int row) {
      return sum([&](int tap) { return sample(row, tap); }, x_weight);
    };
    return as_ints(sum(row_sum, y_weight));
  } else {
    const auto column = [&](int tap) {
      return sum([&](int row) { return sample(row, tap); }, y_weight);
    };
    return as_ints(sum(column, x_weight));
  }
}

// Samples the input's pixels. A pixel narrower than a vector is still loaded as a whole vector,
// which reads less than kLargeOverread bytes past its last tap. Its store spills into the next
// pixels, which overwrite it, but never past the end of `out`.
template <class T, int kTaps>
CVGEOM_KERNEL void sample_large(const Sampler* sampler, const SamplerInput* given_input,
                                uint8_t* out) {
  using Planes = WeightPlanes<T, kTaps>;
  const SamplerInput input = given_input->copy();
  const ptrdiff_t pixel = sampler->pixel_bytes;
  const uint8_t* const end = out + input.count * pixel;
  for (int done = 0; done < input.count; done += Planes::kChunk) {
    const int count = input.count - done < Planes::kChunk ? input.count - done : Planes::kChunk;
    const Planes x_weights(*sampler, input.x_fraction + done, count);
    const Planes y_weights(*sampler, input.y_fraction + done, count);
    for (int i = 0; i < count; ++i, out += pixel) {
      for (ptrdiff_t skip = 0; input.ahead && skip < pixel; skip += 64) {
        prefetch(input.corner + input.ahead + input.offsets[done + i] + skip);
      }
      const auto part = [&](ptrdiff_t skip) {
        const uint8_t* const corner = input.corner + input.offsets[done + i] + skip;
        return weighted_sum<T, kTaps>(
            [&](int row, int tap) {
              return load_samples(
                  reinterpret_cast<const T*>(corner + row * input.stride + tap * pixel));
            },
            [&](int tap) { return broadcast(x_weights.of[tap][i]); },
            [&](int row) { return broadcast(y_weights.of[row][i]); });
      };
      if (pixel > kBytes) {
        cover(static_cast<int>(pixel), kBytes, [&](int skip) { store(out + skip, part(skip)); });
      } else if (end - out >= kBytes) {
        store(out, part(0));
      } else {
        uint8_t staging[kBytes];
        store(staging, part(0));
        std::memcpy(out, staging, pixel & (kBytes - 1));
      }
    }
  }
}

static SamplerKernel choose_sampler(Depth depth, const Sampler* sampler) {
  if (sampler->table || sampler->taps == 1) return nullptr;
  if (depth == kFloat32)
    return sampler->taps == 2 ? sample_large<float, 2> : sample_large<float, 4>;
  if (depth == kFloat64)
    return sampler->taps == 2 ? sample_large<double, 2> : sample_large<double, 4>;
  return nullptr;
}

const LargePixelKernels kLargePixelKernels = {{choose_sampler}};

}  // namespace cvgeom::CVGEOM_ISA
