# The pyramid bounds the cost of an antialiased warp. A cell of level n covers 2^n x 2^n pixels.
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
from cvgeom._warps.antialias.footprints cimport FIRST_LEVEL, LAST_LEVEL, cells_of

from cvgeom._core.reading.arrays import allocate

LEVELS = range(FIRST_LEVEL, LAST_LEVEL + 1)

cdef enum:
    RUN_CELLS = 32


def next_level(Weighting weighting not None, cnp.ndarray pixels not None, int level, bint threaded):
    """Returns the cells of `level` for `pixels`, which must start on the corner of such a cell.

    `pixels` is part of the source for the first level, and otherwise of the level before.
    """
    cdef Image source = image_of(pixels)
    return reduced(weighting, &source, level, threaded)


cdef cnp.ndarray reduced(Weighting weighting, const Image* pixels, int level, bint threaded):
    cdef int shift = FIRST_LEVEL if level == FIRST_LEVEL else 1
    shape = cells_of(pixels.height, shift), cells_of(pixels.width, shift), weighting.channels
    cells = allocate(shape, weighting.dtype)
    cdef Image result = image_of(cells)
    cdef Engine engine = LevelReducer(weighting, 1 << shift, level == FIRST_LEVEL)
    engine.run(pixels, &result, threaded)
    return cells


@cython.final
cdef class LevelReducer(Engine):
    """Averages squares of `side` x `side` pixels. With `decodes`, it decodes them first."""

    cdef Weighting weighting
    cdef int side
    cdef bint decodes
    cdef Py_ssize_t decoded_at

    def __init__(self, Weighting weighting not None, int side, bint decodes):
        self.weighting, self.side, self.decodes = weighting, side, decodes
        self.cost = weighting.cost * 2 * side * side
        reserve(self, <Py_ssize_t>RUN_CELLS * side * weighting.pixel_bytes)
        self.decoded_at = reserve(self, <Py_ssize_t>RUN_CELLS * side * weighting.pixel_bytes)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int left, count, y
        cdef uint8_t* out
        for y in range(tile.top, tile.bottom):
            left = tile.left
            while left < tile.right:
                count, out = min(<int>RUN_CELLS, tile.right - left), pixel_at(&tile.dst, left, y)
                if self.weighting.depth == kFloat32:
                    reduce_run(self, tile, left, y, count, <float*>out)
                else:
                    reduce_run(self, tile, left, y, count, <double*>out)
                left += count


cdef void reduce_run(
    LevelReducer reducer, Tile* tile, int left, int y, int count, real_t* out
) noexcept nogil:
    cdef int side = reducer.side, width = min(count * side, tile.src.width - left * side), row, x
    cdef Py_ssize_t channels = reducer.weighting.channels, i
    cdef real_t* sums = <real_t*>tile.scratch
    cdef uint8_t* decoded = tile.scratch + reducer.decoded_at
    cdef const uint8_t* pixels
    cdef real_t share = <real_t>(1.0 / (side * side)), total
    for i in range(count * side * channels):
        sums[i] = 0
    for row in range(y * side, min((y + 1) * side, tile.src.height)):
        pixels = pixel_at(&tile.src, left * side, row)
        if reducer.decodes:
            reducer.weighting.decode(tile.instruction_set, pixels, decoded, width)
            pixels = decoded
        for i in range(width * channels):
            sums[i] += (<const real_t*>pixels)[i] * share
    for x in range(count):
        for i in range(channels):
            total = 0
            for row in range(side):
                total += sums[(x * side + row) * channels + i]
            out[x * channels + i] = total
