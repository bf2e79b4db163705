# These sources compute the positions of an affine matrix or a homography. There are several,
# because each release of OpenCV rounds in its own way, and the rounding decides ties.

cimport cython
from libc.math cimport fabs, rint
from libc.stdint cimport INT32_MAX, int32_t
from libc.string cimport memcpy

from cvgeom._core.loops.image cimport Image
from cvgeom._simd.sampling.samplers cimport kFractionBits, kOne
from cvgeom._warps.positions.frames cimport EVERYWHERE
from cvgeom._warps.positions.points cimport (
    AffineTerm, Projection, Run, kClassicBlock, kSpanBlocks, place_point, split,
)
from cvgeom._warps.positions.spans cimport Frame, FrameAxis, Points, Span, kPositionLimit


cdef class Matrix(Positions):
    cdef double m[9]  # It takes the result to the source.
    cdef bint is_straight  # See `stays_straight`. Not every subclass needs it.

    cdef Py_ssize_t step(self, Image src, int rows) noexcept nogil:
        cdef double x = rint(self.m[1] * rows / self.m[8]), y = rint(self.m[4] * rows / self.m[8])
        if not (fabs(x) < src.width and fabs(y) < src.height):
            return 0
        return <Py_ssize_t>x * src.pixel_bytes + <Py_ssize_t>y * src.stride

    cdef bint find_bounds(
        self, const Image* block, bint may_guess, double* low, double* high
    ) noexcept nogil:
        """Takes the corners, unless float32 may err there by a pixel."""
        cdef double terms[3]
        cdef double sizes[3]
        cdef double x, y, first_w = 0, at
        cdef bint is_precise
        cdef const double* row
        cdef int corner, k
        for corner in range(4):
            x = block.left + (corner & 1) * (block.width - 1)
            y = block.top + (corner >> 1) * (block.height - 1)
            for k in range(3):
                row = &self.m[3 * k]
                terms[k] = row[0] * x + row[1] * y + row[2]
                sizes[k] = fabs(row[0] * x) + fabs(row[1] * y) + fabs(row[2])
            first_w = first_w if corner else terms[2]
            for k in range(2):
                at = terms[k] if terms[2] == 1 else terms[k] / terms[2]
                is_precise = 2.0 ** -21 * (sizes[k] + fabs(at) * sizes[2]) < fabs(terms[2])
                if not (is_precise and terms[2] * first_w > 0 and fabs(at) < <int>kPositionLimit):
                    return False
                low[k] = min(low[k], at) if corner else at
                high[k] = max(high[k], at) if corner else at
        return True


cdef inline bint is_horizontal(double x_step, double y_step) noexcept:
    """Returns whether a row of the result crosses at most one source row in eight columns."""
    return fabs(y_step) <= fabs(x_step) / 8


cdef inline void trim(
    Span* span, const FrameAxis* axis, double start, double slope, double error
) noexcept nogil:
    """Trims the ends of a span where the coordinate start + slope * i is surely not visible."""
    cdef double low = axis.visible_low - 2 - error - start
    cdef double high = axis.visible_high + 2 + error - start
    cdef double first = slope * span.begin, last = slope * span.end
    if axis.visible_high == EVERYWHERE or (low <= min(first, last) and max(first, last) <= high):
        return
    if max(first, last) < low or min(first, last) > high:
        span.begin = span.end = 0
        return
    first, last = min(low / slope, high / slope), max(low / slope, high / slope) + 1
    span.begin = <int>max(first, <double>span.begin)
    span.end = <int>min(last, <double>span.end)


cdef inline void keep_positive(Span* span, double start, double slope) noexcept nogil:
    """Trims the end of a span where start + slope * i is negative."""
    cdef bint keeps_first = start + slope * span.begin >= 0
    cdef bint keeps_last = start + slope * span.end >= 0
    if not (keeps_first or keeps_last):
        span.begin = span.end = 0
    elif not keeps_first:
        span.begin = <int>min(max(-start / slope, <double>span.begin), <double>span.end)
    elif not keeps_last:
        span.end = <int>max(min(1 - start / slope, <double>span.end), <double>span.begin)


