cimport numpy as cnp
from libc.stdint cimport uint8_t

from cvgeom._core.filters.spec cimport FilterSpec
from cvgeom._core.loops.flags cimport INTER_MAX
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

cpdef bint is_ordinary(cnp.ndarray array) noexcept
cpdef bint is_readable(cnp.ndarray array) noexcept
cpdef bint is_fillable(cnp.ndarray array) noexcept
cpdef bint has_channels_first(Py_ssize_t first, Py_ssize_t second, Py_ssize_t third) noexcept
cpdef bint are_ordinary_planes(cnp.ndarray first, cnp.ndarray second) noexcept
cpdef bint has_reversed_channels(cnp.ndarray array) noexcept
cpdef void copy_reversed(cnp.ndarray src, cnp.ndarray dst) noexcept

cdef void invert(const double* m, int rows, double* inverse) noexcept
cdef void multiply(const double* left, const double* right, double* product) noexcept

cdef FilterSpec FLAG_FILTERS[<int>INTER_MAX]

cdef FilterSpec spec_of(filter) except *
