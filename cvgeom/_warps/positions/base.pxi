from libc.math cimport fabsf, floorf, lrintf
from libc.stdint cimport int32_t
from libc.string cimport memset

from cvgeom._core.loops.image cimport Image
from cvgeom._simd.sampling.samplers cimport kOne
from cvgeom._warps.positions.points cimport PositionKernels, Run, place_point, position_kernels
from cvgeom._warps.positions.spans cimport Points, Span, kReach

# kernels_of: simd.cpp
"""Sources of positions: where in the source each destination pixel lies.

A position is a function of the destination pixel alone, never a running sum.
"""


cdef const PositionKernels* kernels_of(const Run* run) noexcept nogil:
    return position_kernels(run.instruction_set)


cdef class Positions:
    cdef Py_ssize_t step(self, Image src, int rows) noexcept nogil:
        """Guesses the bytes that a position moves in the source over so many rows."""
        return rows * src.stride

    cdef void start_columns(self, const Run* run) noexcept nogil:
        """Comes before the rows of a block of columns."""

    cdef void place(self, const Run* run, Points* out) noexcept nogil:
        pass

    cdef bint locate_at_once(self, const Run* run, Span* span) noexcept nogil:
        """Does the work of `place` and of locating the span, if vector kernels have a short way."""
        return False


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
        if fabsf(x) < <float>kReach and fabsf(y) < <float>kReach:
            split_float(x, &out.x[i], &out.x_fraction[i])
            split_float(y, &out.y[i], &out.y_fraction[i])
        else:
            place_point(run.frame, x, y, out, i)


cdef void place_doubles(const Run* run, double* xs, double* ys, Points* out) noexcept nogil:
    """The arrays have the room of a span."""
    cdef int i
    if kernels_of(run):
        for i in range(run.count, (run.count + 15) & ~15):
            xs[i] = ys[i] = 0
        if kernels_of(run).place_doubles(xs, ys, run.count, out):
            return
    for i in range(run.count):
        place_point(run.frame, xs[i], ys[i], out, i)
