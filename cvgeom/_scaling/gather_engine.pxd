cimport numpy as cnp
from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t

from .taps cimport Axis


cdef extern from "_scaling/gather_rows.h" namespace "cvgeom" nogil:
    enum:
        kBlockGroup

    struct Shuffles:
        int blocks, step
        const int32_t* offsets
        const uint8_t* masks
        const uint8_t* coarse
        const uint8_t* fine

    struct GatherRows:
        int vector_bytes
        int (*pick)(const Shuffles*, const uint8_t*, uint8_t*, int) noexcept nogil
        void (*blend_across[2])(const Shuffles*, const uint8_t**, uint16_t**) noexcept nogil
        void (*blend_down[2])(
            const uint16_t*, const uint16_t*, const int16_t*, uint8_t*, int) noexcept nogil

    const GatherRows* gather_rows(int instruction_set)


cdef class RowGather:
    cdef Axis x
    cdef int pixel_bytes, row_bytes
    cdef Shuffles shuffles  # of no blocks, if the taps lie too far apart
    cdef cnp.ndarray shuffle_memory

    cdef int fit_step(self, int widest, int32_t* firsts, int32_t* lasts) noexcept
    cdef int plan_shuffles(self, int taps, int least_step) except -1


cdef class RowPicker(RowGather):
    cdef cnp.ndarray offset_memory
    cdef int32_t* offsets
    cdef bint may_overread, is_copy

    cdef void pick(self, int instruction_set, const uint8_t* row, uint8_t* out) noexcept nogil
