# The declarations of _simd/table.h, which explains them.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t


cdef extern from "_simd/table.h" namespace "cvgeom" nogil:
    enum Depth:
        kUint8, kUint16, kInt16, kFloat32, kInt8, kInt32, kUint32, kFloat64, kOpaque

    enum Fold:
        kUnfolded, kClamped, kPeriodic

    enum:
        kVectorDepths, kBlockGroup, kMostStripRows, kFractionBits, kOne, kReach, kNowhere
        kSpanPixels, kSpanRoom, kOverread, kMostTaps, kWeightBits, kNoTap

    const double kSplitter

    struct Shuffles:
        int blocks, step
        const int32_t* offsets
        const uint8_t* masks
        const uint8_t* coarse
        const uint8_t* fine

    struct Taps:
        int most
        const int32_t* first
        const int32_t* counts
        const void* weights

    struct Pairs:
        int channels
        const int32_t* first
        const uint8_t* channel
        const int32_t* weights[2]

    struct Strip:
        const uint8_t* sums
        ptrdiff_t stride
        int left, width, channels, chunk
        float scales[kMostStripRows]
        float* scratch

    struct Points:
        int32_t x[kSpanRoom]
        int32_t y[kSpanRoom]
        int32_t x_fraction[kSpanRoom]
        int32_t y_fraction[kSpanRoom]

    struct Span:
        Points points
        int32_t offsets[kSpanRoom]
        int32_t edges[kSpanRoom]
        int begin, end, edge_count

    struct Projection:
        double slopes[3]
        double row[3]
        double rounder
        int left

    struct FloatProjection:
        float slopes[3]
        float row[3]
        float after[3]
        int left, divides

    struct Rounding:
        int32_t shift, bias, to_even

    struct FrameAxis:
        int32_t visible_low, visible_high, inside_low, inside_high, last, period, turn, mirror

    struct Frame:
        FrameAxis x, y
        Rounding rounding
        Fold fold
        int32_t pixel_bytes, stride, largest_offset

    struct Sampler:
        int taps, channels, ties_up
        double cubic_a
        const float* table
        int table_shift, between_rows

    struct Batch:
        const uint8_t* corner
        ptrdiff_t stride
        const int32_t* offsets
        const int32_t* x_fraction
        const int32_t* y_fraction
        int count

    struct Lens:
        double radial[6]
        double tangential[2]
        double prism[2][2]
        double tilt[9]
        double focal[2]
        double centre[2]
        int is_rational, is_tilted

    ctypedef void (*SampleKernel)(const Sampler*, const Batch*, uint8_t*) noexcept nogil

    struct RowKernels:
        const char* name
        int vector_bytes
        int (*pick)(const Shuffles*, const uint8_t*, uint8_t*, int) noexcept nogil
        int (*halve)(
            Depth, int, const uint8_t*, const uint8_t*, uint8_t*, int) noexcept nogil
        void (*blend_across[2])(const Shuffles*, const uint8_t**, uint16_t**) noexcept nogil
        void (*blend_down[2])(
            const uint16_t*, const uint16_t*, const int16_t*, uint8_t*, int) noexcept nogil
        void (*sum_down[4])(
            const uint8_t*, ptrdiff_t, const void*, int, int, bint, void*, int) noexcept nogil
        void (*sum_across[4])(
            const Strip*, const Taps*, int, uint8_t*, ptrdiff_t) noexcept nogil
        void (*sum_pairs[4])(
            const Pairs*, int, int, const uint8_t*, int, float, uint8_t*) noexcept nogil
        void (*locate_affine)(
            const Points*, const int32_t*, const Frame*, int, Span*) noexcept nogil
        void (*place_affine)(const Points*, const int32_t*, int, Points*) noexcept nogil
        bint (*place_perspective)(const Projection*, int, int, Points*) noexcept nogil
        bint (*place_nearest)(const FloatProjection*, int, int, Points*) noexcept nogil
        bint (*place_floats)(const float*, const float*, int, int, Points*) noexcept nogil
        bint (*place_doubles)(const double*, const double*, int, Points*) noexcept nogil
        void (*locate)(const Frame*, int, Span*) noexcept nogil
        SampleKernel (*sampler)(Depth, const Sampler*) noexcept nogil
        void (*distort)(
            const Lens*, const double*, const double*, int, int, double*, double*) noexcept nogil
        int (*mirror)(int, const uint8_t*, uint8_t*, int) noexcept nogil
        bint (*transpose)(
            int, const uint8_t*, ptrdiff_t, uint8_t*, ptrdiff_t, int, int) noexcept nogil
        void (*widen_rows[2])(const uint8_t**, uint16_t*, int) noexcept nogil
        void (*narrow_rows[2])(const uint8_t**, uint8_t*, int) noexcept nogil
        int (*mix)(const float*, int, int, const uint8_t*, uint8_t*, int) noexcept nogil

    const RowKernels* supported_kernels(int index)
