// Where a fisheye lens puts rays.
#include "simd.h"

#include "_simd/vectors.h"

namespace cvgeom::CVGEOM_ISA {

// The arrays have room for whole vectors. Each step is a loop of its own, since all of them in a
// row are a longer chain than a core can overlap with the next.
CVGEOM_KERNEL void bend(const Fisheye* given, double* xs, double* ys, const double* ws, int count) {
  constexpr int kStep = kReals<double>, kRun = 64;
  const Fisheye lens = *given;
  double squares[kRun], gains[kRun];
  for (; count > 0; count -= kRun, xs += kRun, ys += kRun, ws += kRun) {
    const int run = count < kRun ? count : kRun;
    for (int i = 0; i < run; i += kStep) {
      const Doubles x = load_samples(xs + i), y = load_samples(ys + i), w = load_samples(ws + i);
      const Doubles r2 = add(mul(x, x), mul(y, y));
      const auto halved = [&](Doubles depth) {
        return add(depth, sqrt(add(mul(depth, depth), r2)));
      };
      store(squares + i, as_ints(r2));
      store(gains + i, as_ints(div(doubles(1), halved(halved(w)))));
    }
    for (int i = 0; i < run; i += kStep) {
      const Doubles shrink = load_samples(gains + i);
      const Doubles t2 = mul(load_samples(squares + i), mul(shrink, shrink));
      Doubles series = doubles(kArctangent[kArctangentTerms - 1]);
      repeat<kArctangentTerms - 1>([&](int n) {
        series = add(mul(series, t2), doubles(kArctangent[kArctangentTerms - 2 - n]));
      });
      store(gains + i, as_ints(mul(series, shrink)));
    }
    for (int i = 0; i < run; i += kStep) {
      const Doubles gain = load_samples(gains + i);
      const Doubles angle2 = mul(load_samples(squares + i), mul(gain, gain));
      Doubles series = doubles(lens.k[3]);
      repeat<4>(
          [&](int n) { series = add(mul(series, angle2), doubles(n < 3 ? lens.k[2 - n] : 1)); });
      const auto land = [&](double* at, int axis) {
        const Doubles bent = mul(load_samples(at), mul(gain, series));
        store(at, as_ints(add(mul(doubles(lens.focal[axis]), bent), doubles(lens.centre[axis]))));
      };
      land(xs + i, 0);
      land(ys + i, 1);
    }
  }
}

const FisheyeKernels kFisheyeKernels = {bend};

}  // namespace cvgeom::CVGEOM_ISA
