// The fisheye model shares these definitions with its SIMD kernel.
#pragma once

#include "_simd/dispatch.h"

namespace cvgeom {

// A ray at the angle t from the axis lands t * (1 + k1 t^2 + ... + k4 t^8) focal lengths from the
// centre. Pairs are for x and y.
struct Fisheye {
  double k[4], focal[2], centre[2];
};

// These terms give 4 * atan(t) / t as a polynomial in t * t, to 5e-16 for t up to tan(pi / 8). They
// are the Taylor series, with its higher terms folded in by Chebyshev economisation.
constexpr int kArctangentTerms = 11;
constexpr double kArctangent[kArctangentTerms] = {4.0,
                                                  -1.333333333333143,
                                                  0.799999999955225,
                                                  -0.5714285673144496,
                                                  0.4444442500483779,
                                                  -0.3636309840486641,
                                                  0.3075989420853352,
                                                  -0.2656158832355603,
                                                  0.2275660592878072,
                                                  -0.17400947061071992,
                                                  0.08464263762749379};

struct FisheyeKernels {
  void (*distort_rays)(const Fisheye*, double* xs, double* ys, const double* ws, int count);
};
CVGEOM_WIDE_KERNELS(FisheyeKernels, fisheye_kernels)

}  // namespace cvgeom
