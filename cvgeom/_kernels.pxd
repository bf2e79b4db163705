cimport numpy as cnp
from libc.stdint cimport uint8_t

from ._table cimport Batch, Depth, Rounding, RowKernels, Sampler


cdef class Interpolator:
    cdef Sampler sampler
    cdef Rounding rounding
    cdef Depth depth
    cdef int pixel_bytes
    cdef cnp.ndarray table

    cdef void sample(
        self, const RowKernels* kernels, const Batch* batch, uint8_t* out
    ) noexcept nogil
