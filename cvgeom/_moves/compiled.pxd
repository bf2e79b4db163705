from cvgeom._core.compiled cimport Engine
from cvgeom._core.loops.image cimport Border, Image


# This places a source of width x height with its first pixel at (left, top) of the result, and a
# border all round. The source may reach past the result on any side, and is then cropped.
cdef struct Padding:
    int left, top, width, height
    Border border


cdef Engine new_flipper(int pixel_bytes, bint horizontally, bint vertically)
cdef Engine new_padder(Padding padding, bytes colour, const Image* src, const Image* dst)
