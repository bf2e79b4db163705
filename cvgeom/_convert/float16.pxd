# The scalar conversions between float32 and float16, which is stored as its 16 bits.

from libc.math cimport fabsf
from libc.stdint cimport uint16_t, uint32_t
from libc.string cimport memcpy


cdef inline uint16_t to_float16(float value) noexcept nogil:
    """Returns the bits of the nearest float16. Ties go to even."""
    cdef float magnitude = fabsf(value)
    cdef uint32_t bits, sign
    memcpy(&sign, &value, 4)
    sign = sign >> 16 & 0x8000
    if not magnitude < 65520:  # A NaN keeps the top of its payload, as it does in hardware.
        memcpy(&bits, &magnitude, 4)
        return sign | (0x7C00 if magnitude == magnitude else 0x7E00 | bits >> 13 & 0x1FF)
    # The result is subnormal. After 0.5 is added, a float32's last bit is worth the least float16,
    # so the addition does the rounding.
    if magnitude < 2.0 ** -14:
        magnitude += <float>0.5
        memcpy(&bits, &magnitude, 4)
        return sign | bits & 0x7FF
    memcpy(&bits, &magnitude, 4)
    bits += 0xFFF + (bits >> 13 & 1)
    return sign | (bits >> 13) - (112 << 10)  # The exponent's bias goes from 127 to 15.


cdef inline float from_float16(uint32_t encoded) noexcept nogil:
    """Returns the exact value of the float16 with these bits."""
    cdef uint32_t rest = encoded & 0x7FFF
    cdef uint32_t bits = (rest << 13) + ((224 if rest >= 0x7C00 else 112) << 23)
    cdef float magnitude
    memcpy(&magnitude, &bits, 4)
    if rest < 0x400:
        magnitude = <float>rest * <float>(2.0 ** -24)
    return -magnitude if encoded & 0x8000 else magnitude
