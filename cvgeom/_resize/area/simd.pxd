# The declarations of antialias_rows.h, which explains them.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t


cdef extern from "_resize/area/simd.h" namespace "cvgeom" nogil:
    enum:
        kMostStripRows

    struct Taps:
        int most
        const int32_t* first
        const int32_t* counts
        const void* weights

    struct Strip:
        const uint8_t* sums
        ptrdiff_t stride
        int left, width, channels, chunk
        float scales[kMostStripRows]
        float* scratch

    struct AntialiasRows:
        int vector_bytes
        void (*sum_down[4])(
            const uint8_t*, ptrdiff_t, const void*, int, int, bint, void*, int) noexcept nogil
        void (*sum_across[4])(
            const Strip*, const Taps*, int, uint8_t*, ptrdiff_t) noexcept nogil

    const AntialiasRows* antialias_rows(int instruction_set)
