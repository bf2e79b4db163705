# This engine does a linear or cubic resize whose result has only a few samples in a row.

cimport cython
from libc.stdint cimport uint8_t

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Image, clamp, needs_doubles, pixel_at
from cvgeom._resize.separable.narrow cimport NarrowColumn, sum_column
from cvgeom._simd.basics cimport kUint8
from cvgeom._simd.separable.passes cimport Arithmetic

cdef enum:
    COLUMN_ROWS = 128  # The columns take this many rows in turn, which stay in the cache.


cdef bint is_narrow(Axis x, Axis y, int channels) noexcept:
    """Returns whether summing each output by itself is faster than the ring."""
    cdef double rows_read = min((y.high - y.low) / <double>y.count, <double>y.taps)
    return x.taps <= 4 and y.count >= 16 and (
        <double>x.count * channels * (1 + 0.4 * x.taps * y.taps) < 8 + 16 * rows_read
    )


cdef Engine narrow_resize(Axis x, Axis y, int channels, Arithmetic kind, bint is_vertical_first):
    """Returns the engine. `kind` matters only for uint8, and the order only for other types."""
    cdef NarrowResize made = NarrowResize.__new__(NarrowResize)
    made.x, made.y, made.kind, made.is_vertical_first = x, y, kind, is_vertical_first
    made.cost, made.whole_rows = channels * (1 + 0.4 * x.taps * y.taps), True
    return made


@cython.final
cdef class NarrowResize(ResizeEngine):
    cdef Arithmetic kind
    cdef bint is_vertical_first

    cdef void resize(self, Tile* tile) noexcept nogil:
        cdef const Image* src = &tile.src
        cdef int size = tile.dst.pixel_bytes // src.channels, top = tile.top, x, channel, tap
        cdef Py_ssize_t weight_bytes = (
            2 if src.depth == kUint8 else 8 if needs_doubles(src.depth) else 4
        )
        cdef NarrowColumn work
        work.kind, work.taps = self.kind, self.x.taps
        work.is_vertical_first = self.is_vertical_first
        work.src_stride, work.stride, work.last_row = src.stride, tile.dst.stride, src.height - 1
        work.x_capacity, work.y_capacity, work.sums = self.x.capacity, self.y.capacity, NULL
        while top < tile.bottom:
            work.rows, work.first = min(<int>COLUMN_ROWS, tile.bottom - top), self.y.first + top
            work.y_weights = <const uint8_t*>self.y.weights + top * weight_bytes
            for x in range(self.x.count):
                work.x_weights = <const uint8_t*>self.x.weights + x * weight_bytes
                for channel in range(src.channels):
                    for tap in range(work.taps):
                        work.columns[tap] = channel * size + pixel_at(
                            src, clamp(self.x.first[x] + tap, 0, src.width - 1), 0
                        )
                    sum_column(src.depth, &work, pixel_at(&tile.dst, x, top) + channel * size)
            top += work.rows
