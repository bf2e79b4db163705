cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t

from cvgeom._core.loops.image cimport Depth
from cvgeom._warps.positions.spans cimport Rounding


cdef extern from "_simd/sampling/samplers.h" namespace "cvgeom" nogil:
    enum:
        kOverread, kWideOverread, kMostTaps, kWeightBits

    struct Sampler:
        int taps, channels, pixel_bytes
        float bias
        double cubic_a
        const float* table
        int table_shift, between_rows
        const void* meaning

    struct SamplerInput:
        const uint8_t* corner
        ptrdiff_t stride
        const int32_t* offsets
        const int32_t* x_fraction
        const int32_t* y_fraction
        int count
        bint is_level
        ptrdiff_t ahead, out_ahead
        int row

    ctypedef void (*SamplerKernel)(const Sampler*, const SamplerInput*, uint8_t*) noexcept nogil

    struct SamplerKernels:
        SamplerKernel (*sampler)(Depth, const Sampler*) noexcept nogil

    const SamplerKernels* sampler_kernels(int instruction_set)
    const SamplerKernels* large_pixel_kernels(int instruction_set)


cdef class Interpolator:
    cdef Sampler sampler
    cdef Rounding rounding
    cdef Depth depth
    cdef int overread  # bytes past a row of taps
    cdef cnp.ndarray table

    cdef SamplerKernel kernel_for(self, int instruction_set) noexcept nogil
    cdef void sample(self, SamplerKernel kernel, const SamplerInput* batch, uint8_t* out) noexcept nogil
