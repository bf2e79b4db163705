# These sources of positions read them from the maps of remap.

cimport cython
cimport numpy as cnp
from libc.stdint cimport int16_t, uint16_t

from cvgeom._core.loops.image cimport Image, is_gapless, pixel_in_whole, window_of
from cvgeom._simd.basics cimport kFloat32
from cvgeom._simd.sampling.samplers cimport kFractionBits
from cvgeom._warps.positions.points cimport Run, round_position
from cvgeom._warps.positions.spans cimport (
    Frame, Points, Rounding, Span, kNowhere, kPositionLimit, kSpanCapacity, kSpanPixels, kUnfolded,
    steps_to_even,
)

cdef uint16_t no_fractions[kSpanPixels]


cdef Positions map_positions(
    cnp.ndarray first, cnp.ndarray second, int left, int top, bint relative, bint rounds_first
):
    """Returns the positions of maps that cover the result from (left, top) on.

    With `rounds_first`, a relative map's offset is rounded before its pixel is added.
    """
    cdef Map empty
    if cnp.PyArray_ISFLOAT(first):
        empty = FloatMap.__new__(FloatMap)
    else:
        empty = FixedMap.__new__(FixedMap)
    cdef Positions positions = empty.configure(first, second, left, top)
    return RelativeMap(positions, rounds_first) if relative else positions


cdef inline double to_32nds(float position) noexcept nogil:
    """Rounds to a multiple of 1/32, with ties to even."""
    cdef double rounder = 1.5 * (1LL << 47)
    return (position + rounder) - rounder


cdef class Map(Positions):
    """The base class of maps. Its arrays hold the positions of a window of the result."""

    cdef Image first, second
    cdef tuple arrays

    cdef Map configure(self, cnp.ndarray first, cnp.ndarray second, int left, int top):
        self.arrays, self.first, self.cost = (first, second), window_of(first, left, top), 0.5
        self.follows_rows = True
        if second is not None:
            self.second = window_of(second, left, top)
        return self

    cdef bint find_bounds(
        self, const Image* block, bint may_guess, double* low, double* high
    ) noexcept nogil:
        """Guesses from the window's corners and middles, since most maps are smooth."""
        cdef Frame frame
        cdef Points point
        cdef Run run = Run(0, 0, 1, &frame, 0, NULL)
        cdef int i
        frame.fold, frame.rounding = kUnfolded, Rounding(0, 0, 0)
        low[0] = low[1] = <double>kPositionLimit
        high[0] = high[1] = -<double>kPositionLimit
        for i in range(9 if may_guess else 0):
            run.left = block.left + (block.width - 1) * (i % 3) // 2
            run.y = block.top + (block.height - 1) * (i // 3) // 2
            self.place(&run, &point)
            if point.x[0] == kNowhere:
                return False
            low[0], high[0] = min(low[0], point.x[0] - 6), max(high[0], point.x[0] + 6)
            low[1], high[1] = min(low[1], point.y[0] - 6), max(high[1], point.y[0] + 6)
        return may_guess

    cdef bint has_joined_rows(self, int width) noexcept nogil:
        if self.second.data and not is_gapless(&self.second):
            return False
        return self.first.width == width and is_gapless(&self.first)


@cython.final
cdef class FloatMap(Map):
    """A map of float32 or float64, as two planes or as one array of (x, y) pairs."""

    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil:
        cdef const float* xs = <const float*>pixel_in_whole(&self.first, run.left, run.y)
        cdef const float* ys = NULL
        if self.first.depth != kFloat32:
            return False
        if self.first.channels == 1:
            ys = <const float*>pixel_in_whole(&self.second, run.left, run.y)
        return kernels_of(run).locate_map(xs, ys, run.frame, run.count, span)

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef int step = self.first.channels, i
        cdef const void* xs = pixel_in_whole(&self.first, run.left, run.y)
        cdef const void* ys = (
            pixel_in_whole(&self.second, run.left, run.y) if step == 1
            else pixel_in_whole(&self.first, run.left, run.y) + self.first.pixel_bytes // 2
        )
        cdef bint is_float32 = self.first.depth == kFloat32
        if is_float32 and not steps_to_even(run.frame.rounding):
            place_floats(run, <const float*>xs, <const float*>ys, step, out)
            return
        cdef double doubles[2][kSpanCapacity]
        if is_float32:
            for i in range(run.count):
                doubles[0][i] = to_32nds((<const float*>xs)[i * step])
                doubles[1][i] = to_32nds((<const float*>ys)[i * step])
        else:
            for i in range(run.count):
                doubles[0][i] = (<const double*>xs)[i * step]
                doubles[1][i] = (<const double*>ys)[i * step]
        place_doubles(run, doubles[0], doubles[1], out)


@cython.final
cdef class FixedMap(Map):
    """A map of int16 pairs. An optional plane holds the fractions in 32nds, as 32 * y + x."""

    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil:
        cdef const int16_t* pairs = <const int16_t*>pixel_in_whole(&self.first, run.left, run.y)
        cdef const uint16_t* codes = no_fractions
        if self.second.data:
            codes = <const uint16_t*>pixel_in_whole(&self.second, run.left, run.y)
        kernels_of(run).locate_fixed_map(pairs, codes, run.frame, run.count, span)
        return True

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef const int16_t* pairs = <const int16_t*>pixel_in_whole(&self.first, run.left, run.y)
        cdef const uint16_t* codes
        cdef Py_ssize_t count = run.count, i
        for i in range(count):
            out.x[i], out.y[i] = pairs[2 * i], pairs[2 * i + 1]
        if not self.second.data:
            for i in range(count):
                out.x_fraction[i] = out.y_fraction[i] = 0
            return
        codes = <const uint16_t*>pixel_in_whole(&self.second, run.left, run.y)
        for i in range(count):
            out.x_fraction[i] = (codes[i] & 31) << (kFractionBits - 5)
            out.y_fraction[i] = (codes[i] >> 5 & 31) << (kFractionBits - 5)


@cython.final
cdef class RelativeMap(Positions):
    """A map of offsets from each pixel of the result."""

    cdef Positions offsets
    cdef bint rounds_first

    def __init__(self, Positions offsets not None, bint rounds_first):
        self.offsets, self.rounds_first, self.cost = offsets, rounds_first, offsets.cost
        self.follows_rows = True

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef int left = run.left, y = run.y, count = run.count, i
        self.offsets.place(run, out)
        if self.rounds_first:
            for i in range(count):
                round_position(&run.frame.rounding, &out.x[i], &out.x_fraction[i])
                round_position(&run.frame.rounding, &out.y[i], &out.y_fraction[i])
        for i in range(count):
            out.x[i] += 0 if out.x[i] == kNowhere else left + i
            out.y[i] += y
