# What resize's engines have in common.

from cvgeom._core.compiled cimport Engine, Tile, move_dst
from cvgeom._core.loops.image cimport move_window


cdef class ResizeEngine(Engine):
    """It is made for the outputs of two axes, and reads the source pixels that those name."""

    cdef Axis x, y

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Tile own = tile[0]
        move_window(
            &own.src, self.x.low, self.y.low, self.x.high - self.x.low, self.y.high - self.y.low
        )
        move_dst(&own, self.x.start, self.y.start, self.x.count, self.y.count)
        self.resize(&own)

    cdef void resize(self, Tile* tile) noexcept nogil:
        """The tile's windows are those of the axes, so their numbers index both images."""
