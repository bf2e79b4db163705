# Copies the taps of a warp's edge pixel, by the rules of the border, into a small square.

from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from cvgeom._core.loops.image cimport REPLICATE, Border, Image, border_index, clamp
from cvgeom._simd.sampling.samplers cimport kMostTaps
from cvgeom._warps.positions.frames cimport taps_before


# One axis of a source, of which `length` pixels from `start` on are at hand.
cdef struct SourceAxis:
    int size, start, length
    Border border


cdef inline bint find_taps(SourceAxis window, int whole, int taps, int* indices) noexcept nogil:
    """Counts them within the window, or -1 for the constant. False if the window lacks one."""
    cdef int first = whole - taps_before(taps), tap, index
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
    const Image* src, SourceAxis across, SourceAxis down, int x, int y, int taps, const uint8_t* colour,
    uint8_t* patch,
) noexcept nogil:
    """False if a window lacks one of the taps. A literal size makes each copy an instruction."""
    cdef int columns[kMostTaps]
    cdef int rows[kMostTaps]
    cdef int size = src.pixel_bytes
    if not (find_taps(across, x, taps, columns) and find_taps(down, y, taps, rows)):
        return False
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
