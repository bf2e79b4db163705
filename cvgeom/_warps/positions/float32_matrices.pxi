# These sources give a matrix's positions in float32, as OpenCV 5 has them. Its own code computes in
# float32 throughout, and IPP rounds only at the end.

cimport cython
from libc.math cimport fabs, fma
from libc.string cimport memcpy

from cvgeom._core.loops.image cimport fused_float, to_float32
from cvgeom._warps.positions.points cimport FloatProjection, FloatTerm, FloatTerms, Projection, Run
from cvgeom._warps.positions.spans cimport FrameAxis, Points, Span, kSpanCapacity


cdef inline void trim_floats(
    Span* span, const FrameAxis* axis, const double* m, int left, int top
) noexcept nogil:
    """Trims a span by one row of an affine matrix, allowing for the errors of float32."""
    cdef double largest = fabs(m[0]) * (left + span.end) + fabs(m[1]) * top + fabs(m[2])
    trim(span, axis, m[0] * left + m[1] * top + m[2], m[0], largest * 1e-6)


cdef inline bint trim_span(
    Span* span, const Run* run, const double* m, bint divides, bint is_straight
) noexcept nogil:
    """Trims a span by an affine matrix or a homography, allowing for the errors of float32.

    It takes whether the whole result passes `stays_straight`, and returns whether the run does.
    """
    if divides:
        return trim_projected(span, run, m, is_straight)
    trim_floats(span, &run.frame.x, m, run.left, run.y)
    trim_floats(span, &run.frame.y, &m[3], run.left, run.y)
    return is_straight


cdef class FloatMatrix(Matrix):
    """The base class of this file. A subclass places its pixels by `project`."""

    cdef void project(self, const Run* run, float* xs, float* ys) noexcept nogil:
        """Writes the positions of the run's pixels."""

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        self.place_rows(run, 1, out)

    cdef void project_rows(
        self, const Run* run, int rows, float* xs, float* ys
    ) noexcept nogil:
        cdef Run row = run[0]
        cdef int i
        for i in range(rows):
            row.y = run.y + i
            self.project(&row, xs + i * run.count, ys + i * run.count)

    cdef void place_rows(self, const Run* run, int rows, Points* out) noexcept nogil:
        cdef float at[2][kSpanCapacity]
        cdef Run whole = run[0]
        self.project_rows(run, rows, at[0], at[1])
        whole.count *= rows
        place_floats(&whole, at[0], at[1], 1, out)

    cdef void locate_rows(self, const Run* run, int rows, Span* span) noexcept nogil:
        cdef float at[2][kSpanCapacity]
        span.begin, span.end = 0, rows * run.count
        if run.instruction_set:
            self.project_rows(run, rows, at[0], at[1])
            if kernels_of(run).locate_map(at[0], at[1], run.frame, span.end, span):
                return
        Positions.locate_rows(self, run, rows, span)


@cython.final
cdef class Float32Matrix(FloatMatrix):
    """The positions of a matrix, computed in float32 as OpenCV 5 does.

    At round scales, up to half of all positions are ties for nearest, and float32's errors decide
    them. So this rounds at exactly the steps where OpenCV does. Those differ in the columns after
    its last block of 16.
    """

    cdef FloatProjection line

    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil:
        cdef int left = run.left, top = run.y
        # A vector would straddle the end of the body.
        if 0 < self.line.body - left < run.count and left % 16:
            return False
        cdef bint is_straight = trim_span(span, run, self.m, self.line.divides, self.is_straight)
        return kernels_of(run).locate_projection(
            &self.line, left, top, is_straight, run.frame, span
        )

    cdef void project_rows(self, const Run* run, int rows, float* xs, float* ys) noexcept nogil:
        if run.instruction_set:
            kernels_of(run).project(&self.line, run.left, run.y, run.count, rows, xs, ys)
        else:
            FloatMatrix.project_rows(self, run, rows, xs, ys)

    cdef void project(self, const Run* run, float* xs, float* ys) noexcept nogil:
        cdef const FloatProjection* line = &self.line
        cdef float at[3]
        cdef float column, row
        cdef int i, k
        for i in range(run.count):
            column = <float>(run.left + i)
            for k in range(2 + line.divides):
                row = line.rises[k] * <float>run.y
                if run.left + i < line.body:
                    at[k] = fused_float(column, line.slopes[k], row + line.shifts[k])
                else:
                    at[k] = fused_float(column, line.slopes[k], row) + line.shifts[k]
            xs[i] = at[0] / at[2] if line.divides else at[0]
            ys[i] = at[1] / at[2] if line.divides else at[1]


cdef inline void split_in_floats(double term, float* integer, float* fraction) noexcept nogil:
    cdef double rounder = 1.5 * 2.0 ** 52, nearest = (term + rounder) - rounder
    integer[0], fraction[0] = <float>nearest, <float>(term - nearest)


