# The resize engine for exactly half the size: each output is the mean of a 2x2 block.

cimport cython

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport pixel_at
from cvgeom._resize.halving.loop cimport HalvedRow, halve_blocks


@cython.final
cdef class HalvingResize(Engine):
    """As in OpenCV, halves round up, but to even in a block that the edge cuts."""

    cdef Axis x, y

    def __init__(self, Axis x not None, Axis y not None, int pixel_bytes):
        self.x, self.y, self.src_left, self.src_top = x, y, x.low, y.low
        self.cost = 0.4 * pixel_bytes

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef HalvedRow work
        cdef int y
        for y in range(tile.top, tile.bottom):
            work = HalvedRow(tile, self.y.first[y], self.y.counts[y], self.x.counts)
            halve_blocks(tile.dst.depth, &work, pixel_at(&tile.dst, 0, y))
