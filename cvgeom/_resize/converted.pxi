# This engine runs another between the two sides of a row converter, for float16, alpha, nodata and
# linear light. The inner engine decodes source rows as it reads them, and writes a band of float
# rows into scratch. The converter then encodes that band into the result.

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint8_t

from cvgeom._convert.compiled cimport RowConverter, Staged, Weighting
from cvgeom._core.compiled cimport Engine, Tile, interrupted, reserve
from cvgeom._core.loops.image cimport (
    Image, clamp, image_of, new_vector, pixel_at, pixel_in_whole,
)
from cvgeom._simd.choice cimport active_instruction_set

import numpy as np

cdef enum:
    BAND_ROWS = 16  # A ring starts again with each band, and so decodes some rows twice.
    PIECE_BYTES = 1 << 22  # `add_piece` decodes about this much at a time.


@cython.final
cdef class ConvertedResize(Staged):
    """Encodes the output of `inner`, which decodes its source through the same converter.

    `clamping` is that converter again if it is a Weighting and the filter may overshoot. Otherwise
    it is None.
    """

    cdef Weighting clamping
    cdef Axis x, y
    cdef Py_ssize_t ranges_at, taps_at

    def __init__(
        self, Engine inner not None, RowConverter converter not None, Axis x not None,
        Axis y not None, Weighting clamping,
    ):
        self.configure(inner, converter, x.count, y.count, BAND_ROWS)
        self.clamping, self.x, self.y = clamping, x, y
        self.cost += converter.cost * (x.high - x.low) / x.count * min(
            <double>(y.high - y.low) / y.count, <double>y.taps
        )
        self.ranges_at = reserve(self, 2 * sizeof(double) * converter.channels)
        self.taps_at = reserve(self, <Py_ssize_t>x.taps * converter.pixel_bytes)

    cdef void finish_run(
        self, Tile* tile, uint8_t* pixels, int left, int y, int count
    ) noexcept nogil:
        """Clamps the pixels whose total weight is low, and then encodes the run."""
        cdef int i = -1
        while self.clamping is not None:
            i = self.clamping.next_weak(tile.instruction_set, pixels, i + 1, count)
            if i == count:
                break
            self.clamp_overshoot(
                tile, pixels + <Py_ssize_t>i * self.clamping.pixel_bytes,
                tile.dst.left + left + i - self.x.start, tile.dst.top + y - self.y.start,
            )
        Staged.finish_run(self, tile, pixels, left, y, count)

    cdef void clamp_overshoot(self, Tile* tile, uint8_t* pixel, int x, int y) noexcept nogil:
        """Clamps a pixel by the range of its taps. x and y are its indices on the two axes.

        The search ends as soon as the pixel is within the range so far. It starts at the middle row
        of taps, which often suffices.
        """
        cdef double* ranges = <double*>(tile.scratch + self.ranges_at)
        cdef uint8_t* taps = tile.scratch + self.taps_at
        cdef int left, top, width = taps_of(self.x, x, &left), height = taps_of(self.y, y, &top)
        cdef int i, row
        self.clamping.clear_ranges(ranges)
        for i in range(height):
            row = self.y.low + top + (height // 2 + i) % height
            self.clamping.decode(
                tile.instruction_set, pixel_in_whole(&tile.src, self.x.low + left, row), taps, width
            )
            self.clamping.widen_ranges(ranges, taps, width)
            if self.clamping.clamp_overshoot(pixel, ranges, i == height - 1):
                return
            if i & 63 == 63 and interrupted(tile):
                return

    # If `inner` is an AreaResize of one output, this engine too can take its source in pieces.
    # ResizePlan.fill_from_pieces calls these three methods.

    def new_sums(self):
        cdef cnp.ndarray ranges = new_vector(2 * self.converter.channels, cnp.NPY_FLOAT64)
        if self.clamping is not None:
            self.clamping.clear_ranges(<double*>cnp.PyArray_DATA(ranges))
        return self.inner.new_sums(), ranges

    def add_piece(self, tuple sums, cnp.ndarray src not None, int left, int top):
        cdef RowConverter converter = self.converter
        cdef Image piece = image_of(src), rows
        cdef double* ranges = <double*>cnp.PyArray_DATA(sums[1])
        cdef int step = <int>clamp(PIECE_BYTES // converter.pixel_bytes // piece.width, 1, 256)
        cdef int instruction_set = active_instruction_set(), start, y
        for start in range(0, piece.height, step):
            shape = (min(step, piece.height - start), piece.width, converter.channels)
            decoded = np.empty(shape, converter.dtype)
            rows = image_of(decoded)
            with nogil:
                for y in range(rows.height):
                    converter.decode(
                        instruction_set, pixel_at(&piece, 0, start + y), pixel_at(&rows, 0, y),
                        piece.width,
                    )
                    if self.clamping is not None:
                        self.clamping.widen_ranges(ranges, pixel_at(&rows, 0, y), piece.width)
            self.inner.add_piece(sums[0], decoded, left, top + start)

    def finish(self, tuple sums, cnp.ndarray dst not None):
        cdef cnp.ndarray floats = np.empty(self.converter.channels, self.converter.dtype)
        cdef uint8_t* pixel = <uint8_t*>cnp.PyArray_DATA(floats)
        self.inner.finish(sums[0], floats)
        if self.clamping is not None and self.clamping.next_weak(0, pixel, 0, 1) == 0:
            self.clamping.clamp_overshoot(pixel, <double*>cnp.PyArray_DATA(sums[1]), True)
        self.converter.encode(0, pixel, <uint8_t*>cnp.PyArray_DATA(dst), 1)
