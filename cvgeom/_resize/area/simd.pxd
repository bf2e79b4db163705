# These are the declarations of simd.h, which explains them.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t


cdef extern from "_resize/area/simd.h" namespace "cvgeom" nogil:
    enum:
        kMostStripRows

    struct ColumnTaps:
        int max_taps
        const int32_t* first
        const int32_t* counts
        const void* weights

    struct Strip:
        const uint8_t* sums
        ptrdiff_t stride
        int left, width, channels, chunk
        float scales[kMostStripRows]
        float* scratch

    struct AreaKernels:
        int vector_bytes
        void (*sum_vertically[4])(
            const uint8_t*, ptrdiff_t, const void*, int, int, bint, void*, int) noexcept nogil
        void (*sum_doubles_vertically)(
            const uint8_t*, ptrdiff_t, const double*, int, bint, double*, int) noexcept nogil
        void (*sum_horizontally[4])(
            const Strip*, const ColumnTaps*, int, uint8_t*, ptrdiff_t) noexcept nogil

    const AreaKernels* area_kernels(int instruction_set)
