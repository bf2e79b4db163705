# twins: positions_rows.cpp
"""Sources of positions: where in the source each destination pixel lies.

A position is a function of the destination pixel alone, never a running sum.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport fabs, fabsf, floorf, fmaf, lrintf, rint, rintf
from libc.stdint cimport INT32_MAX, int16_t, uint16_t
from libc.string cimport memset

from .._core.image cimport Image, clamp, image_of, kFloat32, pixel_at
from .spans cimport kSpanRoom

cnp.import_array()


cdef extern from "_warps/positions_rows.h" namespace "cvgeom" nogil:
    struct Projection:
        double slopes[3]
        double row[3]
        double rounder
        int left

    struct FloatProjection:
        float slopes[3]
        float row[3]
        float after[3]
        int left, divides

    struct PositionRows:
        void (*locate_affine)(
            const Points*, const int32_t*, const Frame*, int, Span*) noexcept nogil
        void (*place_affine)(const Points*, const int32_t*, int, Points*) noexcept nogil
        bint (*place_perspective)(const Projection*, int, int, Points*) noexcept nogil
        bint (*place_nearest)(const FloatProjection*, int, int, Points*) noexcept nogil
        bint (*place_floats)(const float*, const float*, int, int, Points*) noexcept nogil
        bint (*place_doubles)(const double*, const double*, int, Points*) noexcept nogil

    const PositionRows* position_rows(int instruction_set)


cdef inline const PositionRows* twins(const Run* run) noexcept nogil:
    return position_rows(run.instruction_set)


cdef class Positions:
    def at(self, int left, int top):
        """Moves the window that is filled to (left, top) of the whole destination."""
        self.left, self.top = left, top
        return self

    cdef void start_columns(self, const Run* run) noexcept nogil:
        """Comes before the rows of a block of columns."""

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        pass

    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil:
        """Does the work of `place` and of locating the span, if it knows a short way."""
        return False


cdef inline bint is_level(double x_step, double y_step) noexcept:
    return fabs(y_step) <= fabs(x_step) / 8


@cython.final
cdef class Affine(Positions):
    """A term for the column plus a term for the row, each split on its own."""

    cdef double m[6]
    cdef bint coarse

    cdef inline void split_term(
        self, double term, int32_t* whole, int32_t* fraction
    ) noexcept nogil:
        split(rint(term * 1024) / 1024 if self.coarse else term, whole, fraction)

    cdef void start_columns(self, const Run* run) noexcept nogil:
        cdef Points* columns = run.columns
        cdef double x
        cdef int i
        for i in range(run.count):
            x = self.left + run.left + i
            self.split_term(self.m[0] * x, &columns.x[i], &columns.x_fraction[i])
            self.split_term(self.m[3] * x, &columns.y[i], &columns.y_fraction[i])

    cdef inline void split_row(self, const Run* run, int32_t* row) noexcept nogil:
        cdef double y = self.top + run.y
        self.split_term(self.m[1] * y + self.m[2], &row[0], &row[2])
        self.split_term(self.m[4] * y + self.m[5], &row[1], &row[3])

    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil:
        """A span is straight, so its ends tell if it lies wholly outside or wholly inside."""
        cdef const Points* columns = run.columns
        cdef const Frame* frame = run.frame
        cdef int32_t row[4]
        if not twins(run):
            return False
        self.split_row(run, row)
        # The carry of the fractions and their rounding add up to 2 to a whole number.
        cdef int last = run.count - 1
        cdef int x_low = min(columns.x[0], columns.x[last]) + row[0]
        cdef int y_low = min(columns.y[0], columns.y[last]) + row[1]
        cdef int x_high = max(columns.x[0], columns.x[last]) + row[0] + 2
        cdef int y_high = max(columns.y[0], columns.y[last]) + row[1] + 2
        if (
            x_high < frame.x.visible_low or x_low > frame.x.visible_high
            or y_high < frame.y.visible_low or y_low > frame.y.visible_high
        ):
            span.begin = span.end = span.edge_count = 0
            return True
        if (
            x_low < frame.x.inside_low or x_high > frame.x.inside_high
            or y_low < frame.y.inside_low or y_high > frame.y.inside_high
        ):
            return False
        cdef int farthest_row = (y_high if frame.stride > 0 else y_low) - frame.y.inside_low
        if (
            farthest_row * frame.stride + (x_high - frame.x.inside_low) * frame.pixel_bytes
            > frame.largest_offset
        ):
            return False
        twins(run).locate_affine(columns, row, frame, run.count, span)
        return True

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef const Points* columns = run.columns
        cdef int32_t row[4]
        cdef int32_t total
        cdef int i
        self.split_row(run, row)
        if twins(run):
            twins(run).place_affine(columns, row, run.count, out)
            return
        for i in range(run.count):
            total = columns.x_fraction[i] + row[2]
            out.x[i] = columns.x[i] + row[0] + (total >> kFractionBits)
            out.x_fraction[i] = total & (kOne - 1)
            total = columns.y_fraction[i] + row[3]
            out.y[i] = columns.y[i] + row[1] + (total >> kFractionBits)
            out.y_fraction[i] = total & (kOne - 1)


@cython.final
cdef class Perspective(Positions):
    """A homography in float64. `matrix` is nine numbers, from destination to source."""

    cdef double m[9]
    cdef double rounder  # adding and then subtracting it rounds a position
    cdef int block
    cdef bint samples_horizon

    def __init__(self, matrix):
        self.m, self.cost, self.follows_rows = matrix, 1, is_level(matrix[0], matrix[3])
        self.block = INT32_MAX

    def classic(self, int height, int steps, bint samples_horizon):
        """Rounds as OpenCV 4 does, to `steps` in a pixel, for a destination of this height.

        At round scales many positions are ties, and the last bit decides them. So the sums start
        over with each of OpenCV's blocks. With `samples_horizon`, a divisor of 0 gives (0, 0).
        """
        self.block, self.rounder = 1024 // min(height, 16), 1.5 * 2.0 ** 52 / steps
        self.samples_horizon = samples_horizon
        return self

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef Projection line
        cdef int start = 0, column, count, k
        cdef double y = self.top + run.y
        line.rounder = self.rounder
        while start < run.count:
            column = self.left + run.left + start
            line.left = column % self.block
            count = min(run.count - start, self.block - line.left)
            for k in range(3):
                line.slopes[k] = self.m[3 * k]
                line.row[k] = self.m[3 * k + 1] * y
                if column != line.left:
                    line.row[k] += self.m[3 * k] * (column - line.left)
                line.row[k] += self.m[3 * k + 2]
            if not (twins(run) and twins(run).place_perspective(&line, start, count, out)):
                self.place_block(run.frame, &line, start, count, out)
            start += count

    cdef void place_block(
        self, const Frame* frame, const Projection* line, int start, int count, Points* out
    ) noexcept nogil:
        cdef double column, w, shrink, x, y
        cdef int i
        for i in range(count):
            column = line.left + i
            w = line.slopes[2] * column + line.row[2]
            shrink = 0 if w == 0 and self.samples_horizon else 1 / w
            x = (line.slopes[0] * column + line.row[0]) * shrink
            y = (line.slopes[1] * column + line.row[1]) * shrink
            x, y = (x + line.rounder) - line.rounder, (y + line.rounder) - line.rounder
            place_point(frame, x, y, out, start + i)


@cython.final
cdef class NearestInFloat32(Positions):
    """The whole pixels that OpenCV 5 picks by six or nine numbers, for a destination this wide.

    At round scales up to half of all positions are ties, and float32's errors decide them. So this
    rounds just where OpenCV does, which is elsewhere in the columns past its last block of 16.
    """

    cdef float m[9]
    cdef bint divides
    cdef int tail

    def __init__(self, matrix, int width):
        self.m, self.divides, self.tail = [*matrix, 0, 0, 1][:9], len(matrix) == 9, width & ~15
        self.cost, self.follows_rows = 0.3, is_level(matrix[0], matrix[3])

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef int body = <int>clamp(self.tail - self.left - run.left, 0, run.count)
        if body:
            self.place_part(run, 0, body, False, out)
        if body < run.count:
            self.place_part(run, body, run.count - body, True, out)

    cdef inline void place_part(
        self, const Run* run, int start, int count, bint is_tail, Points* out
    ) noexcept nogil:
        cdef FloatProjection line
        cdef float y = <float>(self.top + run.y)
        cdef float at[3]
        cdef int i, k
        line.left, line.divides = self.left + run.left + start, self.divides
        for k in range(3):
            line.slopes[k], line.row[k] = self.m[3 * k], self.m[3 * k + 1] * y
            line.after[k] = self.m[3 * k + 2]
            if not is_tail:
                line.row[k], line.after[k] = line.row[k] + line.after[k], 0
        if twins(run) and twins(run).place_nearest(&line, start, count, out):
            return
        for i in range(count):
            for k in range(2 + self.divides):
                at[k] = fmaf(<float>(line.left + i), line.slopes[k], line.row[k]) + line.after[k]
            if self.divides:
                at[0], at[1] = at[0] / at[2], at[1] / at[2]
            place_point(run.frame, rintf(at[0]), rintf(at[1]), out, start + i)


def affine(matrix, int width, int height, bint coarse):
    """The positions of six numbers, from a destination of this size to the source.

    With `coarse`, each term is first rounded to 1/1024 pixel, as in OpenCV 4.
    """
    cdef Affine positions = Affine.__new__(Affine)
    cdef int i
    positions.m, positions.coarse = matrix, coarse
    cdef const double* m = positions.m
    for i in range(0, 6, 3):
        if not fabs(m[i]) * width + fabs(m[i + 1]) * height + fabs(m[i + 2]) < <double>kReach:
            return Perspective([*matrix, 0, 0, 1])
    positions.follows_rows = is_level(m[0], m[3])
    return positions


cdef inline void split_float(float position, int32_t* whole, int32_t* fraction) noexcept nogil:
    cdef float below = floorf(position)
    whole[0] = <int32_t>below
    fraction[0] = <int32_t>lrintf((position - below) * <float>kOne)


cdef void place_floats(
    const Run* run, const float* xs, const float* ys, int step, Points* out
) noexcept nogil:
    cdef float x, y
    cdef int i
    cdef float padded[2][16]
    if twins(run) != NULL and run.count >= 16:
        if twins(run).place_floats(xs, ys, step, run.count, out):
            return
    elif twins(run):
        memset(padded, 0, sizeof(padded))
        for i in range(run.count):
            padded[0][i], padded[1][i] = xs[i * step], ys[i * step]
        if twins(run).place_floats(padded[0], padded[1], 1, 16, out):
            return
    for i in range(run.count):
        x, y = xs[i * step], ys[i * step]
        if fabsf(x) < <float>kReach and fabsf(y) < <float>kReach:
            split_float(x, &out.x[i], &out.x_fraction[i])
            split_float(y, &out.y[i], &out.y_fraction[i])
        else:
            place_point(run.frame, x, y, out, i)


cdef void place_doubles(const Run* run, double* xs, double* ys, Points* out) noexcept nogil:
    """The arrays have the room of a span."""
    cdef int i
    if twins(run):
        for i in range(run.count, (run.count + 15) & ~15):
            xs[i] = ys[i] = 0
        if twins(run).place_doubles(xs, ys, run.count, out):
            return
    for i in range(run.count):
        place_point(run.frame, xs[i], ys[i], out, i)


cdef class Map(Positions):
    """Arrays that hold the window's positions."""

    cdef Image first, second
    cdef tuple arrays

    def __init__(self, cnp.ndarray first not None, cnp.ndarray second):
        self.arrays, self.first, self.cost = (first, second), image_of(first), 0.5
        self.follows_rows = True
        if second is not None:
            self.second = image_of(second)


