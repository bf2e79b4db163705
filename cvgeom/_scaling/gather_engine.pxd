cimport numpy as cnp
from libc.stdint cimport int32_t, uint8_t

from ._bands cimport Engine
from ._plans cimport Axis
from ._table cimport RowKernels, Shuffles


cdef class Gatherer(Engine):
    cdef Axis x, y
    cdef int pixel_bytes, row_bytes
    cdef Shuffles shuffles  # of no blocks, if the taps lie too far apart
    cdef cnp.ndarray shuffle_memory

    cdef void hold(self, Axis x, Axis y, int pixel_bytes) noexcept
    cdef int fit_step(self, int widest, int32_t* firsts, int32_t* lasts) noexcept
    cdef int plan_shuffles(self, int taps, int least_step) except -1


cdef class Picker(Gatherer):
    cdef cnp.ndarray offset_memory
    cdef int32_t* offsets
    cdef bint may_overread, is_copy

    cdef void pick_row(
        self, const RowKernels* kernels, const uint8_t* row, uint8_t* out
    ) noexcept nogil
