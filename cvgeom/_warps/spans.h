// The row kernels that an instruction set offers, and the records that they share with the Cython
// loops. Every kernel gives the bits of the loop of the same name.
#pragma once

#include <cstddef>
#include <cstdint>

// Before Visual Studio 2022, /fp:precise lets a product and a sum be fused.
#if defined(_MSC_VER) && !defined(__clang__)
#pragma fp_contract(off)
#endif

namespace cvgeom {

using std::int16_t;
using std::int32_t;
using std::ptrdiff_t;
using std::uint16_t;
using std::uint8_t;

// Sample types. Those before kVectorDepths have vector kernels.
enum Depth { kUint8, kUint16, kInt16, kFloat32, kInt8, kInt32, kUint32, kFloat64, kOpaque };
constexpr int kVectorDepths = 4;

// ---- Resize ----

// A row's gathers as byte shuffles: block b loads the 16 source bytes at offsets[b], reorders them
// by masks[16 * b ...] and yields `step` outputs. Blocks are padded to a multiple of kBlockGroup.
constexpr int kBlockGroup = 4;
struct Shuffles {
  int blocks, step;
  const int32_t* offsets;
  const uint8_t* masks;
  const uint8_t *coarse, *fine;  // linear only: each weight in two bytes, laid out as the masks
};

// The taps of a run of output columns.
struct Taps {
  int most;               // the largest count, and the stride of `weights`
  const int32_t* first;   // first source pixel of each output
  const int32_t* counts;  // taps of each output
  const void* weights;
};

// The same for at most two taps, with an entry for each sample of the output.
constexpr int32_t kNoTap = INT32_MAX;
struct Pairs {
  int channels;
  const int32_t* first;  // the sample that is its first tap. The second is one pixel on
  const uint8_t* channel;
  const int32_t* weights[2];  // the bits of floats, or kNoTap where there is no second
};

// A strip of rows between the two passes of a filter.
constexpr int kMostStripRows = 16;
struct Strip {
  const uint8_t* sums;  // what the pass down left, with room for 3 more samples in each row
  ptrdiff_t stride;
  int left, width;  // the source pixels that the rows hold
  int channels;
  int chunk;  // outputs that go across together: few enough to stay in the first-level cache
  float scales[kMostStripRows];  // uint8 only: the worth of 1 in each row's whole-number sums
  float* scratch;                // a vector per sample of input and of output, and 4 more
};

// ---- Warps ----

// A position is a whole number and a fraction in [0, kOne]. Larger ones than kReach are brought
// into range by the loops, and x is kNowhere if either coordinate is not finite.
constexpr int kFractionBits = 24;
constexpr int32_t kOne = 1 << kFractionBits;
constexpr int32_t kReach = 1 << 27;
constexpr int32_t kNowhere = INT32_MIN;
// Adding this to a double within kReach leaves the position in the low bits of the mantissa.
constexpr double kSplitter = 3.0 * kReach;

// Kernels may read and write up to one vector past the count of a span's arrays.
constexpr int kSpanPixels = 256;
constexpr int kSpanRoom = kSpanPixels + 16;

struct Points {
  int32_t x[kSpanRoom], y[kSpanRoom], x_fraction[kSpanRoom], y_fraction[kSpanRoom];
};

struct Span {
  Points points;
  int32_t offsets[kSpanRoom];  // bytes from the frame's corner to each pixel's first tap
  int32_t edges[kSpanRoom];    // pixels in [begin, end) that have no such offset, and hold 0
  int begin, end;              // pixels before and after these show nothing of the source
  int edge_count;
};

// Part of a row under a homography: x, y and w are slopes * column + row, from the column `left`
// on.
struct Projection {
  double slopes[3], row[3];
  double rounder;  // is added to a position and taken away again
  int left;
};

// The same in float32, as fma(column, slopes, row) + after. Without `divides`, w is 1.
struct FloatProjection {
  float slopes[3], row[3], after[3];
  int left, divides;
};

// fraction = (fraction + bias + (to_even & the lowest bit kept)), cut to a multiple of 1 << shift
struct Rounding {
  int32_t shift, bias, to_even;
};

enum Fold { kUnfolded, kClamped, kPeriodic };

// How one coordinate of a position relates to the source.
struct FrameAxis {
  int32_t visible_low, visible_high;  // beyond these the pixel shows nothing of the source
  int32_t inside_low, inside_high;    // within these all of its taps can be read in place
  int32_t last;                       // kClamped: the largest whole number kept
  int32_t period, turn, mirror;       // kPeriodic: a remainder r >= turn becomes mirror - r
};

struct Frame {
  FrameAxis x, y;
  Rounding rounding;
  Fold fold;
  int32_t pixel_bytes, stride;
  int32_t largest_offset;  // from any later one, a wide load would cross the end of the array
};

// Samplers may read this many bytes past a pixel's last tap in a row.
constexpr int kOverread = 16;
constexpr int kMostTaps = 16;
constexpr int kWeightBits = 14;  // of the whole-number weights for uint8

struct Sampler {
  int taps, channels;
  int ties_up;  // linear on uint8: 1 rounds halves up, 0 to even
  double cubic_a;
  // Lanczos: a row of weights, padded to a multiple of 4, at every 1 << table_shift of fraction.
  const float* table;
  int table_shift, between_rows;
};

struct Batch {
  const uint8_t* corner;
  ptrdiff_t stride;
  const int32_t *offsets, *x_fraction, *y_fraction;
  int count;
};

// OpenCV's coefficients: k1 to k6, then p2 and p1, then s1 to s4. Pairs are for x and y.
struct Lens {
  double radial[6], tangential[2], prism[2][2], tilt[9], focal[2], centre[2];
  int is_rational, is_tilted;
};

using SampleKernel = void (*)(const Sampler*, const Batch*, uint8_t* out);

struct RowKernels {
  const char* name;
  int vector_bytes;

