// This SIMD kernel distorts rays with the fisheye model.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// A vector holds one double for each of kStep consecutive rays. The operations are those of
// distort_rays in engine.pxi, in the same order, so the bits are equal. It reads and writes whole
// vectors, so the arrays must be padded. Each step is a loop of its own, because the three together
// are a longer dependency chain than a core can overlap with the next iteration.
CVGEOM_KERNEL void distort_rays(const Fisheye* given, double* xs, double* ys, const double* ws,
                                int count) {
  constexpr int kStep = kReals<double>, kRun = 64;
  const Fisheye lens = *given;
  double squares[kRun], gains[kRun];
  for (; count > 0; count -= kRun, xs += kRun, ys += kRun, ws += kRun) {
    const int run = count < kRun ? count : kRun;
    for (int i = 0; i < run; i += kStep) {
      const Doubles x = load_samples(xs + i), y = load_samples(ys + i), w = load_samples(ws + i);
      const Doubles r2 = add(mul(x, x), mul(y, y));
      const auto halved = [&](Doubles w_in) { return add(w_in, sqrt(add(mul(w_in, w_in), r2))); };
      store(squares + i, as_ints(r2));
      store(gains + i, as_ints(div(doubles(1), halved(halved(w)))));
    }
    for (int i = 0; i < run; i += kStep) {
      const Doubles reciprocal = load_samples(gains + i);
      const Doubles t2 = mul(load_samples(squares + i), mul(reciprocal, reciprocal));
      Doubles series = doubles(kArctangent[kArctangentTerms - 1]);
      repeat<kArctangentTerms - 1>([&](int n) {
        series = add(mul(series, t2), doubles(kArctangent[kArctangentTerms - 2 - n]));
      });
      store(gains + i, as_ints(mul(series, reciprocal)));
    }
    for (int i = 0; i < run; i += kStep) {
      const Doubles gain = load_samples(gains + i);
      const Doubles angle2 = mul(load_samples(squares + i), mul(gain, gain));
      Doubles series = doubles(lens.k[3]);
      repeat<4>(
          [&](int n) { series = add(mul(series, angle2), doubles(n < 3 ? lens.k[2 - n] : 1)); });
      const auto land = [&](double* at, int axis) {
        const Doubles distorted = mul(load_samples(at), mul(gain, series));
        store(at,
              as_ints(add(mul(doubles(lens.focal[axis]), distorted), doubles(lens.centre[axis]))));
      };
      land(xs + i, 0);
      land(ys + i, 1);
    }
  }
}

const FisheyeKernels kFisheyeKernels = {distort_rays};

}  // namespace cvgeom::CVGEOM_ISA
