cimport numpy as cnp
from libc.stdint cimport int32_t


cdef class Axis:
    cdef readonly int low, high  # the source pixels that are read
    cdef int count  # outputs
    cdef int most  # the stride of `weights`
    cdef int32_t* first  # each output's first tap, counted from `low`
    cdef int32_t* counts
    cdef void* weights
    cdef float* scales  # whole weights only: what 1 is worth, for each output
    cdef cnp.ndarray memory

    cdef int allocate(self, int count, int most, int weight_bytes) except -1
    cdef void settle(self) noexcept
