// The SIMD samplers for float64, and for more than four channels.
//
// A vector holds consecutive channels of one pixel, so a pixel takes one vector or several. The
// sums are made in the order of the scalar loops in _kernels.pyx.
#include "large_pixels.h"

#include "in_32nds.h"

namespace cvgeom::CVGEOM_ISA {

constexpr int kChunk = 64;

// This holds the weights of up to kChunk pixels on one axis, in a plane for each tap. The compiler
// vectorises the loops. Eight taps come from the sampler's table.
template <class T, int kTaps>
struct WeightPlanes {
  T of[kTaps][kChunk];

  WeightPlanes(const Sampler& sampler, const int32_t* fractions, int count) {
    if constexpr (kTaps == 8) look_up(sampler, fractions, count);
    else compute(static_cast<T>(sampler.cubic_a), fractions, count);
  }

  void look_up(const Sampler& sampler, const int32_t* fractions, int count) {
    const int shift = sampler.table_shift;
    const T unit = T(1) / static_cast<T>(1 << shift);
    for (int i = 0; i < count; ++i) {
      const float* const row = sampler.table + (fractions[i] >> shift) * kTaps;
      const T rest = static_cast<T>(fractions[i] & ((1 << shift) - 1)) * unit;
      repeat<kTaps>([&](int tap) { of[tap][i] = row[tap]; });
      if (sampler.between_rows)
        repeat<kTaps>([&](int tap) { of[tap][i] += (row[tap + kTaps] - of[tap][i]) * rest; });
    }
    for (int i = 0; kIsDouble<T> && i < count; ++i) {
      T total = 0;
      repeat<kTaps>([&](int tap) { total += of[tap][i]; });
      repeat<kTaps>([&](int tap) { of[tap][i] /= total; });
    }
  }

