from libc.stdint cimport uint8_t

from cvgeom._core.engines.jobs cimport Engine, Tile
from cvgeom._core.loops.image cimport Depth

cdef enum:
    SLACK = 256  # bytes that a converter may read past the engine's pixels
    FEWEST_SUMMED = 32  # pixels


cdef class RowConverter:
    # The pixels that the engine works on.
    cdef Depth depth
    cdef readonly int channels
    cdef int pixel_bytes
    cdef double cost  # as Engine's
    cdef double most_reads  # of each row, up to which `sum_vertically` is quicker than `decode`. Or 0

    cdef void decode(
        self, int instruction_set, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil
    cdef void sum_vertically(
        self, int instruction_set, const uint8_t* top, Py_ssize_t stride, const float* weights,
        int taps, float* sums, int count,
    ) noexcept nogil
    cdef void encode(
        self, int instruction_set, uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil


cdef class Staged(Engine):
    cdef Engine inner
    cdef RowConverter converter
    cdef int band_rows, band_columns
    cdef Py_ssize_t band_at, band_stride

    cdef void hold(self, Engine inner, RowConverter converter, int width, int height, int rows) noexcept
    cdef void finish_run(
        self, Tile* tile, uint8_t* pixels, int left, int y, int count
    ) noexcept nogil
