# Elementary functions from + - * / alone. Those of the C library differ in their last bit from one
# system to the next, and would carry that into the pixels.

from libc.math cimport M_2_PI, M_LN2, M_PI, M_SQRT1_2, floor, frexp, ldexp
from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memcpy

from cvgeom._core.loops.image cimport real_t


cdef inline double sin_pi(double x) noexcept nogil:
    """sin(pi * x) for x >= 0, by its Taylor series about the nearest whole x."""
    cdef long long whole = <long long>(x + 0.5)
    cdef double angle = M_PI * (x - whole), square = angle * angle, series = 1
    cdef int n
    for n in range(20, 0, -2):
        series = 1 - series * (square * (1.0 / (n * (n + 1))))
    return -angle * series if whole & 1 else angle * series


cdef inline double tangent(double angle) noexcept nogil:
    """By Lambert's continued fraction about the nearest quarter turn. It has no branch."""
    cdef double rounder = 1.5 * 2.0 ** 52, quarters = (angle * M_2_PI + rounder) - rounder
    cdef bint is_even = (0.5 * quarters + rounder) - rounder == 0.5 * quarters
    # Half of pi in two parts, of which the first has so few bits that its product is exact.
    cdef double rest = (angle - quarters * 1.5707963267341256) - quarters * 6.077100506506192e-11
    cdef double square = rest * rest, above = 1, below = 17
    cdef int odd
    for odd in range(15, 0, -2):
        above, below = below, odd * below - square * above
    above *= rest
    return (above if is_even else -below) / (below if is_even else above)


cdef inline double exponential(double x) noexcept nogil:
    """By its Taylor series about the nearest power of two. x is not NaN."""
    x = max(-800.0, min(x, 800.0))
    cdef double power = floor(x / M_LN2 + 0.5), rest = x - power * M_LN2, series = 1
    cdef int n
    for n in range(14, 0, -1):
        series = 1 + series * (rest * (1.0 / n))
    return ldexp(series, <int>power)


cdef inline real_t logarithm(real_t x) noexcept nogil:
    """Of x > 0, as a power of two times a rest near 1, whose logarithm is twice an artanh."""
    cdef real_t rest, ratio, square, series = 0
    cdef int32_t bits
    cdef int power, n
    if real_t is float:  # on the bits, so that a loop of these can be vectorised
        memcpy(&bits, &x, 4)
        power = (bits - 0x3F3504F3) >> 23
        bits -= power * (1 << 23)
        memcpy(&rest, &bits, 4)
    else:
        rest = frexp(x, &power)
        if rest < M_SQRT1_2:
            rest, power = 2 * rest, power - 1
    ratio = (rest - <real_t>1) / (rest + <real_t>1)
    square = ratio * ratio
    for n in range(7 if real_t is float else 21, 0, -2):
        series = series * square + <real_t>(2.0 / n)
    return <real_t>power * <real_t>M_LN2 + ratio * series


cdef inline real_t power(real_t x, real_t exponent) noexcept nogil:
    """Of x > 0, if the result is a normal number. A float's has no branch, and is good to 1e-6."""
    cdef real_t log = logarithm(x) * exponent
    cdef float rounder = 1.5 * 2.0 ** 23, shifted, part, series = <float>(1 / 720.0)
    cdef double factorial = 720
    cdef uint32_t bits, twos
    cdef int n
    if real_t is double:
        return exponential(log)
    else:
        shifted = log * <float>(1 / M_LN2) + rounder
        part = log - (shifted - rounder) * <float>M_LN2
        for n in range(6, 0, -1):
            factorial /= n
            series = series * part + <float>(1 / factorial)
        memcpy(&bits, &series, 4)
        memcpy(&twos, &shifted, 4)
        bits += twos << 23
        memcpy(&series, &bits, 4)
        return series
