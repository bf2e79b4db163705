# A resize engine between the two halves of a Weighting.

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint8_t

from cvgeom._convert.compiled cimport Staged, Weighting
from cvgeom._core.compiled cimport Engine, Tile, interrupted
from cvgeom._core.loops.image cimport Image, clamp, image_of, new_vector, pixel_at, whole_lines
from cvgeom._simd.choice cimport active_instruction_set

import numpy as np

cdef enum:
    BAND_ROWS = 16  # a ring starts over with each band, and decodes some rows again
    PIECE_BYTES = 1 << 22


@cython.final
cdef class ConvertedResize(Staged):
    """`inner` reads through the same weighting."""

    cdef Weighting weighting
    cdef Axis x, y
    cdef bint has_lobes
    cdef Py_ssize_t ranges_at, taps_at

    def __init__(
        self, Engine inner not None, Weighting weighting not None, Axis x not None, Axis y not None,
        bint has_lobes,
    ):
        self.hold(inner, weighting, x.count, y.count, BAND_ROWS)
        self.weighting, self.x, self.y, self.has_lobes = weighting, x, y, has_lobes
        self.cost += weighting.cost * (x.high - x.low) / x.count * min(
            <double>(y.high - y.low) / y.count, <double>y.taps
        )
        self.ranges_at = whole_lines(self.scratch_bytes)
        self.taps_at = self.ranges_at + 2 * sizeof(double) * weighting.channels
        self.scratch_bytes = self.taps_at + <Py_ssize_t>x.taps * weighting.pixel_bytes

    cdef void finish_run(
        self, Tile* tile, uint8_t* pixels, int left, int y, int count
    ) noexcept nogil:
        cdef int i = -1
        while self.has_lobes:
            i = self.weighting.next_weak(tile.instruction_set, pixels, i + 1, count)
            if i == count:
                break
            self.clamp_overshoot(tile, pixels + <Py_ssize_t>i * self.weighting.pixel_bytes, left + i, y)
        Staged.finish_run(self, tile, pixels, left, y, count)

    cdef void clamp_overshoot(self, Tile* tile, uint8_t* pixel, int x, int y) noexcept nogil:
        """The middle row of taps comes first, and is mostly all that it takes."""
        cdef double* ranges = <double*>(tile.scratch + self.ranges_at)
        cdef uint8_t* taps = tile.scratch + self.taps_at
        cdef int left, top, width = taps_of(self.x, x, &left), height = taps_of(self.y, y, &top), i
        self.weighting.clear_ranges(ranges)
        for i in range(height):
            self.weighting.decode(
                tile.instruction_set, pixel_at(&tile.src, left, top + (height // 2 + i) % height),
                taps, width,
            )
            self.weighting.widen_ranges(ranges, taps, width)
            if self.weighting.clamp_overshoot(pixel, ranges, i == height - 1):
                return
            if i & 63 == 63 and interrupted(tile):
                return

    # As a AreaResize of one output, which can take its source in pieces.

    def new_sums(self):
        cdef cnp.ndarray ranges = new_vector(2 * self.weighting.channels, cnp.NPY_FLOAT64)
        self.weighting.clear_ranges(<double*>cnp.PyArray_DATA(ranges))
        return self.inner.new_sums(), ranges

    def add_piece(self, tuple sums, cnp.ndarray src not None, int left, int top):
        cdef Weighting weighting = self.weighting
        cdef Image piece = image_of(src), rows
        cdef double* ranges = <double*>cnp.PyArray_DATA(sums[1])
        cdef int step = <int>clamp(PIECE_BYTES // weighting.pixel_bytes // piece.width, 1, 256)
        cdef int instruction_set = active_instruction_set(), start, y
        for start in range(0, piece.height, step):
            shape = (min(step, piece.height - start), piece.width, weighting.channels)
            decoded = np.empty(shape, weighting.dtype)
            rows = image_of(decoded)
            with nogil:
                for y in range(rows.height):
                    weighting.decode(
                        instruction_set, pixel_at(&piece, 0, start + y), pixel_at(&rows, 0, y),
                        piece.width,
                    )
                    if self.has_lobes:
                        weighting.widen_ranges(ranges, pixel_at(&rows, 0, y), piece.width)
            self.inner.add_piece(sums[0], decoded, left, top + start)

    def finish(self, tuple sums, cnp.ndarray dst not None):
        cdef cnp.ndarray reals = np.empty(self.weighting.channels, self.weighting.dtype)
        cdef uint8_t* pixel = <uint8_t*>cnp.PyArray_DATA(reals)
        self.inner.finish(sums[0], reals)
        if self.has_lobes and self.weighting.next_weak(0, pixel, 0, 1) == 0:
            self.weighting.clamp_overshoot(pixel, <double*>cnp.PyArray_DATA(sums[1]), True)
        self.weighting.encode(0, pixel, <uint8_t*>cnp.PyArray_DATA(dst), 1)


cdef inline int taps_of(Axis axis, int output, int* first) noexcept nogil:
    """How many source pixels an output reads, and the first of them."""
    cdef int length = axis.high - axis.low, start = axis.first[output]
    cdef int stop = start + (axis.counts[output] if axis.counts else axis.taps)
    first[0] = <int>clamp(start, 0, length - 1)
    return <int>clamp(stop, first[0] + 1, length) - first[0]
