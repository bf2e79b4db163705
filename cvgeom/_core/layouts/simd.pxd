# These are the declarations of simd.h, which explains them.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t


cdef extern from "_core/layouts/simd.h" namespace "cvgeom" nogil:
    enum:
        kMostLoads

    struct Gather:
        ptrdiff_t pixel_step, channel_step
        int channels, sample_bytes, block, loads, before, after
        ptrdiff_t starts[kMostLoads]
        uint8_t masks[kMostLoads][16]

    struct LayoutKernels:
        bint (*gather)(const Gather*, const uint8_t*, int, uint8_t*) noexcept nogil
        bint (*transpose)(
            int, const uint8_t*, ptrdiff_t, uint8_t*, ptrdiff_t, int, int) noexcept nogil
        bint (*transpose_staged)(
            int, const uint8_t*, ptrdiff_t, uint8_t*, ptrdiff_t, int, int) noexcept nogil

    const LayoutKernels* layout_kernels(int instruction_set)
