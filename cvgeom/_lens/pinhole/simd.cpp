// This SIMD kernel distorts the rays of a span with the pinhole model.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// A pixel's ray (x, y, w) is slopes * column + row. A vector holds consecutive pixels, with one
// double for each. The operations are those of distort_point in engine.pxi, in the same order, so
// the bits are equal. It writes `count` positions rounded up to a multiple of kWords.
CVGEOM_KERNEL void distort(const Lens* given_lens, const double* slopes, const double* row,
                           int left, int count, double* us, double* vs) {
  static constexpr double kCounting[] = {0, 1, 2, 3, 4, 5, 6, 7};
  const Lens lens = *given_lens;
  const Doubles one = doubles(1), constant_reciprocal = doubles(1 / row[2]);
  const bool has_constant_w = slopes[2] == 0;  // Then one division serves the whole span.
  const auto times = [](double factor, Doubles v) { return mul(doubles(factor), v); };
  Doubles slope[3], start[3], columns = add(as_doubles(load(kCounting)), doubles(left));
  repeat<3>([&](int k) { slope[k] = doubles(slopes[k]), start[k] = doubles(row[k]); });
  for (int i = 0; i < (count + kWords - 1) / kWords * kWords; i += kWords / 2) {
    const auto ray = [&](int k) { return add(mul(slope[k], columns), start[k]); };
    const Doubles reciprocal = has_constant_w ? constant_reciprocal : div(one, ray(2));
    const Doubles x = mul(ray(0), reciprocal), y = mul(ray(1), reciprocal);
    const Doubles r2 = add(mul(x, x), mul(y, y));
    const auto series = [&](const double* k) {
      return add(one, mul(add(mul(add(times(k[2], r2), doubles(k[1])), r2), doubles(k[0])), r2));
    };
    Doubles gain = series(lens.radial);
    if (lens.is_rational) gain = div(gain, series(lens.radial + 3));
    gain = add(gain, add(times(2 * lens.tangential[0], x), times(2 * lens.tangential[1], y)));
    const auto distorted = [&](Doubles v, int axis) {
      const Doubles rest =
          add(times(lens.prism[axis][1], r2), doubles(lens.prism[axis][0] + lens.tangential[axis]));
      return add(mul(v, gain), mul(rest, r2));
    };
    Doubles u = distorted(x, 0), v = distorted(y, 1);
    if (lens.is_tilted) {
      const auto tilted = [&](int k) {
        const double* m = lens.tilt + 3 * k;
        return add(add(times(m[0], u), times(m[1], v)), doubles(m[2]));
      };
      const Doubles scale = div(one, tilted(2)), tilted_u = mul(tilted(0), scale);
      v = mul(tilted(1), scale);
      u = tilted_u;
    }
    store(us + i, as_ints(add(times(lens.focal[0], u), doubles(lens.centre[0]))));
    store(vs + i, as_ints(add(times(lens.focal[1], v), doubles(lens.centre[1]))));
    columns = add(columns, doubles(kWords / 2));
  }
}

const PinholeKernels kPinholeKernels = {distort};

}  // namespace cvgeom::CVGEOM_ISA
