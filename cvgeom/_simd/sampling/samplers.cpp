// The SIMD samplers, which interpolate kWords pixels at a time at scattered positions. They give
// the same bits as the scalar loops in _kernels.pyx.
//
// A word is 32 bits, and a lane is four words. Weights are computed with one pixel in each word,
// and an image of one channel is sampled that way too. With two to four channels a pixel fills a
// lane, so a group takes four vectors, called slots. In slot j, each lane holds the channels of
// pixel 4 * lane + j, and spread<j> of the group's weights gives that pixel's weight.
//
// A load may reach kOverread bytes past the last tap of a row. Offsets and fractions are read in
// whole vectors, so the offsets after the last pixel must be safe to follow. Nothing is written
// past the last pixel. Integer results are rounded to nearest, ties to even, and saturated.
#include "samplers.h"

#include "float_sums.h"
#include "in_32nds.h"

namespace cvgeom::CVGEOM_ISA {

// Copies the nearest pixels. A pixel of 3, 6 or 12 bytes is read as 4, 8 or 16.
template <int kPixel>
CVGEOM_KERNEL void pick(const Sampler*, const SamplerInput* given_input, uint8_t* out) {
  const SamplerInput input = given_input->copy();
  const auto from = [&](ptrdiff_t i) {
    return [&input, i](int k) { return input.corner + offset_at(input.offsets + i, k); };
  };
  if constexpr (kPixel <= 2) {
    using T = std::conditional_t<kPixel == 1, uint8_t, uint16_t>;
    if (input.count >= kBytes / kPixel) {
      return for_pixel_groups<kPixel, kBytes / kPixel>(
          input, out, [&](ptrdiff_t i, uint8_t* to) { store(to, load_each<T>(from(i))); });
    }
  }
  for_pixel_groups<kPixel>(input, out, [&](ptrdiff_t i, uint8_t* to) {
    static constexpr ByteMask kPack([](int at) { return (at / 3 * 4 + at % 3) % 16; });
    if constexpr (kPixel == 3) store_lanes(to, 12, {shuffle(load_words(from(i)), kPack)});
    else if constexpr (kPixel == 4) store(to, load_words(from(i)));
    else
      repeat<kWords>([&](int k) {
        std::memcpy(to + k * kPixel, from(i)(k), kPixel % 3 ? kPixel : kPixel / 3 * 4);
      });
  });
}

// Interpolates pixels of one to four channels.
template <class T, int kChannels, int kTaps, Blend kBlend = kWeighted>
CVGEOM_KERNEL void sample(const Sampler* given_sampler, const SamplerInput* given_input,
                          uint8_t* out) {
  const Sampler sampler = *given_sampler;
  const SamplerInput input = given_input->copy();
  const auto sample_group = [&](ptrdiff_t i, Floats* results) {
    const PixelGroup<kTaps> group = group_at<kTaps>(sampler, input, i);
    if constexpr (kIsByte<T> && kTaps == 2) {
      blend_bytes<kChannels>(group, results);
    } else {
      Floats x_weights[PixelGroup<kTaps>::kCapacity], y_weights[PixelGroup<kTaps>::kCapacity];
      weigh(group, group.x_fraction, x_weights);
      weigh(group, group.y_fraction, y_weights);
      if constexpr (kIsByte<T>) filter_bytes<kChannels>(group, x_weights, y_weights, results);
      else if constexpr (kTaps == 2)
        blend_floats<T, kChannels, kBlend>(group, x_weights, y_weights, results);
      else filter_floats<T, kChannels>(group, x_weights, y_weights, results);
    }
  };
  // This case is so cheap that it pays to pack four groups into one store.
  if constexpr (kIsByte<T> && kChannels == 1 && kTaps == 2) {
    if (input.count >= kBytes) {
      return for_pixel_groups<1, kBytes>(input, out, [&](ptrdiff_t i, uint8_t* to) {
        Floats results[4];
        repeat<4>([&](int k) { sample_group(i + k * kWords, results + k); });
        store(to, order_twice_packed(narrow<T>(results)));
      });
    }
  }
  for_pixel_groups<kChannels * sizeof(T)>(input, out, [&](ptrdiff_t i, uint8_t* to) {
    Floats results[4];
    sample_group(i, results);
    store_pixels<T, kChannels>(results, to);
  });
}

template <int kChannels>
CVGEOM_KERNEL void sample_in_32nds(const Sampler* sampler, const SamplerInput* given_input,
                                   uint8_t* out) {
  const SamplerInput input = given_input->copy();
  if constexpr (kChannels > 1) {
    for_pixel_groups<kChannels>(input, out, [&](ptrdiff_t i, uint8_t* to) {
      const Ints pixels = colour_in_32nds<kChannels>(group_at<2>(*sampler, input, i));
      if constexpr (kChannels == 4) store(to, pixels);
      else store_lanes(to, 4 * kChannels, {pixels});
    });
  } else if (input.count >= kBytes) {
    for_pixel_groups<1, kBytes>(input, out, [&](ptrdiff_t i, uint8_t* to) {
      Ints v[4];
      repeat<4>([&](int k) { v[k] = grey_in_32nds(group_at<2>(*sampler, input, i + k * kWords)); });
      store(to, order_twice_packed(pack_uint8(pack_int16(v[0], v[1]), pack_int16(v[2], v[3]))));
    });
  } else {
    for_pixel_groups<1>(input, out, [&](ptrdiff_t i, uint8_t* to) {
      const Ints words = grey_in_32nds(group_at<2>(*sampler, input, i));
      const Ints halves = pack_int16(words, words);
      store_lanes(to, 4, {pack_uint8(halves, halves)});
    });
  }
}

static SamplerKernel choose_sampler(Depth depth, const Sampler* sampler) {
  if (sampler->taps == 1) {
    return with_constant<1, 2, 3, 4, 6, 8, 12, 16>(sampler->pixel_bytes,
                                                   [](auto size) -> SamplerKernel {
                                                     if constexpr (decltype(size)::value == 0)
                                                       return nullptr;
                                                     else return pick<size>;
                                                   });
  }
  // A table is read four weights at a time.
  if (sampler->table && sampler->taps == 2) return nullptr;
  // Only warps that scale and shift have this blend, and they run on resize's kernels.
  if (sampler->blend == kFixedPoint) return nullptr;
  return for_pixel_type(depth, sampler->channels, [&](auto type, auto channels) -> SamplerKernel {
    using T = decltype(type);
    constexpr int kCount = decltype(channels)::value;
    if constexpr (kIsFloat<T> || std::is_same_v<T, uint16_t>) {
      if (sampler->blend == kLerps) return sample<T, kCount, 2, kLerps>;
    }
    if (sampler->blend == kIn32nds) return sample_in_32nds<kCount>;
    if (sampler->taps == 2) return sample<T, kCount, 2>;
    if (!sampler->table) return sample<T, kCount, 4>;
    // Lanczos on small pixels is all loads, which wider vectors do not speed up.
    if constexpr (kLanes > 2 && sizeof(T) * kCount < 4)
      return sampler_kernels(1)->sampler(depth, sampler);
    else return sampler->taps == 8 ? sample<T, kCount, 8> : sample<T, kCount, 0>;
  });
}

const SamplerKernels kSamplerKernels = {choose_sampler};

}  // namespace cvgeom::CVGEOM_ISA
