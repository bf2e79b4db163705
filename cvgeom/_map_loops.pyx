"""Turns floating-point maps into fixed-point ones."""

cimport numpy as cnp

from ._image cimport Image, image_of, pixel_at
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