cdef inline bint trim_projected(
    Span* span, const Run* run, const double* m, bint is_straight
) noexcept nogil:
    """Trims the ends of a span that are surely not visible under a homography.

    It does so only if the run passes `stays_straight`, and returns whether it does. `is_straight`
    says that the whole result does.
    """
    cdef int left = run.left, top = run.y, k
    if not (is_straight or stays_straight(m, left, top, run.count, 0)):
        return False
    cdef double w = m[6] * left + m[7] * top + m[8], sign = 1 if w > 0 else -1, start, low, high
    cdef const FrameAxis* axis
    for k in range(0, 6, 3):
        axis = &run.frame.y if k else &run.frame.x
        if axis.visible_high != EVERYWHERE:
            start = m[k] * left + m[k + 1] * top + m[k + 2]
            low, high = axis.visible_low - 2.0, axis.visible_high + 2.0
            keep_positive(span, sign * (start - low * w), sign * (m[k] - low * m[6]))
            keep_positive(span, sign * (high * w - start), sign * (high * m[6] - m[k]))
    return True


cdef bint has_ties(const double* row) noexcept:
    """Returns whether one row of an affine matrix may give many positions that are ties.

    Such a row is in 64ths or follows an axis, but is not all integers.
    """
    cdef double off_64ths = 0, off_integers = 0
    cdef int k
    for k in range(3):
        off_64ths += fabs(row[k] * 64 - rint(row[k] * 64))
        off_integers += fabs(row[k] - rint(row[k]))
    return min(off_64ths, fabs(row[0]), fabs(row[1])) < 1e-9 < off_integers


cdef inline bint may_meet(const double* row, const Run* run, double edge) noexcept nogil:
    """Returns whether one row of an affine matrix takes a run across an edge, or very near it."""
    cdef double first = row[0] * run.left + row[1] * run.y + row[2]
    cdef double last = first + row[0] * run.count
    return min(first, last) - 0.01 < edge < max(first, last) + 0.01


cdef inline void step_inside(
    const int32_t* integers, int32_t* fractions, int count, int last
) noexcept nogil:
    """Lowers the coordinates that lie exactly half a pixel past `last` by the least step."""
    cdef int i
    for i in range(count):
        fractions[i] -= (integers[i] == last) & (fractions[i] == kOne >> 1)


cdef inline void split_terms(
    double slope, double start, double rounder, int first, int count, int32_t* integers,
    int32_t* fractions,
) noexcept nogil:
    """Splits slope * k + start for `count` values of k, from `first` on."""
    cdef int i
    for i in range(count):
        split((slope * (first + i) + start + rounder) - rounder, integers + i, fractions + i)


cdef inline void add_term(
    const int32_t* integers, const int32_t* fractions, int count, int32_t integer, int32_t fraction,
    int32_t* out_integers, int32_t* out_fractions, Py_ssize_t step=1,
) noexcept nogil:
    """Adds one term to `count` others, and stores the sums `step` apart."""
    cdef int32_t total
    cdef Py_ssize_t i
    for i in range(count):
        total = fractions[i] + fraction
        out_integers[i * step] = integers[i] + integer + (total >> kFractionBits)
        out_fractions[i * step] = total & (kOne - 1)


