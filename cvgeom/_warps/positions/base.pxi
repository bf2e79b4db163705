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
from cvgeom._warps.positions.points cimport PositionKernels, Run, place_point, position_kernels
from cvgeom._warps.positions.spans cimport Points, Span, kPositionLimit


cdef const PositionKernels* kernels_of(const Run* run) noexcept nogil:
    return position_kernels(run.instruction_set)


cdef class Positions:
    """The base class of the sources of positions. A subclass needs only `place`."""

    cdef Py_ssize_t step(self, Image src, int rows) noexcept nogil:
        """Estimates how many bytes a position moves in the source over `rows` result rows."""
        return rows * src.stride

    cdef void start_columns(self, const Run* run) noexcept nogil:
        """Precomputes what depends on the column alone, before the rows of these columns."""

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        """Writes the positions of the run's pixels."""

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
