// The pinhole model shares this struct with its SIMD kernel.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// The coefficients are OpenCV's k1 to k6, then p2 and p1, then s1 to s4. Pairs are for x and y.
struct Lens {
  double radial[6], tangential[2], prism[2][2], tilt[9], focal[2], centre[2];
  int is_rational, is_tilted;
};

struct PinholeKernels {
  void (*distort)(const Lens*, const double* slopes, const double* row, int left, int count,
                  double* us, double* vs);
};
CVGEOM_WIDE_KERNELS(PinholeKernels, pinhole_kernels)

}  // namespace cvgeom
