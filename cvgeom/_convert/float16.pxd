# float16, by its bits.

from libc.math cimport fabsf
from libc.stdint cimport uint16_t, uint32_t
from libc.string cimport memcpy


cdef inline uint16_t to_float16(float value) noexcept nogil:
    """The bits of the nearest float16. Ties go to even."""
    cdef float size = fabsf(value)
    cdef uint32_t bits, sign
    memcpy(&sign, &value, 4)
    sign = sign >> 16 & 0x8000
    if not size < 65520:  # A NaN keeps the top of its payload, as it does in hardware.
        memcpy(&bits, &size, 4)
        return sign | (0x7C00 if size == size else 0x7E00 | bits >> 13 & 0x1FF)
    if size < 2.0 ** -14:  # beside a half, a float's last bit is worth the least subnormal
        size += <float>0.5
        memcpy(&bits, &size, 4)
        return sign | bits & 0x7FF
    memcpy(&bits, &size, 4)
    bits += 0xFFF + (bits >> 13 & 1)
    return sign | (bits >> 13) - (112 << 10)  # the exponent's bias goes from 127 to 15


cdef inline float from_float16(uint32_t half) noexcept nogil:
    cdef uint32_t rest = half & 0x7FFF
    cdef uint32_t bits = (rest << 13) + ((224 if rest >= 0x7C00 else 112) << 23)
    cdef float size
    memcpy(&size, &bits, 4)
    if rest < 0x400:
        size = <float>rest * <float>(2.0 ** -24)
    return -size if half & 0x8000 else size
