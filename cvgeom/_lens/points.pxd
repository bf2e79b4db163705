cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals

cdef enum:
    BLOCK = 64  # points that are moved at a time


cdef struct Search:
    int rounds  # at most, for one point
    bint measures
    double enough
    int work  # the rounds of all points since signals were last let in


cdef class PointMover:
    cdef int move(self, double* xs, double* ys, int count) except -1 nogil


cdef Search search_from(criteria, int usual_rounds, double usual_distance) except *
cdef cnp.ndarray moved(PointMover mover, cnp.ndarray points)
cdef deliver_moved(PointMover mover, cnp.ndarray points, dst, str name, rules)
cdef bint are_usual_points(value) noexcept


cdef inline int count_rounds(Search* search, int rounds) except -1 nogil:
    """Lets Ctrl-C in now and then."""
    search.work += rounds
    if search.work >= 1 << 20:
        search.work = 0
        with gil:
            PyErr_CheckSignals()
    return 0


cdef inline void project(const double* m, double* x, double* y) noexcept nogil:
    cdef double u = x[0], v = y[0], scale = 1 / (m[6] * u + m[7] * v + m[8])
    x[0], y[0] = (m[0] * u + m[1] * v + m[2]) * scale, (m[3] * u + m[4] * v + m[5]) * scale