@cython.final
cdef class Affine(Matrix):
    """The positions of an affine matrix, in fixed point.

    Each is the sum of a term for its column and a term for its row, which are rounded separately.
    """

    cdef double rounder  # Adding and then subtracting this rounds a term.
    # If the far edges are closed, this is the source's size. See `close_far_edges`.
    cdef int closed_width, closed_height

    cdef void close_far_edges(self, int width, int height) noexcept:
        """Makes a position on the right or bottom edge of the source round to the inside.

        IPP does so, although it rounds all other ties up. A matrix that both rotates and has no
        round numbers meets an edge only by chance, and is left to the faster kernel.
        """
        if has_ties(self.m) or has_ties(&self.m[3]):
            self.closed_width, self.closed_height = width, height

    cdef void start_columns(self, const Run* run) noexcept nogil:
        cdef Points* columns = run.columns
        split_terms(self.m[0], 0, self.rounder, run.left, run.count, columns.x, columns.x_fraction)
        split_terms(self.m[3], 0, self.rounder, run.left, run.count, columns.y, columns.y_fraction)

    cdef inline AffineTerm row_term(self, int row) noexcept nogil:
        cdef AffineTerm term
        split_terms(self.m[1], self.m[2], self.rounder, row, 1, &term.x, &term.x_fraction)
        split_terms(self.m[4], self.m[5], self.rounder, row, 1, &term.y, &term.y_fraction)
        return term

    cdef inline bint may_meet_closed_edge(self, const Run* run) noexcept nogil:
        return self.closed_width and (
            may_meet(self.m, run, self.closed_width - 0.5)
            or may_meet(&self.m[3], run, self.closed_height - 0.5)
        )

    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil:
        cdef double left = run.left, y = run.y
        cdef const double* m = self.m
        cdef AffineTerm row = self.row_term(run.y)
        if run.frame.rounding.to_even or self.may_meet_closed_edge(run):
            return False
        trim(span, &run.frame.x, m[0] * left + m[1] * y + m[2], m[0], 0)
        trim(span, &run.frame.y, m[3] * left + m[4] * y + m[5], m[3], 0)
        kernels_of(run).locate_affine(run.columns, &row, run.frame, span)
        return True

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef const Points* columns = run.columns
        cdef AffineTerm row = self.row_term(run.y)
        cdef int count = run.count
        add_term(columns.x, columns.x_fraction, count, row.x, row.x_fraction, out.x, out.x_fraction)
        add_term(columns.y, columns.y_fraction, count, row.y, row.y_fraction, out.y, out.y_fraction)
        if self.may_meet_closed_edge(run):
            step_inside(out.x, out.x_fraction, run.count, self.closed_width - 1)
            step_inside(out.y, out.y_fraction, run.count, self.closed_height - 1)

    cdef void place_rows(self, const Run* run, int rows, Points* out) noexcept nogil:
        """Goes down the columns if they are few, since each row has a cost of its own."""
        cdef bint is_first_column = run.count == 1 and not run.left  # Its term is 0.
        cdef Points spare
        cdef Points* terms = out if is_first_column else &spare
        cdef const Points* columns = run.columns
        cdef int count = run.count, i
        if count > 6:
            Positions.place_rows(self, run, rows, out)
            return
        split_terms(self.m[1], self.m[2], self.rounder, run.y, rows, terms.x, terms.x_fraction)
        split_terms(self.m[4], self.m[5], self.rounder, run.y, rows, terms.y, terms.y_fraction)
        for i in range(0 if is_first_column else count):
            add_term(
                terms.x, terms.x_fraction, rows, columns.x[i], columns.x_fraction[i], out.x + i,
                out.x_fraction + i, count,
            )
            add_term(
                terms.y, terms.y_fraction, rows, columns.y[i], columns.y_fraction[i], out.y + i,
                out.y_fraction + i, count,
            )
        if self.closed_width:
            step_inside(out.x, out.x_fraction, rows * count, self.closed_width - 1)
            step_inside(out.y, out.y_fraction, rows * count, self.closed_height - 1)


