# These are the declarations of samplers.h, which explains them.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t

from cvgeom._simd.basics cimport Depth


cdef extern from "_simd/sampling/samplers.h" namespace "cvgeom" nogil:
    enum:
        kFractionBits, kOne, kOverread, kLargeOverread, kMaxTaps, kWeightBits

    enum Blend:
        kWeighted, kLerps, kFixedPoint, kIn32nds

    struct Sampler:
        int taps, channels, pixel_bytes
        Blend blend
        float bias
        double cubic_a
        const float* table
        int table_shift, between_rows
        const void* constants

    struct SamplerInput:
        const uint8_t* corner
        ptrdiff_t stride
        const int32_t* offsets
        const int32_t* x_fraction
        const int32_t* y_fraction
        int count
        bint is_horizontal
        ptrdiff_t ahead, out_ahead
        int row

    ctypedef void (*SamplerKernel)(const Sampler*, const SamplerInput*, uint8_t*) noexcept nogil

    struct SamplerKernels:
        SamplerKernel (*sampler)(Depth, const Sampler*) noexcept nogil

    const SamplerKernels* sampler_kernels(int instruction_set)


cdef extern from "_simd/sampling/large_pixels.h" namespace "cvgeom" nogil:
    const SamplerKernels* large_pixel_kernels(int instruction_set)


cdef inline bint is_linear(const Sampler* sampler) noexcept nogil:
    return sampler.taps == 2 and sampler.table == NULL
