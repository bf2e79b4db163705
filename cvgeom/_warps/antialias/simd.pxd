# These are the declarations of simd.h and slanted_simd.h, which explain them.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t


cdef extern from "_warps/antialias/simd.h" namespace "cvgeom" nogil:
    enum:
        kColumnsOverrun, kMaxBatchPixels, kMaxBatchTaps, kMostTerms

    struct TapRectangle:
        const uint8_t* top
        ptrdiff_t stride
        const void* weights
        int rows, count, resumes
        void* sums

    struct Curve:
        int is_cubic, terms
        float a, per_square
        float series[kMostTerms]

    struct Slant:
        float back[4]
        float slope, half_span, gain
        int span

    struct FootprintBatch:
        int count, channels
        const Curve* curve
        ptrdiff_t stride
        const uint8_t* corners[kMaxBatchPixels]
        float* results[kMaxBatchPixels]
        int32_t taps[2][kMaxBatchPixels]
        float distances[2][kMaxBatchPixels]
        float steps[2][kMaxBatchPixels]
        Slant slants[kMaxBatchPixels]

    struct AntialiasKernels:
        void (*filter[4])(const FootprintBatch*) noexcept nogil
        void (*sum_columns[4])(const TapRectangle*) noexcept nogil

    const AntialiasKernels* antialias_kernels(int instruction_set)


cdef extern from "_warps/antialias/slanted_simd.h" namespace "cvgeom" nogil:
    enum:
        kMaxSlantedRows

    struct SlantedRows:
        int count, span, channels, resumes
        float per_channel
        const uint8_t* corner
        const ptrdiff_t* offsets
        const void* firsts[2]
        double steps[2]
        double gain
        void* sums
        void* totals

    struct SlantedKernels:
        void (*sum[4])(const SlantedRows*, const Curve*) noexcept nogil
        void (*filter[4])(const FootprintBatch*) noexcept nogil

    const SlantedKernels* slanted_kernels(int instruction_set)
