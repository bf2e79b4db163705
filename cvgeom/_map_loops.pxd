from libc.stdint cimport int16_t, int32_t, uint16_t

from ._image cimport real_t


cdef inline int32_t round_saturated(double value) noexcept nogil:
    """The nearest whole number, ties to even, held within 2**30. NaN is the highest."""
    cdef double limit = 1 << 30, rounder = 1.5 * 2.0 ** 52
    value = value if value < limit else limit
    value = value if value > -limit else -limit
    return <int32_t>((value + rounder) - rounder)


cdef inline int16_t to_int16(int32_t value) noexcept nogil:
    return <int16_t>(-32768 if value < -32768 else 32767 if value > 32767 else value)


cdef inline void to_fixed(double x, double y, int16_t* pair, uint16_t* code) noexcept nogil:
    """A position in a fixed-point map: whole pixels, and 32 * y's 32nds + x's."""
    cdef int32_t x32 = round_saturated(x * 32), y32 = round_saturated(y * 32)
    pair[0], pair[1] = to_int16(x32 >> 5), to_int16(y32 >> 5)
    code[0] = <uint16_t>((y32 & 31) << 5 | (x32 & 31))


cdef inline void fix_row(
    const real_t* xs, const real_t* ys, Py_ssize_t step, int count, int16_t* pairs, uint16_t* codes
) noexcept nogil:
    """Without `codes`, rounds to whole pixels."""
    cdef Py_ssize_t i
    if codes:
        for i in range(count):
            to_fixed(xs[i * step], ys[i * step], pairs + 2 * i, codes + i)
        return
    for i in range(count):
        pairs[2 * i] = to_int16(round_saturated(xs[i * step]))
        pairs[2 * i + 1] = to_int16(round_saturated(ys[i * step]))
