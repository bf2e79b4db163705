from libc.stdint cimport int32_t, uint8_t

from cvgeom._core.engines.jobs cimport Engine
from cvgeom._resize.axis cimport Axis


cdef extern from "_resize/nearest/simd.h" namespace "cvgeom" nogil:
    struct Shuffles:
        int step
        const int32_t* offsets
        const uint8_t* masks

    struct NearestKernels:
        int (*pick)(const Shuffles*, const uint8_t*, uint8_t*, int) noexcept nogil

    const NearestKernels* nearest_kernels(int instruction_set)


cdef class RowPicker:
    cdef int count, pixel_bytes
    cdef bytes memory, shuffle_memory
    cdef int32_t* offsets
    cdef Shuffles shuffles  # of no step, if the pixels lie too far apart
    cdef bint may_overread, is_copy

    cdef int plan_shuffles(self, int source_bytes) except -1
    cdef void pick(self, int instruction_set, const uint8_t* row, uint8_t* out) noexcept nogil


cdef class NearestResize(Engine):
    cdef RowPicker across
    cdef Axis y
