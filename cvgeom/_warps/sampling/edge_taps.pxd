# An edge pixel of a warp has taps that cannot be read in place. These functions copy them, by the
# rules of the border, into a small square called a patch.

from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from cvgeom._core.loops.image cimport REPLICATE, Border, Image, border_index, clamp
from cvgeom._simd.sampling.samplers cimport kMaxTaps
from cvgeom._warps.positions.frames cimport taps_before


# This is one axis of the source, whose window has `length` pixels from `start` on.
cdef struct SourceAxis:
    int size, start, length
    Border border


cdef inline bint find_taps(SourceAxis window, int integer, int taps, int* indices) noexcept nogil:
    """Lists the taps' indices in the window, with -1 for the constant border.

    Returns False if the window lacks one of them.
    """
    cdef int first = integer - taps_before(taps), tap, index
    if window.start <= first <= window.start + window.length - taps:
        for tap in range(taps):
            indices[tap] = first - window.start + tap
        return True
    if window.border == REPLICATE and window.length == window.size:
        for tap in range(taps):
            indices[tap] = <int>clamp(first + tap, 0, window.size - 1)
        return True
    for tap in range(taps):
        index = border_index(first + tap, window.size, window.border)
        if index >= 0:
            index += window.size - window.start if index < window.start else -window.start
            if index >= window.length:
                return False
        indices[tap] = index
    return True


cdef inline void copy_square(
    const Image* src, const int* columns, const int* rows, int taps, Py_ssize_t size,
    const uint8_t* colour, uint8_t* patch,
) noexcept nogil:
    cdef bint has_constant = (columns[0] | columns[taps - 1] | rows[0] | rows[taps - 1]) < 0
    cdef const uint8_t* line
    cdef int row, tap
    for row in range(taps):
        line = src.data + max(rows[row], 0) * src.stride
        for tap in range(taps):
            if has_constant and (rows[row] | columns[tap]) < 0:
                memcpy(patch, colour, size)
            else:
                memcpy(patch, line + columns[tap] * size, size)
            patch += size


cdef inline bint fill_patch(
    const Image* src, SourceAxis x_axis, SourceAxis y_axis, int x, int y, int taps,
    const uint8_t* colour, uint8_t* patch,
) noexcept nogil:
    """Copies the taps of position (x, y) into `patch`. Returns False if the window lacks one."""
    cdef int columns[kMaxTaps]
    cdef int rows[kMaxTaps]
    cdef int size = src.pixel_bytes
    if not (find_taps(x_axis, x, taps, columns) and find_taps(y_axis, y, taps, rows)):
        return False
    # With a literal size, each copy compiles to plain moves and not to a call.
    if size == 1:
        copy_square(src, columns, rows, taps, 1, colour, patch)
    elif size == 2:
        copy_square(src, columns, rows, taps, 2, colour, patch)
    elif size == 3:
        copy_square(src, columns, rows, taps, 3, colour, patch)
    elif size == 4:
        copy_square(src, columns, rows, taps, 4, colour, patch)
    elif size == 12:
        copy_square(src, columns, rows, taps, 12, colour, patch)
    else:
        copy_square(src, columns, rows, taps, size, colour, patch)
    return True
