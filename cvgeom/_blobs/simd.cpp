// These SIMD kernels put a row's channels in a blob's order, and normalise runs of samples.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// Each lane loads 16 bytes and uses four pixels of them, so it reads up to 12 bytes past the row.
// The last vector overlaps the one before it, so nothing is written past the row. The difference
// and the product are each rounded to float32, as in the scalar loop.
template <int kChannels, bool kPlanar>
CVGEOM_INLINE void widen_row(const Widening* plan, const uint8_t* pixels, int count, uint8_t* out) {
  const auto in_each_lane = [](const void* at) { return load_lanes([=](int) { return at; }); };
  const ptrdiff_t plane_bytes = plan->plane_bytes;
  Ints masks[kChannels];
  Floats means[kChannels], scales[kChannels];
  repeat<kChannels>([&](int k) {
    masks[k] = in_each_lane(plan->masks[k]);
    means[k] = as_floats(in_each_lane(plan->means[k]));
    scales[k] = as_floats(in_each_lane(plan->scales[k]));
  });
  cover(count, kWords, [&](ptrdiff_t x) {
    const Ints bytes = load_lanes([&](int lane) { return pixels + (x + 4 * lane) * kChannels; });
    Ints v[kChannels];
    repeat<kChannels>([&](int k) {
      v[k] = as_ints(mul(sub(to_floats(shuffle(bytes, masks[k])), means[k]), scales[k]));
      if constexpr (kPlanar) {
        prefetch(out + k * plane_bytes + 4 * x + kWriteAhead);
        store(out + k * plane_bytes + 4 * x, v[k]);
      }
    });
    if constexpr (!kPlanar) {
      repeat<(kChannels + 1) / 2>(
          [&](int line) { prefetch(out + 4 * x * kChannels + 64 * line + kWriteAhead); });
      store_by_lane(out + 4 * x * kChannels, v);
    }
  });
}

CVGEOM_KERNEL void widen(const Widening* plan, const uint8_t* pixels, int count, uint8_t* out) {
  repeat<4>([&](auto index) {
    constexpr int kChannels = decltype(index)::value + 1;
    if (plan->channels != kChannels) return;
    if (kChannels == 1 || plan->is_planar) widen_row<kChannels, true>(plan, pixels, count, out);
    else widen_row<kChannels, false>(plan, pixels, count, out);
  });
}

// Splits pixels into planes. After the shuffle, word c of each lane holds 4 bytes of channel c. So
// transposing four such vectors gives one vector of each channel.
CVGEOM_KERNEL void split(const uint8_t* pixels, int count, int channels, int sample_bytes,
                         const uint8_t* mask, uint8_t* planes, ptrdiff_t plane_bytes) {
  const Ints gather = load_lanes([&](int) { return mask; });
  with_constant<2, 3>(channels, [&](auto constant) {
    constexpr int kChannels = decltype(constant)::value ? decltype(constant)::value : 4;
    for (ptrdiff_t at = 0; at < count * sample_bytes; at += kBytes) {
      Ints v[4];
      repeat<4>([&](int k) {
        const auto address = [&](int lane) {
          return pixels + (at + 16 * lane + 4 * k) * kChannels;
        };
        v[k] = shuffle(load_lanes(address), gather);
      });
      transpose(v);
      repeat<kChannels>([&](int c) { store(planes + c * plane_bytes + at, v[c]); });
    }
  });
}

// Swaps red and blue. Each lane shuffles the whole pixels that fit its 16 bytes, which are `step`
// bytes. The next lane's store overwrites the rest.
CVGEOM_KERNEL void swap(const uint8_t* pixels, int count, int pixel_bytes, const uint8_t* mask,
                        uint8_t* out) {
  const Ints order = load_lanes([&](int) { return mask; });
  const ptrdiff_t step = 16 / pixel_bytes * pixel_bytes;
  for (ptrdiff_t at = 0; at < count * pixel_bytes; at += kLanes * step) {
    const Ints v = load_lanes([&](int lane) { return pixels + at + lane * step; });
    store_lanes(out + at, step, {shuffle(v, order)});
  }
}

// Calls write(get), where get(i) returns a vector of the normalised samples from i on. A scale that
// needs a double is multiplied in float64, and the product is rounded to float32.
template <class T, class Write>
CVGEOM_INLINE void with_scaled(const Pattern* pattern, const uint8_t* samples, Write write) {
  const auto centred = [=](unsigned i) {
    const Floats v = load_samples(reinterpret_cast<const T*>(samples) + i);
    return sub(v, load_floats(pattern->means + i % kPeriod));
  };
  if (pattern->needs_double) {
    write([=](unsigned i) { return mul_wide(centred(i), pattern->double_scales + i % kPeriod); });
  } else {
    write([=](unsigned i) { return mul(centred(i), load_floats(pattern->scales + i % kPeriod)); });
  }
}

template <class T>
CVGEOM_KERNEL void scale_to_float32(const Pattern* pattern, const uint8_t* samples, int count,
                                    uint8_t* out) {
  with_scaled<T>(pattern, samples, [&](auto get) {
    store_row<float>(out, count, [&](int i) { return as_ints(get(i)); });
  });
}

template <class T>
CVGEOM_KERNEL void scale_to_float16(const Pattern* pattern, const uint8_t* samples, int count,
                                    uint8_t* out) {
  with_scaled<T>(pattern, samples, [&](auto get) {
    store_row<uint16_t>(out, count, [&](int i) { return to_float16s(get(i), get(i + kWords)); });
  });
}

const BlobKernels kBlobKernels = {
    widen,
    split,
    swap,
    {scale_to_float32<uint8_t>, scale_to_float32<uint16_t>, scale_to_float32<int16_t>,
     scale_to_float32<float>},
    {scale_to_float16<uint8_t>, scale_to_float16<uint16_t>, scale_to_float16<int16_t>,
     scale_to_float16<float>},
};

}  // namespace cvgeom::CVGEOM_ISA
