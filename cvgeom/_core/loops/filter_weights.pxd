# The filters, as functions of the distance from a tap.

from libc.math cimport M_PI, fabs

from cvgeom._core.loops.elementary cimport sine_of_half_turns


cdef enum Shape:
    POINT, BOX, TRIANGLE, CUBIC, LANCZOS
    MAJORITY  # which weighs as BOX does, but adds nothing up

# `parameter` is the a of a cubic, or the lobes of Lanczos.
cdef struct Kernel:
    Shape shape
    double parameter


# For each tap of Lanczos: the sine and the cosine of its whole distance, over the lobes, in half
# turns.
cdef struct Lobes:
    int count
    double sines[16]
    double cosines[16]


cdef inline int radius_of(Kernel kernel) noexcept nogil:
    return <int>kernel.parameter if kernel.shape == LANCZOS else 2 if kernel.shape == CUBIC else 1


cdef inline double near_cubic(double a, double d) noexcept nogil:
    """At a distance of up to 1."""
    return (d - 1) * ((a + 2) * d * d - d - 1)


cdef inline double far_cubic(double a, double d) noexcept nogil:
    """At a distance from 1 to 2."""
    return a * (d - 1) * (d - 2) * (d - 2)


cdef inline double weight_at(Kernel kernel, double distance) noexcept nogil:
    cdef double d = fabs(distance), a = kernel.parameter
    if d >= radius_of(kernel):
        return 0
    if kernel.shape == CUBIC:
        return near_cubic(a, d) if d < 1 else far_cubic(a, d)
    if kernel.shape == LANCZOS:
        if d < 1e-9:
            return 1
        return a * sine_of_half_turns(d) * sine_of_half_turns(d / a) / (M_PI * M_PI * d * d)
    return 1 - d


cdef inline Lobes lobes_of(int count) noexcept nogil:
    cdef Lobes lobes
    cdef double half_turns
    cdef int tap
    lobes.count = count
    for tap in range(2 * count):
        half_turns = 2 + (tap + 1.0 - count) / count
        lobes.sines[tap] = sine_of_half_turns(half_turns)
        lobes.cosines[tap] = sine_of_half_turns(half_turns + 0.5)
    return lobes


cdef inline void lanczos_weights(
    const Lobes* lobes, double fraction, double* weights
) noexcept nogil:
    """weight_at for every tap of one position, scaled to add up to 1.

    All taps share the size of the first sine, so that drops out. The second comes from the sum of
    two angles. So a position takes two sines, and not two for each tap.
    """
    cdef double sine = sine_of_half_turns(fraction / lobes.count), total = 0, distance
    cdef double cosine = sine_of_half_turns(fraction / lobes.count + 0.5)
    cdef int taps = 2 * lobes.count, tap
    for tap in range(taps):
        distance = tap + 1 - lobes.count - fraction
        if not 1e-9 < fraction < 1 - 1e-9:
            weights[tap] = fabs(distance) < 0.5
        else:
            weights[tap] = lobes.sines[tap] * cosine - lobes.cosines[tap] * sine
            weights[tap] /= distance * (distance if tap & 1 else -distance)
        total += weights[tap]
    for tap in range(taps):
        weights[tap] /= total