@cython.final
cdef class Perspective(Matrix):
    """The positions of a homography, computed in float64."""

    cdef double rounder  # Adding and then subtracting this rounds a position.
    cdef int block  # The sums start over after this many columns.
    cdef bint samples_horizon

    cdef inline void start_line(
        self, int column, int row, int block, Projection* line
    ) noexcept nogil:
        """Fills `line` for the block that holds this column."""
        cdef int k
        line.left, line.rounder = <unsigned int>column % <unsigned int>block, self.rounder
        for k in range(3):
            line.slopes[k] = self.m[3 * k]
            line.row[k] = self.m[3 * k + 1] * row
            if column != line.left:
                line.row[k] += self.m[3 * k] * (column - line.left)
            line.row[k] += self.m[3 * k + 2]

    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil:
        cdef Projection lines[kSpanBlocks]
        cdef int block = kClassicBlock, i
        if self.block != block or run.left % 16:
            return False
        for i in range((run.left % block + run.count - 1) // block + 1):
            self.start_line(run.left + i * block, run.y, block, &lines[i])
        cdef bint is_straight = trim_projected(span, run, self.m, self.is_straight)
        return kernels_of(run).locate_blocks(lines, is_straight, run.frame, span)

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        cdef Projection line
        cdef int start = 0, count
        while start < run.count:
            self.start_line(run.left + start, run.y, self.block, &line)
            count = min(run.count - start, self.block - line.left)
            if not (
                kernels_of(run) and kernels_of(run).place_perspective(&line, start, count, out)
            ):
                self.place_block(run.frame, &line, start, count, out)
            start += count

    cdef void place_block(
        self, const Frame* frame, const Projection* line, int start, int count, Points* out
    ) noexcept nogil:
        """Places pixels of one block. This is the scalar loop of `place_perspective`."""
        cdef double column, w, reciprocal, x, y
        cdef int i
        for i in range(count):
            column = line.left + i
            w = line.slopes[2] * column + line.row[2]
            reciprocal = 0 if w == 0 and self.samples_horizon else 1 / w
            x = (line.slopes[0] * column + line.row[0]) * reciprocal
            y = (line.slopes[1] * column + line.row[1]) * reciprocal
            x, y = (x + line.rounder) - line.rounder, (y + line.rounder) - line.rounder
            place_point(frame, x, y, out, start + i)


cdef bint stays_straight(const double* m, int left, int top, int width, int height) noexcept nogil:
    """Returns whether float32 errs by under a quarter of a pixel in this window of the result.

    That is for any source that OpenCV takes. If so, the window does not reach the horizon either.
    """
    cdef double terms[3]
    cdef double reach = width + 16  # A vector may reach 16 columns past the last.
    cdef int k
    for k in range(3):
        terms[k] = fabs(m[3 * k]) * (left + reach) + fabs(m[3 * k + 1]) * (top + height)
        terms[k] += fabs(m[3 * k + 2])
    cdef double w = m[6] * left + m[7] * top + m[8], sign = 1 if w > 0 else -1
    cdef double least_w = sign * w + min(sign * m[6], 0) * reach + min(sign * m[7], 0) * height
    return 2.0 ** -21 * (max(terms[0], terms[1]) + 2.0 ** 15 * terms[2]) < least_w / 4


cdef Positions perspective(const double* m):
    cdef Perspective positions = Perspective.__new__(Perspective)
    memcpy(positions.m, m, sizeof(positions.m))
    positions.block, positions.cost = INT32_MAX, 1
    positions.follows_rows = is_horizontal(m[0], m[3])
    return positions


cdef Positions classic_perspective(
    const double* m, int width, int height, int steps, bint samples_horizon
):
    """Returns positions that are rounded as in OpenCV 4, to `steps` steps in a pixel.

    At round scales many positions are ties, and the last bit decides them. So the sums start over
    with each of OpenCV's blocks, which depend on the result's size. With `samples_horizon`, a
    divisor of 0 gives the position (0, 0).
    """
    cdef Perspective positions = <Perspective>perspective(m)
    positions.block, positions.rounder = 1024 // min(height, 16), 1.5 * 2.0 ** 52 / steps
    positions.samples_horizon = samples_horizon
    positions.is_straight = stays_straight(m, 0, 0, width, height)
    return positions


cdef Positions affine(const double* m, int width, int height, bint coarse):
    """Returns the positions of an affine matrix, for a result of this size.

    `m` has nine numbers that end in 0, 0, 1, and takes the result to the source. With `coarse`,
    each term is first rounded to 1/1024 pixel, as in OpenCV 4.
    """
    cdef int i
    for i in range(0, 6, 3):
        if not (
            fabs(m[i]) * width + fabs(m[i + 1]) * height + fabs(m[i + 2]) < <double>kPositionLimit
        ):
            return perspective(m)
    cdef Affine positions = Affine.__new__(Affine)
    memcpy(positions.m, m, sizeof(positions.m))
    positions.longest_short_row = 48
    positions.rounder = 1.5 * 2.0 ** 42 if coarse else 0
    positions.follows_rows = is_horizontal(m[0], m[3])
    return positions
