# Computes Lanczos weights faster than the filter's weight function, for a resize's many positions.

from libc.math cimport fabs

from cvgeom._core.loops.elementary cimport sin_pi


# For each tap, this holds the sine and cosine of pi * d / count. d is the tap's offset from the
# position's integer part, and `count` is the number of lobes.
cdef struct Lobes:
    int count
    double sines[16]
    double cosines[16]


cdef inline Lobes lobes_of(int count) noexcept nogil:
    cdef Lobes lobes
    cdef double angle_over_pi
    cdef int tap
    lobes.count = count
    for tap in range(2 * count):
        angle_over_pi = 2 + (tap + 1.0 - count) / count
        lobes.sines[tap] = sin_pi(angle_over_pi)
        lobes.cosines[tap] = sin_pi(angle_over_pi + 0.5)
    return lobes


cdef inline void lanczos_weights(
    const Lobes* lobes, double fraction, double* weights
) noexcept nogil:
    """Computes the weights of all the taps of one position, normalised to add up to 1.

    Lanczos is a product of two sines. The first has the same magnitude at every tap, so only its
    sign matters. The second follows from the angle difference formula. So a position takes two
    sines in all, and not two for each tap.
    """
    cdef double sine = sin_pi(fraction / lobes.count), total = 0, distance
    cdef double cosine = sin_pi(fraction / lobes.count + 0.5)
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
