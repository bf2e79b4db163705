"""The resize engine for exactly half the size: each output is the mean of a 2x2 block."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int16_t, uint8_t, uint16_t

from ._bands cimport Engine, Tile
from ._image cimport narrow, pixel_at
from ._plans cimport Axis
from ._table cimport kInt16, kUint8, kUint16

cnp.import_array()

ctypedef fused halved_t:
    uint8_t
    uint16_t
    int16_t
    float


@cython.final
cdef class Halver(Engine):
    """As in OpenCV, halves round up, but to even in a block that the edge cuts."""

    cdef Axis x, y

    def __init__(self, Axis x not None, Axis y not None, int pixel_bytes):
        self.x, self.y, self.src_left, self.src_top = x, y, x.low, y.low
        self.cost = 0.4 * pixel_bytes

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int y
        for y in range(tile.top, tile.bottom):
            if tile.dst.depth == kUint8:
                halve_row(self, tile, y, pixel_at(&tile.dst, 0, y))
            elif tile.dst.depth == kUint16:
                halve_row(self, tile, y, <uint16_t*>pixel_at(&tile.dst, 0, y))
            elif tile.dst.depth == kInt16:
                halve_row(self, tile, y, <int16_t*>pixel_at(&tile.dst, 0, y))
            else:
                halve_row(self, tile, y, <float*>pixel_at(&tile.dst, 0, y))


cdef inline void halve_row(Halver halver, Tile* tile, int y, halved_t* out) noexcept nogil:
    cdef Py_ssize_t channels = tile.dst.channels, left = tile.left, x, i, right
    cdef int top = halver.y.first[y], rows = halver.y.counts[y]
    cdef const halved_t* upper = <const halved_t*>pixel_at(&tile.src, 0, top)
    cdef const halved_t* lower = <const halved_t*>pixel_at(&tile.src, 0, top + rows - 1)
    cdef int whole_end = tile.right - (halver.x.counts[tile.right - 1] == 1) if rows == 2 else 0
    cdef float mean
    if tile.kernels != NULL and left < whole_end:
        left += tile.kernels.halve(
            tile.dst.depth, tile.dst.channels, <const uint8_t*>(upper + 2 * left * channels),
            <const uint8_t*>(lower + 2 * left * channels), <uint8_t*>(out + left * channels),
            whole_end - tile.left,
        )
    for x in range(left, tile.right):
        right = (halver.x.counts[x] - 1) * channels
        for i in range(2 * x * channels, (2 * x + 1) * channels):
            mean = <float>(upper[i] + lower[i]) + <float>(upper[i + right] + lower[i + right])
            mean *= <float>0.25
            if halved_t is not float:
                mean += <float>(0.125 if x < whole_end else 0)
            narrow(mean, out + i - x * channels)
