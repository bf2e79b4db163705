# These functions recognise the matrices for which a warp has a faster or a simpler way.

from libc.math cimport fabs, floor, rint
from libc.string cimport memcpy

from cvgeom._core.reading.compiled cimport Size


cdef bint round_to_whole(double* m, Size size) noexcept:
    """Returns whether a matrix takes every pixel of the result to a whole position.

    If so, it rids the matrix of its scale and of rounding errors, such as those of a quarter turn.
    """
    cdef double whole[9]
    cdef double reach[3]
    cdef double farthest = 0, error = 0
    cdef int i
    reach = [size.width, size.height, 1]
    for i in range(6):
        whole[i] = rint(m[i] / m[8])
        farthest += fabs(whole[i]) * reach[i % 3]
        error += fabs(m[i] / m[8] - whole[i]) * reach[i % 3]
        if not error < 1e-8:
            return False
    error += farthest * (fabs(m[6]) * size.width + fabs(m[7]) * size.height) / fabs(m[8])
    if not error < 1e-8:
        return False
    whole[6], whole[7], whole[8] = 0, 0, 1
    memcpy(m, whole, sizeof(whole))
    return True


cdef bint is_integer_shift(const double* m) noexcept:
    """Returns whether an axis-aligned matrix only shifts by whole pixels, with or without a flip.
    """
    return fabs(m[0]) == fabs(m[4]) == m[8] == 1 and m[2] == floor(m[2]) and m[5] == floor(m[5])


cdef bint is_flip_or_turn(const double* m) noexcept:
    """Returns whether a matrix of integers mirrors or turns by right angles, and shifts."""
    cdef bint is_flip = fabs(m[0]) == fabs(m[4]) == 1 and m[1] == m[3] == 0 and m[0] + m[4] < 2
    cdef bint is_turn = fabs(m[1]) == fabs(m[3]) == 1 and m[0] == m[4] == 0
    return (is_flip or is_turn) and fabs(m[2]) + fabs(m[5]) < 1 << 28


cdef bint suits_float32(const double* m) noexcept:
    """Returns whether the matrix fits float32, which must hold its first position to 1/64 pixel."""
    cdef double divisor = fabs(m[8]), total = 0
    cdef int i
    for i in range(9):
        total += fabs(m[i])
    return fabs(m[2]) + fabs(m[5]) <= divisor * (1 << 17) and divisor > 1e-20 and total < 1e20
