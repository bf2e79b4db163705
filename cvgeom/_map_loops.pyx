"""Turns floating-point maps into fixed-point ones."""

cimport numpy as cnp

from ._image cimport Image, image_of, pixel_at, real_t
from ._table cimport kFloat32

cnp.import_array()


def fix_map(cnp.ndarray first not None, cnp.ndarray second, cnp.ndarray pairs not None,
            cnp.ndarray codes):
    """Without `second`, `first` holds (x, y) pairs. Without `codes`, rounds to whole pixels."""
    cdef Image xs = image_of(first), ys = image_of(first if second is None else second)
    cdef Image out = image_of(pairs), out_codes = image_of(pairs if codes is None else codes)
    cdef bint whole = codes is None
    cdef int y, skip = xs.channels - 1
    cdef int16_t* pair_row
    cdef uint16_t* code_row = NULL
    with nogil:
        for y in range(out.height):
            pair_row = <int16_t*>pixel_at(&out, 0, y)
            if not whole:
                code_row = <uint16_t*>pixel_at(&out_codes, 0, y)
            if xs.depth == kFloat32:
                fix_row(<float*>pixel_at(&xs, 0, y), <float*>pixel_at(&ys, 0, y) + skip,
                        xs.channels, out.width, pair_row, code_row)
            else:
                fix_row(<double*>pixel_at(&xs, 0, y), <double*>pixel_at(&ys, 0, y) + skip,
                        xs.channels, out.width, pair_row, code_row)


cdef inline int32_t round_saturated(double value) noexcept nogil:
    """The nearest whole number, ties to even, held within 2**30. NaN is the highest."""
    cdef double limit = 1 << 30, rounder = 1.5 * 2.0 ** 52
    value = value if value < limit else limit
    value = value if value > -limit else -limit
    return <int32_t>((value + rounder) - rounder)


cdef inline void to_fixed(double x, double y, int16_t* pair, uint16_t* code) noexcept nogil:
    cdef int32_t x32 = round_saturated(x * 32), y32 = round_saturated(y * 32)
    pair[0], pair[1] = to_int16(x32 >> 5), to_int16(y32 >> 5)
    code[0] = fraction_code(x32, y32)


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
