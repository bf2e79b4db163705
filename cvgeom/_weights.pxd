# The filters, as functions of the distance from a tap. They use only + - * /, since the sine of
# the C library differs in its last bit from one system to the next.

from libc.math cimport M_PI, fabs


cdef enum Shape:
    POINT, BOX, TRIANGLE, CUBIC, LANCZOS

# `parameter` is the a of a cubic, or the lobes of Lanczos.
cdef struct Kernel:
    Shape shape
    double parameter


cdef inline int radius_of(Kernel kernel) noexcept nogil:
    return <int>kernel.parameter if kernel.shape == LANCZOS else 2 if kernel.shape == CUBIC else 1


cdef inline double sine_of_half_turns(double x) noexcept nogil:
    """sin(pi * x) for x >= 0, by its Taylor series about the nearest whole x."""
    cdef long long whole = <long long>(x + 0.5)
    cdef double angle = M_PI * (x - whole), square = angle * angle, series = 1
    cdef int n
    for n in range(20, 0, -2):
        series = 1 - series * (square * (1.0 / (n * (n + 1))))
    return -angle * series if whole & 1 else angle * series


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