  int (*pick)(const Shuffles*, const uint8_t* row, uint8_t* out, int count);
  int (*halve)(Depth, int channels, const uint8_t* upper, const uint8_t* lower, uint8_t* out,
               int count);
  // Indexed by whether the mode is LINEAR_EXACT.
  void (*blend_across[2])(const Shuffles*, const uint8_t* const* rows, uint16_t* const* outs);
  void (*blend_down[2])(const uint16_t* upper, const uint16_t* lower, const int16_t* weights,
                        uint8_t* out, int count);
  void (*sum_down[kVectorDepths])(const uint8_t* top, ptrdiff_t stride, const void* weights,
                                  int taps, int next_rows, bool resume, void* sums, int count);
  void (*sum_across[kVectorDepths])(const Strip*, const Taps*, int count, uint8_t* out,
                                    ptrdiff_t stride);
  void (*sum_pairs[kVectorDepths])(const Pairs*, int start, int count, const uint8_t* sums,
                                   int left, float scale, uint8_t* out);

  void (*locate_affine)(const Points* columns, const int32_t* row, const Frame*, int count, Span*);
  void (*place_affine)(const Points* columns, const int32_t* row, int count, Points*);
  bool (*place_perspective)(const Projection*, int start, int count, Points*);
  bool (*place_nearest)(const FloatProjection*, int start, int count, Points*);
  bool (*place_floats)(const float* xs, const float* ys, int step, int count, Points*);
  bool (*place_doubles)(const double* xs, const double* ys, int count, Points*);
  void (*locate)(const Frame*, int count, Span*);
  SampleKernel (*sampler)(Depth, const Sampler*);  // null where there is none
  void (*distort)(const Lens*, const double* slopes, const double* row, int left, int count,
                  double* us, double* vs);

  int (*mirror)(int pixel_bytes, const uint8_t* row, uint8_t* out, int count);
  bool (*transpose)(int pixel_bytes, const uint8_t* src, ptrdiff_t src_stride, uint8_t* out,
                    ptrdiff_t out_stride, int width, int height);
  // Indexed by the number of rows, less 4.
  void (*widen_rows[2])(const uint8_t* const* rows, uint16_t* out, int count);
  void (*narrow_rows[2])(const uint8_t* const* rows, uint8_t* out, int count);
  int (*mix)(const float* matrix, int from, int to, const uint8_t* row, uint8_t* out, int count);
};

// The kernels that this CPU can run, narrowest first; null for any other index.
const RowKernels* supported_kernels(int index);

}  // namespace cvgeom
