// This SIMD kernel decodes a pixel's four taps, blends the valid ones and encodes the result, with
// no decoded window in between.
#include "nodata_simd.h"

#include "_convert/weighting/validity.h"
#include "_simd/sampling/pixel_groups.h"
#include "_warps/positions/spans.h"

namespace cvgeom::CVGEOM_ISA {

// Each word holds one pixel, as a float32. The input has at most kSpanPixels pixels. Their offsets
// are read in whole vectors, and nothing is written past the last.
//
// The division has a loop of its own. Otherwise the dependency chain is too long for a core to
// overlap one group with the next.
template <class T>
CVGEOM_KERNEL void sample(const Sampler* sampler, const SamplerInput* given, uint8_t* out) {
  const WeightingConstants constants = *static_cast<const WeightingConstants*>(sampler->constants);
  const SamplerInput input = given->copy();
  ValidSums sums[kSpanPixels / kWords];
  for (ptrdiff_t i = 0; i < input.count; i += kWords) {
    const auto row = [&](int number) {
      const uint8_t* const start = input.corner + number * input.stride;
      return load_neighbours<T>([&](int k) { return start + input.offsets[i + k]; });
    };
    const Floats x = mul(to_floats(load(input.x_fraction + i)), floats(1.0f / kOne));
    const Floats y = mul(to_floats(load(input.y_fraction + i)), floats(1.0f / kOne));
    sums[i / kWords] =
        blend_valid<T>(constants, {row(0), row(1)}, {sub(floats(1), x), x}, {sub(floats(1), y), y});
  }
  for_pixel_groups<sizeof(T)>(input, out, [&](ptrdiff_t i, uint8_t* to) {
    const Floats means[4] = {
        mean_of_valid<T>(constants, sums[i / kWords].sum, sums[i / kWords].weight)};
    store_pixels<T, 1>(means, to);
  });
}

const NodataWarpKernels kNodataWarpKernels = {
    {sample<uint8_t>, sample<uint16_t>, sample<int16_t>, sample<float>}};

}  // namespace cvgeom::CVGEOM_ISA