cdef inline float sum_of_terms(
    const FloatTerms* columns, int i, const FloatTerm* row, int axis
) noexcept nogil:
    cdef float integer = columns.integers[axis][i] + row.integers[axis]
    return integer + (columns.fractions[axis][i] + row.fractions[axis])


@cython.final
cdef class RoundedAffine(FloatMatrix):
    """The positions of an affine matrix, exact but for one rounding to float32, as IPP's are.

    The terms of a column and of a row are each kept as an integer and a fraction, both in float32.
    The integers add up exactly, so only the last sum rounds by more than 2 ** -24.
    """

    cdef void start_columns(self, const Run* run) noexcept nogil:
        cdef FloatTerms* columns = <FloatTerms*>run.columns
        cdef double slope
        # The kernel reads whole vectors, and would take leftovers for positions out of range.
        cdef int left = run.left, count = (run.count + 15) & ~15, i, k
        for k in range(2):
            slope = self.m[3 * k]
            for i in range(count):
                split_in_floats(
                    slope * (left + i), &columns.integers[k][i], &columns.fractions[k][i]
                )

    cdef inline void row_term(self, int row, FloatTerm* term) noexcept nogil:
        cdef const double* m = self.m
        split_in_floats(m[1] * row + m[2], &term.integers[0], &term.fractions[0])
        split_in_floats(m[4] * row + m[5], &term.integers[1], &term.fractions[1])

    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil:
        cdef FloatTerm row
        self.row_term(run.y, &row)
        trim_span(span, run, self.m, False, self.is_straight)
        return kernels_of(run).locate_rounded_affine(
            <const FloatTerms*>run.columns, &row, self.is_straight, run.frame, span
        )

    cdef void project(self, const Run* run, float* xs, float* ys) noexcept nogil:
        cdef const FloatTerms* columns = <const FloatTerms*>run.columns
        cdef FloatTerm row
        cdef int i
        self.row_term(run.y, &row)
        for i in range(run.count):
            xs[i], ys[i] = sum_of_terms(columns, i, &row, 0), sum_of_terms(columns, i, &row, 1)


@cython.final
cdef class RoundedPerspective(FloatMatrix):
    """The positions of a homography, computed in float64 and rounded to float32, as IPP's are."""

    cdef inline void start_line(self, const Run* run, Projection* line) noexcept nogil:
        cdef int k
        line.left = run.left
        for k in range(3):
            line.slopes[k] = self.m[3 * k]
            line.row[k] = self.m[3 * k + 1] * run.y + self.m[3 * k + 2]

    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil:
        cdef Projection line
        self.start_line(run, &line)
        cdef bint is_straight = trim_projected(span, run, self.m, self.is_straight)
        return kernels_of(run).locate_rounded_perspective(&line, is_straight, run.frame, span)

    cdef void project(self, const Run* run, float* xs, float* ys) noexcept nogil:
        cdef Projection line
        cdef double column, reciprocal
        cdef int i
        self.start_line(run, &line)
        for i in range(run.count):
            column = line.left + i
            reciprocal = 1 / fma(column, line.slopes[2], line.row[2])
            xs[i] = <float>(fma(column, line.slopes[0], line.row[0]) * reciprocal)
            ys[i] = <float>(fma(column, line.slopes[1], line.row[1]) * reciprocal)


cdef Positions in_float32(const double* m, bint divides, int width, int height):
    """Returns float32 positions. The 3x3 matrix `m` takes a result of this size to the source."""
    cdef Float32Matrix positions = Float32Matrix.__new__(Float32Matrix)
    cdef FloatProjection* line = &positions.line
    cdef int k
    for k in range(9):
        positions.m[k] = to_float32(m[k])
    for k in range(3):
        line.slopes[k], line.rises[k] = <float>m[3 * k], <float>m[3 * k + 1]
        line.shifts[k] = <float>m[3 * k + 2]
    positions.is_straight = stays_straight(positions.m, 0, 0, width, height)
    positions.longest_short_row = 64
    line.divides, line.body = divides, width & ~15
    positions.cost, positions.follows_rows = 0.2, is_horizontal(m[0], m[3])
    return positions


cdef Positions rounded_to_float32(const double* m, bint divides, int width, int height):
    """Returns IPP's positions. The arguments are those of `in_float32`."""
    cdef Matrix positions
    if divides:
        positions = RoundedPerspective.__new__(RoundedPerspective)
    else:
        positions = RoundedAffine.__new__(RoundedAffine)
        positions.longest_short_row = 64
    memcpy(positions.m, m, sizeof(positions.m))
    positions.is_straight = stays_straight(m, 0, 0, width, height)
    positions.cost, positions.follows_rows = 0.2, is_horizontal(m[0], m[3])
    return positions
