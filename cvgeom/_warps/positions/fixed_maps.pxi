# These loops convert floating-point maps to fixed-point maps, for convertMaps.

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int16_t, int32_t, uint16_t

from cvgeom._core.loops.image cimport Image, clamp, image_of, pixel_at, real_t
from cvgeom._simd.basics cimport kFloat32
from cvgeom._warps.positions.fixed_point cimport fraction_code, to_int16


def to_fixed_point_map(
    cnp.ndarray first not None, cnp.ndarray second, cnp.ndarray pairs not None, cnp.ndarray codes,
    Py_ssize_t overflowing,
):
    """Converts a floating-point map to int16 `pairs` and the fraction `codes`.

    If `second` is None, `first` holds (x, y) pairs. If `codes` is None, positions are rounded to
    whole pixels. A value that int32 cannot hold becomes the lowest number in the first
    `overflowing` pixels, and saturates in the rest.
    """
    cdef Image xs = image_of(first), ys = image_of(first if second is None else second)
    cdef Image out = image_of(pairs), out_codes = image_of(pairs if codes is None else codes)
    cdef bint whole_pixels = codes is None
    cdef int y, skip = xs.channels - 1
    cdef int16_t* pair_row
    cdef uint16_t* code_row = NULL
    with nogil:
        for y in range(out.height):
            pair_row = <int16_t*>pixel_at(&out, 0, y)
            if not whole_pixels:
                code_row = <uint16_t*>pixel_at(&out_codes, 0, y)
            if xs.depth == kFloat32:
                to_fixed_point_row(
                    <float*>pixel_at(&xs, 0, y), <float*>pixel_at(&ys, 0, y) + skip,
                    xs.channels, out.width, overflowing, pair_row, code_row,
                )
            else:
                to_fixed_point_row(
                    <double*>pixel_at(&xs, 0, y), <double*>pixel_at(&ys, 0, y) + skip,
                    xs.channels, out.width, overflowing, pair_row, code_row,
                )
            overflowing -= out.width
            if <Py_ssize_t>(y + 1) * out.width & 0xFFFFFF < out.width:
                with gil:
                    PyErr_CheckSignals()


cdef inline int32_t round_to_int32(double value, bint overflows) noexcept nogil:
    """Rounds to the nearest integer, with ties to even. NaN counts as too high."""
    cdef double limit = 2.0 ** 31, rounder = 1.5 * 2.0 ** 52
    value = value if value < limit - 0.5 else -limit if overflows else limit - 32
    value = value if value > -limit else -limit
    return <int32_t>((value + rounder) - rounder)


cdef inline void to_fixed_point_row(
    const real_t* xs, const real_t* ys, Py_ssize_t step, int count, Py_ssize_t overflowing,
    int16_t* pairs, uint16_t* codes,
) noexcept nogil:
    """Converts one row. If `codes` is NULL, it rounds to whole pixels."""
    cdef int i, first_saturated = <int>clamp(overflowing, 0, count)
    cdef int32_t x, y
    if not codes:
        for i in range(count):
            pairs[2 * i] = to_int16(round_to_int32(xs[i * step], i < first_saturated))
            pairs[2 * i + 1] = to_int16(round_to_int32(ys[i * step], i < first_saturated))
        return
    for i in range(count):
        x = round_to_int32(<double>xs[i * step] * 32, i < first_saturated)
        y = round_to_int32(<double>ys[i * step] * 32, i < first_saturated)
        pairs[2 * i], pairs[2 * i + 1] = to_int16(x >> 5), to_int16(y >> 5)
        codes[i] = fraction_code(x, y)
