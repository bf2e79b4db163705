# This code takes arrays of points through a lens model, a block at a time, in float64.

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals

from cvgeom._core.loops.image cimport real_t

from cvgeom._core.constants import TERM_CRITERIA_COUNT, TERM_CRITERIA_EPS
from cvgeom._core.reading.arrays import copy_into, produce
from cvgeom._lens.arguments import read_criteria


cdef enum:
    BLOCK = 64  # So many points are moved at a time.


# These are OpenCV's TermCriteria, for the iteration that undistorts a point.
cdef struct Search:
    int iterations  # One point gets at most this many.
    bint has_epsilon
    double epsilon
    int work  # This counts the iterations of all points since the last check for signals.


cdef inline int count_iterations(Search* search, int iterations) except -1 nogil:
    """Adds to the count of work, and checks for Ctrl-C about once in a million iterations."""
    search.work += iterations
    if search.work >= 1 << 20:
        search.work = 0
        with gil:
            PyErr_CheckSignals()
    return 0


cdef inline void project(const double* m, double* x, double* y) noexcept nogil:
    """Applies the 3x3 homography `m` to a point, in place."""
    cdef double u = x[0], v = y[0], scale = 1 / (m[6] * u + m[7] * v + m[8])
    x[0], y[0] = (m[0] * u + m[1] * v + m[2]) * scale, (m[3] * u + m[4] * v + m[5]) * scale


cdef int HAS_COUNT = TERM_CRITERIA_COUNT, HAS_EPSILON = TERM_CRITERIA_EPS


cdef class PointMover:
    """This is the base of the classes that distort or undistort points."""

    cdef int move(self, double* xs, double* ys, int count) except -1 nogil:
        """Moves up to BLOCK points in place."""
        return 0


cdef Search search_from(criteria, int default_count, double default_epsilon) except *:
    """Reads the criteria. The defaults stand in for a None within them."""
    if type(criteria) is tuple and len(<tuple>criteria) == 3:
        kind, count, distance = <tuple>criteria
        if type(kind) is int and type(count) is int and type(distance) is float:
            if kind in (HAS_COUNT, HAS_COUNT | HAS_EPSILON) and 0 < count < 1 << 30:
                return Search(count, <int>kind & HAS_EPSILON, distance, 0)
    count, distance = read_criteria(criteria, default_count, default_epsilon)
    return Search(count, distance is not None, distance or 0, 0)


cdef bint are_usual_points(value) noexcept:
    """Says whether a value is contiguous float32 or float64 of shape (rows, columns, 2)."""
    return (
        cnp.PyArray_CheckExact(value)
        and cnp.PyArray_NDIM(value) == 3
        and cnp.PyArray_DIM(value, 2) == 2
        and cnp.PyArray_TYPE(value) in (cnp.NPY_FLOAT32, cnp.NPY_FLOAT64)
        and cnp.PyArray_ISCARRAY_RO(value)
    )


cdef int move_all(
    PointMover mover, const real_t* pairs, real_t* out, Py_ssize_t count
) except -1 nogil:
    cdef double xs[BLOCK]
    cdef double ys[BLOCK]
    cdef int block, i
    while count:
        block = <int>min(count, <Py_ssize_t>BLOCK)
        for i in range(block):
            xs[i], ys[i] = pairs[2 * i], pairs[2 * i + 1]
        mover.move(xs, ys, block)
        for i in range(block):
            out[2 * i], out[2 * i + 1] = <real_t>xs[i], <real_t>ys[i]
        pairs, out, count = pairs + 2 * block, out + 2 * block, count - block
    return 0


cdef cnp.ndarray moved(PointMover mover, cnp.ndarray points):
    """Returns a moved copy of contiguous float32 or float64 pairs."""
    cdef int kind = cnp.PyArray_TYPE(points)
    cdef cnp.ndarray result = cnp.PyArray_EMPTY(points.ndim, cnp.PyArray_DIMS(points), kind, 0)
    cdef const void* pairs = cnp.PyArray_DATA(points)
    cdef void* out = cnp.PyArray_DATA(result)
    cdef Py_ssize_t count = cnp.PyArray_SIZE(points) // 2
    with nogil:
        if kind == cnp.NPY_FLOAT32:
            move_all(mover, <const float*>pairs, <float*>out, count)
        else:
            move_all(mover, <const double*>pairs, <double*>out, count)
    return result


cdef deliver_moved(PointMover mover, cnp.ndarray points, dst, str name, rules):
    result = moved(mover, points)
    if dst is not None:
        result = produce(copy_into, result, result.shape, dst, name=name)
    return result if cnp.PyArray_SIZE(points) or rules.keeps_empty else None
