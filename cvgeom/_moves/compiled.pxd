from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Border, Image


# A source of this size has its first pixel at (left, top) of the result, with a border all round.
# It may also reach past the result on any side, which cuts it.
cdef struct Padding:
    int left, top, width, height
    Border border


cdef Engine new_padder(Padding padding, bytes colour, const Image* src, const Image* dst)
cdef void transpose_tile(Tile* tile) noexcept nogil
