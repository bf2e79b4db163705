cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t

from ._core.image cimport Depth
from ._warps.spans cimport Rounding


cdef extern from "_warps/sample_rows.h" namespace "cvgeom" nogil:
    enum:
        kOverread, kMostTaps, kWeightBits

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

    ctypedef void (*SampleKernel)(const Sampler*, const Batch*, uint8_t*) noexcept nogil

    struct SampleRows:
        SampleKernel (*sampler)(Depth, const Sampler*) noexcept nogil

    const SampleRows* sample_rows(int instruction_set)


cdef class Interpolator:
    cdef Sampler sampler
    cdef Rounding rounding
    cdef Depth depth
    cdef int pixel_bytes
    cdef cnp.ndarray table

    cdef void sample(self, int instruction_set, const Batch* batch, uint8_t* out) noexcept nogil
