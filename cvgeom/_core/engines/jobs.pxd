cimport numpy as cnp
from libc.stdint cimport uint8_t

from cvgeom._core.loops.image cimport Image


# One thread's share of a call: the pixels [left, right) x [top, bottom) of dst.
cdef struct Tile:
    Image src, dst
    int left, top, right, bottom
    int instruction_set  # 0 for the loops alone
    uint8_t* scratch  # this thread's own, aligned to a cache line
    void* job
    bint watches_signals


cdef class Filler:
    cpdef int fill(self, cnp.ndarray src, cnp.ndarray dst) except -1


cdef class Engine(Filler):
    cdef Py_ssize_t scratch_bytes
    cdef double cost  # nanoseconds a dst pixel, roughly: it only sizes tiles and counts threads
    cdef int row_step  # a tile's height is a multiple of this
    cdef bint whole_rows  # tiles may not split a row
    cdef int src_left, src_top  # the first source pixel that the engine reads

    cdef void work(self, Tile* tile) noexcept nogil
    cdef int run_on(self, Image src, Image dst, bint threaded) except -1


cdef bint interrupted(Tile* tile) noexcept nogil
cdef void run_out_of_memory(Tile* tile) noexcept nogil
