from libc.stdint cimport uint8_t

from cvgeom._core.engines.jobs cimport Engine, Tile
from cvgeom._core.loops.image cimport Border
from cvgeom._convert.staging cimport RowConverter
from cvgeom._resize.axis cimport Axis

cdef enum:
    MOST_TAPS = 16


cdef extern from "_simd/separable/vertical_pass.h" namespace "cvgeom" nogil:
    struct VerticalPass:
        const uint8_t** sums
        const void* weights
        Py_ssize_t capacity
        int taps, rows, count
        float bias
        uint8_t* out
        Py_ssize_t stride


cdef class SeparableResize(Engine):
    cdef Axis x, y
    cdef RowConverter decoder  # or None. Then `pixel_bytes` is of what it makes
    cdef Border border
    cdef bytes colour
    cdef const uint8_t* colour_bytes
    cdef int pixel_bytes, weight_bytes
    cdef float bias
    cdef Py_ssize_t slot_bytes, padded_bytes
    cdef int inner_begin, inner_end  # the outputs whose taps cross no edge
    cdef bint mends_edges

    cdef void hold(self, Axis x, Axis y, int channels, int pixel_bytes, int sum_bytes) noexcept
    cdef void find_inner_outputs(self, int channels) noexcept
    cdef void set_border(self, Border border, bytes colour) noexcept
    cdef const uint8_t* readable_row(self, Tile* tile, int number, int which) noexcept nogil
    cdef void pad_copy(self, const uint8_t* row, uint8_t* copy) noexcept nogil
    cdef void move_two_rows(self, Tile* tile, int y, const uint8_t** rows) noexcept nogil
    cdef void horizontal(self, Tile* tile, const uint8_t** rows, uint8_t** sums) noexcept nogil
    cdef void sum_outputs(
        self, const uint8_t* row, uint8_t* sums, int begin, int end
    ) noexcept nogil
    cdef void vertical(self, Tile* tile, const VerticalPass* vertical) noexcept nogil
