# This engine makes a level of the pyramid from a finer one. _warps/pyramid.py says which.
#
# A cell is the sum of its decoded pixels, divided by the area of a whole cell. So a cell that the
# edge cuts is fainter, and every level is made from the one before in the same way.

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint8_t

from cvgeom._convert.compiled cimport Weighting
from cvgeom._core.compiled cimport Engine, Tile, reserve
from cvgeom._core.loops.image cimport Image, image_of, pixel_at, real_t
from cvgeom._simd.basics cimport kFloat32
from cvgeom._warps.antialias.ranges cimport cells_of

from cvgeom._core.reading.arrays import allocate

cdef enum:
    RUN_PIXELS = 256


def reduced(
    Weighting weighting not None, bint threaded, cnp.ndarray pixels not None, int x_steps,
    int y_steps, bint decodes,
):
    """Returns the means of blocks of 2 ** x_steps by 2 ** y_steps pixels.

    With `decodes` those are the source's, and otherwise they are cells.
    """
    cdef Image source = image_of(pixels)
    shape = cells_of(source.height, y_steps), cells_of(source.width, x_steps), weighting.channels
    cells = allocate(shape, weighting.dtype)
    cdef Image result = image_of(cells)
    cdef Engine engine = LevelReducer(weighting, 1 << x_steps, 1 << y_steps, decodes)
    engine.run(&source, &result, threaded)
    return cells


@cython.final
cdef class LevelReducer(Engine):
    cdef Weighting weighting
    cdef int columns, rows  # A block has this size.
    cdef bint decodes
    cdef Py_ssize_t decoded_at

    def __init__(self, Weighting weighting not None, int columns, int rows, bint decodes):
        self.weighting, self.columns, self.rows, self.decodes = weighting, columns, rows, decodes
        self.cost = weighting.cost * 2 * columns * rows
        reserve(self, <Py_ssize_t>RUN_PIXELS * weighting.pixel_bytes)
        self.decoded_at = reserve(self, <Py_ssize_t>RUN_PIXELS * weighting.pixel_bytes)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int left, count, y
        cdef uint8_t* out
        for y in range(tile.top, tile.bottom):
            left = tile.left
            while left < tile.right:
                count = min(<int>RUN_PIXELS // self.columns, tile.right - left)
                out = pixel_at(&tile.dst, left, y)
                if self.weighting.depth == kFloat32:
                    reduce_run(self, tile, left, y, count, <float*>out)
                else:
                    reduce_run(self, tile, left, y, count, <double*>out)
                left += count


cdef void reduce_run(
    LevelReducer reducer, Tile* tile, int left, int y, int count, real_t* out
) noexcept nogil:
    cdef int columns = reducer.columns, rows = reducer.rows, row, column, x
    cdef int width = min(count * columns, tile.src.width - left * columns)
    cdef Py_ssize_t channels = reducer.weighting.channels, i
    cdef real_t* sums = <real_t*>tile.scratch
    cdef uint8_t* decoded = tile.scratch + reducer.decoded_at
    cdef const uint8_t* pixels
    cdef real_t share = <real_t>(1.0 / (columns * rows)), total
    for i in range(count * columns * channels):
        sums[i] = 0
    for row in range(y * rows, min((y + 1) * rows, tile.src.height)):
        pixels = pixel_at(&tile.src, left * columns, row)
        if reducer.decodes:
            reducer.weighting.decode(tile.instruction_set, pixels, decoded, width)
            pixels = decoded
        for i in range(width * channels):
            sums[i] += (<const real_t*>pixels)[i] * share
    for x in range(count):
        for i in range(channels):
            total = 0
            for column in range(columns):
                total += sums[(x * columns + column) * channels + i]
            out[x * channels + i] = total
