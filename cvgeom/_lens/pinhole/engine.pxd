from cvgeom._warps.positions.base cimport Positions, Run
from cvgeom._lens.points cimport PointMover, Search


cdef extern from "_lens/pinhole/simd.h" namespace "cvgeom" nogil:
    struct Lens:
        double radial[6]
        double tangential[2]
        double prism[2][2]
        double tilt[9]
        double focal[2]
        double centre[2]
        int is_rational, is_tilted

    struct PinholeKernels:
        void (*distort)(
            const Lens*, const double*, const double*, int, int, double*, double*) noexcept nogil

    const PinholeKernels* pinhole_kernels(int instruction_set)


# The search for one pixel's ray, on the plane at distance 1.
cdef struct Guess:
    double x, y, seen_x, seen_y
    double pace, miss  # the share of a step that is taken, and the last distance in pixels


cdef class Camera(PointMover):
    cdef Lens lens
    cdef double untilt[9]
    cdef double view[9]
    cdef Search search

    cdef void hold(self, const double* matrix, const double* k) noexcept
    cdef inline Guess first_guess(self, double u, double v) noexcept nogil
    cdef inline bint improve(self, Guess* guess, double u, double v) noexcept nogil


cdef class Rays(Positions):
    cdef double m[9]

    cdef void trace(self, const Run* run, double* us, double* vs) noexcept nogil
    cdef void trace_row(
        self, const Run* run, const double* slopes, const double* row, double* us, double* vs
    ) noexcept nogil
