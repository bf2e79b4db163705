from cvgeom._lens.pinhole.engine cimport Rays
from cvgeom._lens.points cimport BLOCK, PointMover, Search


cdef extern from "_lens/fisheye/simd.h" namespace "cvgeom" nogil:
    struct Fisheye:
        double k[4]
        double focal[2]
        double centre[2]

    enum:
        kArctangentTerms

    const double* kArctangent

    struct FisheyeKernels:
        void (*bend)(const Fisheye*, double*, double*, const double*, int) noexcept nogil

    const FisheyeKernels* fisheye_kernels(int instruction_set)


cdef class FisheyeRays(Rays):
    cdef Fisheye lens


cdef class Distorter(PointMover):
    cdef Fisheye lens
    cdef Fisheye pinhole  # whose pixels the points are. Its `k` has no use
    cdef double skew
    cdef int instruction_set


cdef class Undistorter(PointMover):
    cdef Fisheye lens
    cdef double view[9]
    cdef Search search
    # Of the block that is being moved.
    cdef double radii[BLOCK]
    cdef double angles[BLOCK]
    cdef bint is_found[BLOCK]

    cdef int find_angles(self, int count) except -1 nogil
