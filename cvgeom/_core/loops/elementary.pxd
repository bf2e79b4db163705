# Elementary functions that are computed from + - * / alone. The C library's versions differ in
# their last bit from one system to the next, and would carry that difference into the pixels.

from libc.math cimport M_2_PI, M_LN2, M_PI, M_SQRT1_2, floor, frexp, ldexp
from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memcpy

from cvgeom._core.loops.image cimport real_t


cdef inline double sin_pi(double x) noexcept nogil:
    """Returns sin(pi * x) for x >= 0, by its Taylor series about the nearest integer."""
    cdef long long nearest = <long long>(x + 0.5)
    cdef double angle = M_PI * (x - nearest), square = angle * angle, series = 1
    cdef int n
    for n in range(20, 0, -2):
        series = 1 - series * (square * (1.0 / (n * (n + 1))))
    return -angle * series if nearest & 1 else angle * series


cdef inline double tangent(double angle) noexcept nogil:
    """Returns tan(angle), by Lambert's continued fraction about the nearest multiple of pi / 2.

    It has no branch. Adding and subtracting `rounder` rounds a number to an integer.
    """
    cdef double rounder = 1.5 * 2.0 ** 52, quarters = (angle * M_2_PI + rounder) - rounder
    cdef bint is_even = (0.5 * quarters + rounder) - rounder == 0.5 * quarters
    # pi / 2 is split in two parts. The first has so few bits that its product is exact.
    cdef double rest = (angle - quarters * 1.5707963267341256) - quarters * 6.077100506506192e-11
    cdef double square = rest * rest, numerator = 1, denominator = 17
    cdef int odd
    for odd in range(15, 0, -2):
        numerator, denominator = denominator, odd * denominator - square * numerator
    numerator *= rest
    return (numerator if is_even else -denominator) / (denominator if is_even else numerator)


cdef inline double exponential(double x) noexcept nogil:
    """Returns exp(x), as a power of two times a Taylor series. x must not be NaN."""
    x = max(-800.0, min(x, 800.0))
    cdef double power = floor(x / M_LN2 + 0.5), rest = x - power * M_LN2, series = 1
    cdef int n
    for n in range(14, 0, -1):
        series = 1 + series * (rest * (1.0 / n))
    return ldexp(series, <int>power)


cdef inline real_t logarithm(real_t x) noexcept nogil:
    """Returns ln(x) for x > 0.

    x is split into a power of two and a rest near 1, whose logarithm is the series of 2 *
    artanh((rest - 1) / (rest + 1)).
    """
    cdef real_t rest, ratio, square, series = 0
    cdef int32_t bits
    cdef int power, n
    if real_t is float:  # Working on the bits lets the compiler vectorise a loop of calls.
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
    """Returns x ** exponent for x > 0, provided that the result is a normal number.

    The float32 version has no branch, and is accurate to 1e-6.
    """
    cdef real_t log = logarithm(x) * exponent
    cdef float rounder = 1.5 * 2.0 ** 23, shifted, part, series = <float>(1 / 720.0)
    cdef double factorial = 720
    cdef uint32_t bits, power_bits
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
        memcpy(&power_bits, &shifted, 4)
        bits += power_bits << 23
        memcpy(&series, &bits, 4)
        return series