  void compute(T a, const int32_t* fractions, int count) {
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

template <class T, int kTaps, class Value, class Weight>
CVGEOM_INLINE auto sum_taps(Value value, Weight weight) {
  auto total = mul(value(0), weight(0));
  repeat<kTaps - 1>(
      [&](int k) { total = add_tap<T, kTaps>(k + 1, total, value(k + 1), weight(k + 1)); });
  return total;
}

// Returns the weighted sum of sample(row, tap). As in the scalar loops, linear sums horizontally
// first, and the longer filters vertically first.
template <class T, int kTaps, class Sample, class XWeight, class YWeight>
CVGEOM_INLINE auto weighted_sum(Sample sample, XWeight x_weight, YWeight y_weight) {
  if constexpr (kTaps == 2) {
    const auto row_sum = [&](int row) {
      return sum_taps<T, 2>([&](int tap) { return sample(row, tap); }, x_weight);
    };
    return sum_taps<T, 2>(row_sum, y_weight);
  } else {
    const auto column = [&](int tap) {
      return sum_taps<T, kTaps>([&](int row) { return sample(row, tap); }, y_weight);
    };
    return sum_taps<T, kTaps>(column, x_weight);
  }
}

// Calls body(done, count, x_weights, y_weights) for each chunk of the input.
template <class T, int kTaps, class Body>
CVGEOM_INLINE void for_chunks(const Sampler& sampler, const SamplerInput& input, Body body) {
  for (int done = 0; done < input.count; done += kChunk) {
    const int count = input.count - done < kChunk ? input.count - done : kChunk;
    // Whole vectors are weighed, but a table must not be read for the padding's fractions.
    const int weighed = kTaps == 8 ? count : (count + kWords - 1) / kWords * kWords;
    body(done, count, WeightPlanes<Real<T>, kTaps>(sampler, input.x_fraction + done, weighed),
         WeightPlanes<Real<T>, kTaps>(sampler, input.y_fraction + done, weighed));
  }
}

// Writes pixel i of the input. part(corner) returns a vector of it, from the taps at `corner`.
//
// A pixel narrower than a vector is still loaded as a whole vector, which reads less than
// kLargeOverread bytes past its last tap. Its store spills into the next pixels, which overwrite
// it, but never past the last.
template <class Part>
CVGEOM_INLINE void write_pixel(const SamplerInput& input, ptrdiff_t i, ptrdiff_t pixel,
                               uint8_t* out, Part part) {
  const uint8_t* const corner = input.corner + input.offsets[i];
  for (ptrdiff_t skip = 0; input.ahead && skip < pixel; skip += 64)
    prefetch(corner + input.ahead + skip);
  uint8_t staging[kBytes];
  const bool would_spill = (input.count - i) * pixel < kBytes;
  uint8_t* const to = would_spill ? staging : out + i * pixel;
  const ptrdiff_t last = pixel > kBytes ? pixel - kBytes : 0;
  for (ptrdiff_t skip = 0;; skip = skip + kBytes < last ? skip + kBytes : last) {
    store(to + skip, part(corner + skip));
    if (skip == last) break;
  }
  if (would_spill) std::memcpy(out + i * pixel, staging, pixel & (kBytes - 1));
}

template <class T, int kTaps>
CVGEOM_KERNEL void sample_large(const Sampler* sampler, const SamplerInput* given_input,
                                uint8_t* out) {
  const SamplerInput input = given_input->copy();
  const ptrdiff_t pixel = sampler->pixel_bytes;
  for_chunks<T, kTaps>(*sampler, input, [&](int done, int count, const auto& xs, const auto& ys) {
    for (int i = 0; i < count; ++i) {
      write_pixel(input, done + i, pixel, out, [&](const uint8_t* corner) {
        return narrow_in_order<T>([&](int k) {
          return weighted_sum<T, kTaps>(
              [&](int row, int tap) {
                const uint8_t* const at = corner + row * input.stride + tap * pixel;
                return load_samples(reinterpret_cast<const T*>(at) + k * kWords);
              },
              [&](int tap) { return broadcast(xs.of[tap][i]); },
              [&](int row) { return broadcast(ys.of[row][i]); });
        });
      });
    }
  });
}

CVGEOM_KERNEL void sample_large_in_32nds(const Sampler* sampler, const SamplerInput* given_input,
                                         uint8_t* out) {
  const SamplerInput input = given_input->copy();
  const ptrdiff_t pixel = sampler->pixel_bytes;
  for (int i = 0; i < input.count; ++i) {
    const Ints x =
        shorts(static_cast<int16_t>((input.x_fraction[i] >> (kFractionBits - 5)) * 255 + 32));
    const Ints y = shorts(static_cast<int16_t>(input.y_fraction[i] >> (kFractionBits - 14)));
    write_pixel(input, i, pixel, out, [&](const uint8_t* corner) {
      const Ints a = load(corner), b = load(corner + pixel);
      const Ints c = load(corner + input.stride), d = load(corner + input.stride + pixel);
      return pack_uint8(blend_in_32nds(zip_low<8>(a, b), zip_low<8>(c, d), x, y),
                        blend_in_32nds(zip_high<8>(a, b), zip_high<8>(c, d), x, y));
    });
  }
}

// With one channel of float64, a vector holds several pixels for linear, and else a row of taps.
template <int kTaps>
CVGEOM_KERNEL void sample_doubles(const Sampler* sampler, const SamplerInput* given_input,
                                  uint8_t* out) {
  constexpr int kCount = kReals<double>;
  const SamplerInput input = given_input->copy();
  for_chunks<double, kTaps>(
      *sampler, input, [&](int done, int count, const auto& xs, const auto& ys) {
        const int32_t* const offsets = input.offsets + done;
        double results[kChunk], columns[kChunk][kTaps];
        if constexpr (kTaps == 2) {
          for (int i = 0; i < count; i += kCount) {
            if (input.ahead) prefetch(input.corner + input.ahead + offsets[i + input.row % kCount]);
            const auto sample = [&](int row, int tap) {
              const auto two = load_neighbours<double>(
                  [&](int k) { return input.corner + row * input.stride + offsets[i + k]; });
              return tap ? two.right : two.left;
            };
            store(results + i, as_ints(weighted_sum<double, 2>(
                                   sample, [&](int tap) { return load_samples(xs.of[tap] + i); },
                                   [&](int row) { return load_samples(ys.of[row] + i); })));
          }
        } else {
          for (int i = 0; i < count; ++i) {
            if (input.ahead) prefetch(input.corner + input.ahead + offsets[i]);
            repeat<kTaps / kCount>([&](int k) {
              const auto samples = [&](int row) {
                return as_doubles(
                    load(input.corner + offsets[i] + row * input.stride + k * kBytes));
              };
              const auto weight = [&](int row) { return doubles(ys.of[row][i]); };
              store(columns[i] + k * kCount, as_ints(sum_taps<double, kTaps>(samples, weight)));
            });
          }
          for (int i = 0; i < count; ++i) {
            results[i] = columns[i][0] * xs.of[0][i];
            repeat<kTaps - 1>([&](int k) { results[i] += columns[i][k + 1] * xs.of[k + 1][i]; });
          }
        }
        std::memcpy(out + done * sizeof(double), results, count * sizeof(double));
      });
}

static SamplerKernel choose_sampler(Depth depth, const Sampler* sampler) {
  if (sampler->blend == kIn32nds) return sample_large_in_32nds;
  if (sampler->blend != kWeighted || !sampler->table != (sampler->taps < 8)) return nullptr;
  return with_constant<2, 4, 8>(sampler->taps, [&](auto taps) -> SamplerKernel {
    if constexpr (constexpr int kTaps = decltype(taps)::value; kTaps > 0) {
      if (depth == kUint16) return sample_large<uint16_t, kTaps>;
      if (depth == kInt16) return sample_large<int16_t, kTaps>;
      if (depth == kFloat32) return sample_large<float, kTaps>;
      if (depth == kFloat64)
        return sampler->channels == 1 ? sample_doubles<kTaps> : sample_large<double, kTaps>;
    }
    return nullptr;
  });
}

const LargePixelKernels kLargePixelKernels = {{choose_sampler}};

}  // namespace cvgeom::CVGEOM_ISA
