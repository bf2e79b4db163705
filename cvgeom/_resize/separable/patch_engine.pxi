# This engine cuts a patch of uint8 for getRectSubPix.
#
# OpenCV rounds the weight of each of the four taps on its own. The filter is then no longer
# separable, and those roundings decide the ties. Beyond an edge of the source, two of the taps are
# the same pixel, and OpenCV has other weights there.

cimport cython
from libc.math cimport floor, rint
from libc.stdint cimport uint8_t
from libc.string cimport memset

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport clamp, fill_pixels, pixel_at
from cvgeom._kernels cimport UINT8_KERNELS, shift_uint8
from cvgeom._simd.separable.passes cimport Uint8Shift, kNarrowestShift


cdef void round_as_opencv(float x, float y, float* weights) noexcept:
    """Computes the four weights for these fractions, each rounded to 16 bits."""
    cdef float one = 1, share
    cdef int tap
    for tap in range(4):
        share = (x if tap & 1 else one - x) * (y if tap & 2 else one - y)
        weights[tap] = <float>(rint(share * 65536.0) / 65536)


cdef void round_as_ipp(float x, float y, float* weights) noexcept:
    """Computes the four weights for these fractions, in 14 bits.

    The largest is what the others leave of 1. Each of those is truncated and then raised by one
    step, so that even a weight of 0 counts a little.
    """
    cdef int unit = 1 << 14, right = <int>(x * 16384.0 + 0.5), lower = <int>(y * 16384.0 + 0.5)
    cdef int largest = (2 * right > unit) + 2 * (2 * lower > unit), rest = unit, share, tap
    for tap in range(4):
        if tap != largest:
            share = (right if tap & 1 else unit - right) * (lower if tap & 2 else unit - lower)
            rest -= (share >> 14) + 1
            weights[tap] = <float>(((share >> 14) + 1) / 16384.0)
    weights[largest] = <float>(rest / 16384.0)


cdef void round_edge_as_ipp(float fraction, int tap, float* weights) noexcept:
    """Computes 14-bit weights that are 0, but for the first and the one at `tap`."""
    memset(weights, 0, 4 * sizeof(float))
    weights[tap] = <float>(floor(fraction * 16384.0 + 0.5) / 16384)
    weights[0] = 1 - weights[tap]


cdef Engine uint8_patch(double left, double top, int channels, bint follows_ipp):
    """Returns the engine for a patch whose first pixel lies at (left, top) in the source."""
    cdef Uint8Patch engine = Uint8Patch.__new__(Uint8Patch)
    engine.left, engine.top, engine.cost = <int>floor_of(left), <int>floor_of(top), 0.2 * channels
    cdef float x = <float>(left - engine.left), y = <float>(top - engine.top)
    if follows_ipp:
        round_as_ipp(x, y, engine.weights)
        round_edge_as_ipp(x, 1, engine.edge_row_weights)
        round_edge_as_ipp(y, 2, engine.edge_column_weights)
    else:
        round_as_opencv(x, y, engine.weights)
        round_as_opencv(0, y, engine.edge_column_weights)
        engine.edge_row_weights = engine.weights
    return engine


@cython.final
cdef class Uint8Patch(Engine):
    cdef int left, top  # The patch's first pixel has its upper left tap here.
    cdef float weights[4]
    cdef float edge_row_weights[4]
    cdef float edge_column_weights[4]

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int last = tile.src.height - 1
        cdef int begin = <int>clamp(-self.top, tile.top, tile.bottom)
        cdef int end = <int>clamp(last - self.top, begin, tile.bottom)
        self.fill_rows(tile, tile.top, begin, 0, 0, self.edge_row_weights)
        self.fill_rows(tile, begin, end, self.top + begin, tile.src.stride, self.weights)
        self.fill_rows(tile, end, tile.bottom, last, 0, self.edge_row_weights)

    cdef void fill_rows(
        self, Tile* tile, int top, int bottom, int row, Py_ssize_t stride, const float* weights
    ) noexcept nogil:
        """Fills some rows from the source's `row` on. With a stride of 0, all read that row."""
        if top == bottom:
            return
        cdef int channels = tile.src.channels, last = tile.src.width - 1
        cdef int begin = <int>clamp(-self.left, tile.left, tile.right)
        cdef int end = <int>clamp(last - self.left, begin, tile.right)
        cdef Uint8Shift shift = Uint8Shift(
            pixel_at(&tile.src, <int>clamp(self.left + begin, 0, last), row),
            pixel_at(&tile.dst, begin, top), stride, tile.dst.stride, bottom - top,
            (end - begin) * channels, channels, weights,
        )
        if tile.instruction_set and shift.count >= kNarrowestShift:
            UINT8_KERNELS[tile.instruction_set].shift(&shift)
        else:
            shift_uint8(&shift)
        shift.count, shift.right, shift.weights = channels, 0, self.edge_column_weights
        shift.src, shift.out = pixel_at(&tile.src, 0, row), pixel_at(&tile.dst, tile.left, top)
        fill_columns(&shift, begin - tile.left)
        shift.src, shift.out = pixel_at(&tile.src, last, row), pixel_at(&tile.dst, end, top)
        fill_columns(&shift, tile.right - end)


cdef inline void fill_columns(const Uint8Shift* column, int count) noexcept nogil:
    """Computes one column of pixels, and repeats it so that there are `count`."""
    cdef uint8_t* pixel = column.out
    if count:
        shift_uint8(column)
        for _ in range(column.rows):
            fill_pixels(pixel + column.count, pixel, column.count, count - 1)
            pixel += column.stride
