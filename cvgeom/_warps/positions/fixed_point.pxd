# OpenCV's fixed-point map has an int16 pair for the integer parts of each position, and a uint16
# code that packs its two fractions, in 32nds of a pixel.

from libc.stdint cimport INT16_MAX, INT16_MIN, int16_t, int32_t, uint16_t


cdef inline int16_t to_int16(int32_t value) noexcept nogil:
    return <int16_t>(max(<int32_t>INT16_MIN, min(value, <int32_t>INT16_MAX)))


cdef inline uint16_t fraction_code(int32_t x_32nds, int32_t y_32nds) noexcept nogil:
    return <uint16_t>((y_32nds & 31) << 5 | (x_32nds & 31))
