# An edge pixel of a warp has taps that cannot be read in place. These functions copy them, by the
# rules of the border, into a small square called a patch.

from libc.stdint cimport int32_t, uint8_t

from cvgeom._core.loops.image cimport CONSTANT, REPLICATE, Border, Image, border_index
from cvgeom._simd.basics cimport copy_few
from cvgeom._simd.sampling.samplers cimport kMaxTaps
from cvgeom._warps.positions.frames cimport taps_before


# Patches are copied from this window of a source of `width` x `height` pixels.
cdef struct PatchSource:
    const Image* window
    int width, height, taps
    Border x_border, y_border


cdef inline bint find_taps(
    int size, int start, int length, Border border, int integer, int taps, int* indices
) noexcept nogil:
    """Lists the taps' indices along one axis of a window, with -1 for the constant border.

    Returns False if the window lacks one of them.
    """
    cdef int first = integer - taps_before(taps), tap, index
    for tap in range(taps):
        index = border_index(first + tap, size, border)
        if index >= 0:
            index += size - start if index < start else -start
            if index >= length:
                return False
        indices[tap] = index
    return True


cdef inline bint find_square(
    const PatchSource* source, int x, int y, int* columns, int* rows
) noexcept nogil:
    cdef const Image* window = source.window
    return find_taps(
        source.width, window.left, window.width, source.x_border, x, source.taps, columns
    ) and find_taps(
        source.height, window.top, window.height, source.y_border, y, source.taps, rows
    )


cdef inline bint has_taps(const PatchSource* source, int x, int y) noexcept nogil:
    """Returns whether the window has all the taps of position (x, y)."""
    cdef int columns[kMaxTaps]
    cdef int rows[kMaxTaps]
    return find_square(source, x, y, columns, rows)


cdef inline void find_in_whole(
    int size, Border border, int integer, int taps, int* indices
) noexcept nogil:
    """Does what `find_taps` does, for the whole source. The usual borders take no branch."""
    cdef int first = integer - taps_before(taps), tap
    if border == CONSTANT:
        for tap in range(taps):
            indices[tap] = first + tap | -(<unsigned int>(first + tap) >= <unsigned int>size)
    elif border == REPLICATE:
        for tap in range(taps):
            indices[tap] = max(min(first + tap, size - 1), 0)
    else:
        for tap in range(taps):
            indices[tap] = border_index(first + tap, size, border)


cdef inline void copy_square(
    const Image* src, const int* columns, const int* rows, int taps, Py_ssize_t size,
    const uint8_t* colour, uint8_t* patch,
) noexcept nogil:
    # No step between two columns is over 1, so these ends mean that all the steps are 1.
    cdef bint is_run = taps > 2 and columns[0] >= 0 and columns[taps - 1] == columns[0] + taps - 1
    cdef const uint8_t* line
    cdef int row, tap
    for row in range(taps):
        line = src.data + max(rows[row], 0) * src.stride
        if is_run and rows[row] >= 0:
            copy_few(patch, line + columns[0] * size, taps * size)
        else:
            for tap in range(taps):
                copy_few(
                    patch + tap * size,
                    colour if (rows[row] | columns[tap]) < 0 else line + columns[tap] * size, size,
                )
        patch += taps * size


cdef inline bint fill_patch(
    const PatchSource* source, int x, int y, const uint8_t* colour, uint8_t* patch
) noexcept nogil:
    """Copies the taps of position (x, y) into `patch`. Returns False if the window lacks one."""
    cdef int columns[kMaxTaps]
    cdef int rows[kMaxTaps]
    if not find_square(source, x, y, columns, rows):
        return False
    copy_square(source.window, columns, rows, source.taps, source.window.pixel_bytes, colour, patch)
    return True


# This lists the positions of patches that follow one another in memory.
cdef struct PatchList:
    int count
    const int32_t* x
    const int32_t* y
    const uint8_t** colours  # Each patch has its own pixel for the constant border.
    const uint8_t** layers  # Each reads a window that starts here, if the source is whole.
    uint8_t* out


cdef inline void fill_as(
    PatchSource source, PatchList patches, int taps, Py_ssize_t size
) noexcept nogil:
    cdef int columns[kMaxTaps]
    cdef int rows[kMaxTaps]
    cdef Image src = source.window[0]
    cdef Py_ssize_t i
    for i in range(patches.count):
        src.data = <uint8_t*>patches.layers[i]
        find_in_whole(source.width, source.x_border, patches.x[i], taps, columns)
        find_in_whole(source.height, source.y_border, patches.y[i], taps, rows)
        copy_square(
            &src, columns, rows, taps, size, patches.colours[i],
            patches.out + i * taps * taps * size,
        )


cdef inline void fill_by_size(
    const PatchSource* source, const PatchList* patches, int taps
) noexcept nogil:
    cdef int size = source.window.pixel_bytes
    if size == 1:
        fill_as(source[0], patches[0], taps, 1)
    elif size == 3:
        fill_as(source[0], patches[0], taps, 3)
    elif size == 4:
        fill_as(source[0], patches[0], taps, 4)
    else:
        fill_as(source[0], patches[0], taps, size)


cdef inline void fill_patches(
    const PatchSource* source, const PatchList* patches, bint is_whole
) noexcept nogil:
    """Fills a list of patches, all of whose taps the window must have.

    With literal counts and sizes, the loops are unrolled and each copy is a plain move.
    """
    cdef Py_ssize_t size = source.window.pixel_bytes, square = source.taps * source.taps, i
    if not is_whole:
        for i in range(patches.count):
            fill_patch(
                source, patches.x[i], patches.y[i], patches.colours[i],
                patches.out + i * square * size,
            )
    elif source.taps == 2:
        fill_by_size(source, patches, 2)
    elif source.taps == 4:
        fill_by_size(source, patches, 4)
    else:
        fill_as(source[0], patches[0], source.taps, size)
