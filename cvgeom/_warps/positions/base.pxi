# A source of positions says where in the source image each pixel of the result lies.
#
# An engine asks for one run at a time, which is part of a row. To "place" a run is to compute its
# positions, each as an integer part and a fixed-point fraction. To "locate" them is to round them,
# apply the border, and find the address of each pixel's taps. The outcome is a span (see spans.h).
#
# A position is a function of its pixel alone, never a running sum, so tiling cannot change it.

from libc.math cimport fabsf, floorf
from libc.stdint cimport int32_t
from libc.string cimport memset

from cvgeom._core.loops.image cimport Image
from cvgeom._simd.basics cimport nearest_integer
from cvgeom._simd.sampling.samplers cimport kOne
from cvgeom._warps.positions.frames cimport locate
from cvgeom._warps.positions.points cimport PositionKernels, Run, place_point, position_kernels
from cvgeom._warps.positions.spans cimport Frame, Points, Span, kPositionLimit


cdef const PositionKernels* kernels_of(const Run* run) noexcept nogil:
    return position_kernels(run.instruction_set)


cdef void locate_placed(
    int instruction_set, const Frame* frame, int count, Span* span, bint keeps_integers
) noexcept nogil:
    """Locates a span that has been placed, with the SIMD kernel if there is one."""
    if instruction_set:
        locating_kernels(instruction_set).locate[keeps_integers](frame, count, span)
    else:
        locate(frame, count, span)


cdef class Positions:
    """The base class of the sources of positions. A subclass needs only `place`."""

    def __cinit__(self):
        self.longest_short_row = 8

    cdef Py_ssize_t step(self, Image src, int rows) noexcept nogil:
        """Estimates how many bytes a position moves in the source over `rows` result rows."""
        return rows * src.stride

    cdef bint find_bounds(
        self, const Image* block, bint may_guess, double* low, double* high
    ) noexcept nogil:
        """Finds the lowest and the highest x and y of a window of the result, if it can.

        With `may_guess`, some positions may lie beyond them.
        """
        return False

    cdef void start_columns(self, const Run* run) noexcept nogil:
        """Precomputes what depends on the column alone, before the rows of these columns."""

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        """Writes the positions of the run's pixels."""

    cdef void place_rows(self, const Run* run, int rows, Points* out) noexcept nogil:
        """Places the run and the same columns of the next rows, one after the other."""
        cdef Run row = run[0]
        cdef int i
        for i in range(rows):
            row.y = run.y + i
            self.place(&row, <Points*>&out.x[i * run.count])  # This shifts all four arrays.

    cdef void locate_rows(self, const Run* run, int rows, Span* span) noexcept nogil:
        """Places and locates what `place_rows` places, as one span."""
        self.place_rows(run, rows, &span.points)
        locate_placed(run.instruction_set, run.frame, rows * run.count, span, False)

    cdef bint has_joined_rows(self, int width) noexcept nogil:
        """Returns whether a run may go on from a row of this width into the next rows."""
        return False

    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil:
        """Places and locates the run in one SIMD kernel, or returns False if it cannot."""
        return False


cdef inline void split_float(float position, int32_t* integer, int32_t* fraction) noexcept nogil:
    cdef float below = floorf(position)
    integer[0] = <int32_t>below
    fraction[0] = <int32_t>nearest_integer((position - below) * <float>kOne)


cdef void place_floats(
    const Run* run, const float* xs, const float* ys, int step, Points* out
) noexcept nogil:
    """Splits float32 positions into integer parts and fractions. They are `step` floats apart."""
    cdef float x, y
    cdef int i
    cdef float padded[2][16]
    if kernels_of(run) != NULL and run.count >= 16:
        if kernels_of(run).place_floats(xs, ys, step, run.count, out):
            return
    elif kernels_of(run):
        memset(padded, 0, sizeof(padded))
        for i in range(run.count):
            padded[0][i], padded[1][i] = xs[i * step], ys[i * step]
        if kernels_of(run).place_floats(padded[0], padded[1], 1, 16, out):
            return
    for i in range(run.count):
        x, y = xs[i * step], ys[i * step]
        if fabsf(x) < <float>kPositionLimit and fabsf(y) < <float>kPositionLimit:
            split_float(x, &out.x[i], &out.x_fraction[i])
            split_float(y, &out.y[i], &out.y_fraction[i])
        else:
            place_point(run.frame, x, y, out, i)


cdef void place_doubles(const Run* run, double* xs, double* ys, Points* out) noexcept nogil:
    """Splits float64 positions into integer parts and fractions.

    Both arrays must have kSpanCapacity items, because they are padded here to whole vectors.
    """
    cdef int i
    if kernels_of(run):
        for i in range(run.count, (run.count + 15) & ~15):
            xs[i] = ys[i] = 0
        if kernels_of(run).place_doubles(xs, ys, run.count, out):
            return
    for i in range(run.count):
        place_point(run.frame, xs[i], ys[i], out, i)
