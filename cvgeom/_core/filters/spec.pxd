# Describes a filter to the engines. weights.pxi defines the filters themselves.

from libc.math cimport fabs

ctypedef double (*WeightFunction)(double distance, double parameter) noexcept nogil

# Any filter works as GENERAL, from its weight function or a table of it. The other kinds name the
# filters for which some engine has a shortcut, and those that have no weight function.
cdef enum FilterKind:
    GENERAL, LINEAR, CUBIC, LANCZOS
    NEAREST, BOX, MAJORITY

cdef struct FilterSpec:
    FilterKind kind
    int support  # Weights are 0 from this distance on. It is at most 8.
    WeightFunction weight  # It is called only with distances from 0 up to the support.
    double parameter  # This is the `a` of a cubic or of Lanczos, and 1 for a smooth majority.


cdef inline double near_cubic(double a, double d) noexcept nogil:
    """Returns the cubic's weight at a distance `d` of up to 1."""
    return (d - 1) * ((a + 2) * d * d - d - 1)


cdef inline double far_cubic(double a, double d) noexcept nogil:
    """Returns the cubic's weight at a distance `d` from 1 to 2."""
    return a * (d - 1) * (d - 2) * (d - 2)


cdef inline double weight_at(FilterSpec spec, double distance) noexcept nogil:
    """Returns the filter's weight at any signed distance. Linear and cubic are inlined."""
    cdef double d = fabs(distance)
    if d >= spec.support:
        return 0
    if spec.kind == LINEAR:
        return 1 - d
    if spec.kind == CUBIC:
        return near_cubic(spec.parameter, d) if d < 1 else far_cubic(spec.parameter, d)
    return spec.weight(d, spec.parameter)


cdef inline bint may_overshoot(FilterSpec spec) noexcept nogil:
    """Returns whether the filter reaches past the nearest taps, and so may have negative lobes."""
    return spec.support > 1


cdef inline bint keeps_samples(FilterSpec spec) noexcept nogil:
    """Returns whether a position on a pixel's centre gives exactly that pixel, unlike a blur."""
    cdef int distance
    for distance in range(1, spec.support if spec.kind == GENERAL else 1):
        if weight_at(spec, distance):
            return False
    return True
