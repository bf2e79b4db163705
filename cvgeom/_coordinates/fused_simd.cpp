// This kernel is `mix_fused` of fused.pxi, with a vector for each channel of kWords pixels.
#include "fused_simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

CVGEOM_INLINE void transpose(Floats (&v)[4]) {
  Ints words[4];
  repeat<4>([&](int k) { words[k] = as_ints(v[k]); });
  transpose(words);
  repeat<4>([&](int k) { v[k] = as_floats(words[k]); });
}

// It may read 4 bytes past the pixels.
template <class T, int kChannels>
CVGEOM_INLINE void load_planes(const T* pixels, Floats (&planes)[4]) {
  if constexpr (kChannels == 1) {
    planes[0] = load_samples(pixels);
  } else if constexpr (kChannels == 2 && kIsFloat<T>) {
    const Ints a = load_lanes([&](int lane) { return pixels + 8 * lane; });
    const Ints b = load_lanes([&](int lane) { return pixels + 8 * lane + 4; });
    planes[0] = as_floats(even_words(a, b)), planes[1] = as_floats(odd_words(a, b));
  } else if constexpr (kChannels == 2) {
    const FloatNeighbours both = split_words<T>(load(pixels));
    planes[0] = both.left, planes[1] = both.right;
  } else {
    repeat<4>([&](int k) {
      const auto address = [&](int lane) { return pixels + (4 * lane + k) * kChannels; };
      planes[k] = load_sample_lanes<T>(address);
    });
    transpose(planes);
  }
}

// It may write 16 bytes past the pixels.
template <class T, int kChannels>
CVGEOM_INLINE void store_planes(Floats (&planes)[4], uint8_t* out) {
  if constexpr (kChannels == 2 && kIsFloat<T>) {
    const Ints a = as_ints(planes[0]), b = as_ints(planes[1]);
    store_by_lane(out, {zip_low<32>(a, b), zip_high<32>(a, b)});
  } else {
    transpose(planes);
    store_pixels<T, kChannels>(planes, out);
  }
}

constexpr int kGroup = 2 * kWords;

// `count` is a multiple of kGroup.
template <class T, int kFrom, int kTo>
CVGEOM_KERNEL void mix_groups(const FusedMatrix* given, const uint8_t* pixels, uint8_t* out,
                              ptrdiff_t count) {
  const FusedMatrix matrix = *given;
  const auto sum = [&](ptrdiff_t x, Floats(&totals)[4]) {
    Floats planes[4];
    load_planes<T, kFrom>(reinterpret_cast<const T*>(pixels) + x * kFrom, planes);
    repeat<kTo>([&](int to) {
      totals[to] = floats(matrix.first[to]);
      repeat<kFrom>([&](int step) {
        const int c = channel_at(step, kFrom, kTo);
        totals[to] = fused(planes[c], floats(matrix.factors[to][c]), totals[to]);
      });
      if (ends_with_offset(kFrom, kTo)) totals[to] = add(totals[to], floats(matrix.last[to]));
    });
    repeat<4 - kTo>([&](int unused) { totals[kTo + unused] = totals[0]; });
    return totals[0];
  };
  for (ptrdiff_t x = 0; x < count; x += kTo == 1 ? kBytes / sizeof(T) : kWords) {
    Floats totals[4];
    uint8_t* const at = out + x * kTo * sizeof(T);
    if constexpr (kTo == 1) {
      store(at, narrow_in_order<T>([&](int k) { return sum(x + k * kWords, totals); }));
    } else {
      sum(x, totals);
      store_planes<T, kTo>(totals, at);
    }
  }
}

using MixGroups = void (*)(const FusedMatrix*, const uint8_t*, uint8_t*, ptrdiff_t);

template <class T>
CVGEOM_INLINE MixGroups groups_for(const FusedMatrix& matrix) {
  MixGroups loops[16];
  repeat<16>([&](auto index) {
    constexpr int kIndex = decltype(index)::value;
    loops[kIndex] = mix_groups<T, kIndex / 4 + 1, kIndex % 4 + 1>;
  });
  return loops[4 * (matrix.inputs - 1) + matrix.outputs - 1];
}

// The last pixels go through buffers, so nothing is read or written past the row. With one channel,
// which touches only its own pixels, the last group overlaps the one before instead.
static void mix(Depth depth, const FusedMatrix* matrix, const uint8_t* pixels, uint8_t* out,
                int count) {
  constexpr int kMargin = 8;  // So many pixels have at least 16 bytes.
  const MixGroups loop = depth == kFloat32 ? groups_for<float>(*matrix)
                         : depth == kInt16 ? groups_for<int16_t>(*matrix)
                                           : groups_for<uint16_t>(*matrix);
  const ptrdiff_t size = depth == kFloat32 ? 4 : 2;
  const bool is_exact = matrix->inputs == 1 && matrix->outputs == 1;
  const ptrdiff_t safe = is_exact ? count : count - kMargin;
  const ptrdiff_t direct = safe > 0 ? safe / kGroup * kGroup : 0;
  const ptrdiff_t rest = count - direct;
  loop(matrix, pixels, out, direct);
  if (is_exact && direct)
    return loop(matrix, pixels + (count - kGroup) * size, out + (count - kGroup) * size, kGroup);
  alignas(float) uint8_t given[16 * (2 * kGroup + 1)] = {}, made[sizeof given];
  copy_few(given, pixels + direct * matrix->inputs * size, rest * matrix->inputs * size);
  loop(matrix, given, made, (rest + kGroup - 1) / kGroup * kGroup);
  copy_few(out + direct * matrix->outputs * size, made, rest * matrix->outputs * size);
}

const FusedTransformKernels kFusedTransformKernels = {mix};

}  // namespace cvgeom::CVGEOM_ISA
