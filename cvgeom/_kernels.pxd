# The declarations that the engines cimport. _kernels.pyx explains them.

from libc.stdint cimport uint16_t, uint8_t

from cvgeom._simd.basics cimport Depth
from cvgeom._simd.sampling.samplers cimport Sampler, SamplerInput, SamplerKernel
from cvgeom._simd.separable.passes cimport (
    Arithmetic, FloatKernels, HorizontalPass, Uint8Kernels, Uint8Shift, VerticalPass,
)

# These are resize's SIMD kernels by instruction set. Set 0 has none, so its entries are NULL.
cdef const FloatKernels* FLOAT_KERNELS[3]
cdef const Uint8Kernels* UINT8_KERNELS[3]

cdef void resize_uint8_horizontally(
    Arithmetic kind, const HorizontalPass* columns, const uint8_t* row, uint16_t* sums, int begin,
    int end,
) noexcept nogil
cdef void resize_uint8_vertically(Arithmetic kind, const VerticalPass* vertical) noexcept nogil
cdef void resize_horizontally(
    Depth depth, const HorizontalPass* columns, const uint8_t* row, uint8_t* sums, int begin,
    int end,
) noexcept nogil
cdef void resize_vertically(Depth depth, const VerticalPass* vertical) noexcept nogil
cdef void resize_in_one_pass(
    Depth depth, const HorizontalPass* columns, const uint8_t** rows, float upper, float lower,
    uint8_t* out,
) noexcept nogil
cdef void shift_uint8(const Uint8Shift* shift) noexcept nogil
cdef void sample_pixels(
    Depth depth, const Sampler* sampler, const SamplerInput* pixels, uint8_t* out
) noexcept nogil
cdef SamplerKernel sampler_kernel(
    int instruction_set, Depth depth, const Sampler* sampler
) noexcept nogil
