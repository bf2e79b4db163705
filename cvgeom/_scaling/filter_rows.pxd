# The declarations of filter_rows.h, which explains them.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t


cdef extern from "_scaling/filter_rows.h" namespace "cvgeom" nogil:
    enum:
        kMostStripRows, kNoTap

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

    struct FilterRows:
        int vector_bytes
        void (*sum_down[4])(
            const uint8_t*, ptrdiff_t, const void*, int, int, bint, void*, int) noexcept nogil
        void (*sum_across[4])(
            const Strip*, const Taps*, int, uint8_t*, ptrdiff_t) noexcept nogil
        void (*sum_pairs[4])(
            const Pairs*, int, int, const uint8_t*, int, float, uint8_t*) noexcept nogil

    const FilterRows* filter_rows(int instruction_set)