@cython.final
cdef class FloatMap(Map):
    """Two planes or one array of pairs, of float32 or float64."""

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef int step = self.first.channels, i
        cdef const void* xs = pixel_at(&self.first, run.left, run.y)
        cdef const void* ys = (
            pixel_at(&self.second, run.left, run.y) if step == 1
            else pixel_at(&self.first, run.left, run.y) + self.first.pixel_bytes // 2
        )
        if self.first.depth == kFloat32:
            place_floats(run, <const float*>xs, <const float*>ys, step, out)
            return
        cdef double wide[2][kSpanRoom]
        for i in range(run.count):
            wide[0][i], wide[1][i] = (<const double*>xs)[i * step], (<const double*>ys)[i * step]
        place_doubles(run, wide[0], wide[1], out)


@cython.final
cdef class FixedMap(Map):
    """int16 pairs, and perhaps a plane that holds 32 * y's 32nds + x's."""

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef const int16_t* pairs = <const int16_t*>pixel_at(&self.first, run.left, run.y)
        cdef const uint16_t* codes
        cdef Py_ssize_t count = run.count, i
        for i in range(count):
            out.x[i], out.y[i] = pairs[2 * i], pairs[2 * i + 1]
        if not self.second.data:
            for i in range(count):
                out.x_fraction[i] = out.y_fraction[i] = 0
            return
        codes = <const uint16_t*>pixel_at(&self.second, run.left, run.y)
        for i in range(count):
            out.x_fraction[i] = (codes[i] & 31) << (kFractionBits - 5)
            out.y_fraction[i] = (codes[i] >> 5 & 31) << (kFractionBits - 5)


@cython.final
cdef class Relative(Positions):
    """A map of offsets from each destination pixel."""

    cdef Positions offsets
    cdef bint rounds_first

    def __init__(self, Positions offsets not None, bint rounds_first):
        self.offsets, self.rounds_first, self.cost = offsets, rounds_first, offsets.cost
        self.follows_rows = True

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef int left = self.left + run.left, y = self.top + run.y, count = run.count, i
        self.offsets.place(run, out)
        if self.rounds_first:
            for i in range(count):
                round_position(&run.frame.rounding, &out.x[i], &out.x_fraction[i])
                round_position(&run.frame.rounding, &out.y[i], &out.y_fraction[i])
        for i in range(count):
            out.x[i] += 0 if out.x[i] == kNowhere else left + i
            out.y[i] += y
