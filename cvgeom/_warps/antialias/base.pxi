# This is the base of the engines for the pixels of a warp that downscale the source.

cimport cython
from libc.stdint cimport uint8_t

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Image, new_block, start_of, window_of


cdef class FootprintEngine(Engine):
    """Level 0 is the tile's window of the source, and the pyramid's levels belong to the engine.

    Under WRAP, a window of any level may run past the far edge and start over.
    """

    cdef WarpGeometry warp
    cdef Canvas canvas
    cdef const uint8_t* colour_bytes
    cdef tuple owners  # They keep the field, the colour and the levels alive.
    cdef bytes level_table
    cdef const Image* levels  # The index is a `level_number`.

    cdef int take_geometry(self, AntialiasPlan plan, dict levels) except -1:
        self.warp, self.canvas, self.row_step = plan.warp, plan.canvas, 16
        self.owners, self.colour_bytes = (plan, levels), start_of(plan.colour)
        if not levels:
            return 0
        self.level_table = new_block(LEVELS * LEVELS * sizeof(Image))
        cdef Image* table = <Image*>start_of(self.level_table)
        for (x_level, y_level), (cells, left, top) in levels.items():
            table[<int>x_level * <int>LEVELS + <int>y_level] = window_of(cells, left, top)
        self.levels, self.holds_source = table, True
        return 0

    @cython.final
    cdef inline const Image* level_of(self, Tile* tile, int level) noexcept nogil:
        return &self.levels[level] if level else &tile.src
