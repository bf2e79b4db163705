# This is the base class of resize's engines.

from cvgeom._core.compiled cimport Engine, Tile, move_dst
from cvgeom._core.loops.image cimport move_window


cdef class ResizeEngine(Engine):
    """Fills the outputs of two axes, from the source pixels that those axes read."""

    cdef Axis x, y

    cdef void work(self, Tile* tile) noexcept nogil:
        """Moves the tile's windows to those of the axes, and calls `resize`."""
        cdef Tile local = tile[0]
        move_window(
            &local.src, self.x.low, self.y.low, self.x.high - self.x.low, self.y.high - self.y.low
        )
        move_dst(&local, self.x.start, self.y.start, self.x.count, self.y.count)
        self.resize(&local)

    cdef void resize(self, Tile* tile) noexcept nogil:
        """Fills one tile. Its windows are those of the axes, so an output's index addresses `dst`,
        and `first` addresses `src`.
        """
