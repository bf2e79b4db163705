# The filters, as functions of the distance from a tap.

from libc.math cimport M_PI, fabs

from .elementary cimport sine_of_half_turns


cdef enum Shape:
    POINT, BOX, TRIANGLE, CUBIC, LANCZOS

# `parameter` is the a of a cubic, or the lobes of Lanczos.
cdef struct Kernel:
    Shape shape
    double parameter


cdef inline int radius_of(Kernel kernel) noexcept nogil:
    return <int>kernel.parameter if kernel.shape == LANCZOS else 2 if kernel.shape == CUBIC else 1


cdef inline double weight_at(Kernel kernel, double distance) noexcept nogil:
    cdef double d = fabs(distance), a = kernel.parameter
    if d >= radius_of(kernel):
        return 0
    if kernel.shape == CUBIC:
        return (d - 1) * ((a + 2) * d * d - d - 1) if d < 1 else a * (d - 1) * (d - 2) * (d - 2)
    if kernel.shape == LANCZOS:
        if d < 1e-9:
            return 1
        return a * sine_of_half_turns(d) * sine_of_half_turns(d / a) / (M_PI * M_PI * d * d)
    return 1 - d
