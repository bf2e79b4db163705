"""The engine that applies a matrix to the channels of each pixel, or the coordinates of a point."""

cimport cython
cimport numpy as cnp
from libc.float cimport FLT_EPSILON
from libc.math cimport fabs
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t, uint32_t

from ._bands cimport Engine, Tile
from ._image cimport narrow_any, pixel_at, real_t, sample_t
from ._table cimport Depth, kFloat32, kInt8, kInt16, kInt32, kUint8, kUint16, kUint32

cnp.import_array()


@cython.final
cdef class Mixer(Engine):
    """`matrix` is contiguous, with a row of factors and an offset for each channel of the result.

    If `projects`, it has a row more, by which the others are divided. It is float64, or else
    float32 for uint8 pixels whose totals all fit int32.
    """

    cdef cnp.ndarray matrix
    cdef const void* entries
    cdef bint projects, singles

    def __init__(self, cnp.ndarray matrix not None, bint projects):
        self.matrix, self.entries, self.projects = matrix, cnp.PyArray_DATA(matrix), projects
        self.singles = cnp.PyArray_TYPE(matrix) == cnp.NPY_FLOAT32
        self.cost = cnp.PyArray_SIZE(matrix) * (0.1 if self.singles else 0.5)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef const double* matrix = <const double*>self.entries
        cdef Depth depth = tile.src.depth
        cdef int y, left
        cdef uint8_t* out
        for y in range(tile.top, tile.bottom):
            left = tile.left
            if self.singles and tile.kernels != NULL:
                left += tile.kernels.mix(
                    <const float*>self.entries, tile.src.channels, tile.dst.channels,
                    pixel_at(&tile.src, left, y), pixel_at(&tile.dst, left, y), tile.right - left,
                )
            out = pixel_at(&tile.dst, left, y)
            if self.singles:
                mix_row(tile, left, y, <const float*>self.entries, False, out)
            elif depth == kUint8:
                mix_row(tile, left, y, matrix, self.projects, out)
            elif depth == kInt8:
                mix_row(tile, left, y, matrix, self.projects, <int8_t*>out)
            elif depth == kUint16:
                mix_row(tile, left, y, matrix, self.projects, <uint16_t*>out)
            elif depth == kInt16:
                mix_row(tile, left, y, matrix, self.projects, <int16_t*>out)
            elif depth == kFloat32:
                mix_row(tile, left, y, matrix, self.projects, <float*>out)
            elif depth == kInt32:
                mix_row(tile, left, y, matrix, self.projects, <int32_t*>out)
            elif depth == kUint32:
                mix_row(tile, left, y, matrix, self.projects, <uint32_t*>out)
            else:
                mix_row(tile, left, y, matrix, self.projects, <double*>out)


cdef inline void mix_row(
    Tile* tile, int left, int y, const real_t* matrix, bint projects, sample_t* out
) noexcept nogil:
    cdef const sample_t* pixel = <const sample_t*>pixel_at(&tile.src, left, y)
    cdef Py_ssize_t inputs = tile.src.channels, outputs = tile.dst.channels, row, _x
    cdef real_t shrink = 1, total
    for _x in range(left, tile.right):
        if projects:
            shrink = weigh(matrix + outputs * (inputs + 1), pixel, inputs)
            # OpenCV puts a point on the horizon at the origin.
            shrink = 1 / shrink if fabs(shrink) > FLT_EPSILON else 0
        for row in range(outputs):
            total = weigh(matrix + row * (inputs + 1), pixel, inputs) * shrink if shrink else 0
            narrow_any(total, out + row)
        pixel, out = pixel + inputs, out + outputs


cdef inline real_t weigh(const real_t* row, const sample_t* pixel, Py_ssize_t count) noexcept nogil:
    cdef real_t total = row[count]
    cdef Py_ssize_t c
    for c in range(count):
        total += <real_t>pixel[c] * row[c]
    return total
