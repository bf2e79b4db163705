# A shortcut to the weights of Lanczos, for the many positions of a resize.

from libc.math cimport fabs

from cvgeom._core.loops.elementary cimport sin_pi


# For each tap of Lanczos: the sine and the cosine of its whole distance, over the lobes, in half
# turns.
cdef struct Lobes:
    int count
    double sines[16]
    double cosines[16]


cdef inline Lobes lobes_of(int count) noexcept nogil:
    cdef Lobes lobes
    cdef double half_turns
    cdef int tap
    lobes.count = count
    for tap in range(2 * count):
        half_turns = 2 + (tap + 1.0 - count) / count
        lobes.sines[tap] = sin_pi(half_turns)
        lobes.cosines[tap] = sin_pi(half_turns + 0.5)
    return lobes


cdef inline void lanczos_weights(
    const Lobes* lobes, double fraction, double* weights
) noexcept nogil:
    """The weight function at every tap of one position, scaled to add up to 1.

    All taps share the size of the first sine, so that drops out. The second comes from the sum of
    two angles. So a position takes two sines, and not two for each tap.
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
