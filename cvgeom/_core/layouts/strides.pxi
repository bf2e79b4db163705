# Tells whether the loops can use an array as it lies in memory.

cimport numpy as cnp


cpdef bint is_ordinary(cnp.ndarray array) noexcept:
    """Returns whether an array needs neither the full checks nor a copy, as most images."""
    return is_plain_image(array) and is_readable(array)


cdef bint is_plain_image(cnp.ndarray array) noexcept:
    """Returns whether an array of any layout holds plain numbers, and is well within all limits."""
    cdef const cnp.npy_intp* sides = cnp.PyArray_DIMS(array)
    return (
        2 <= cnp.PyArray_NDIM(array) <= 3
        and cnp.PyArray_ISNUMBER(array)
        and 0 < cnp.PyArray_SIZE(array) <= 1 << 25
        and cnp.PyArray_ISNOTSWAPPED(array)
        and not (
            cnp.PyArray_NDIM(array) == 3 and has_channels_first(sides[0], sides[1], sides[2])
        )
    )


cpdef bint has_channels_first(Py_ssize_t first, Py_ssize_t second, Py_ssize_t third) noexcept:
    """Returns whether a shape is far likelier (channels, height, width) than channels last.

    A few rows of a hyperspectral cube, or of a network's features, are seldom near to square.
    """
    cdef Py_ssize_t shorter = min(second, third)
    if first <= 4:
        return shorter >= 16
    return first <= 32 and shorter >= max(64, 4 * first) and (
        shorter >= 512 or max(second, third) <= 2 * shorter
    )


cpdef bint is_readable(cnp.ndarray array) noexcept:
    """Returns whether a 2-D or 3-D array has contiguous, aligned rows in native byte order."""
    cdef Py_ssize_t step = cnp.PyArray_ITEMSIZE(array)
    cdef int axis
    for axis in range(cnp.PyArray_NDIM(array) - 1, 0, -1):
        if cnp.PyArray_DIM(array, axis) > 1 and cnp.PyArray_STRIDE(array, axis) != step:
            return False
        step *= cnp.PyArray_DIM(array, axis)
    return cnp.PyArray_ISALIGNED(array) and cnp.PyArray_ISNOTSWAPPED(array)


cpdef bint is_fillable(cnp.ndarray array) noexcept:
    """Returns whether the loops can write to an array: it is readable, and no rows overlap."""
    cdef Py_ssize_t height = cnp.PyArray_DIM(array, 0)
    return is_readable(array) and (
        height == 1 or abs(cnp.PyArray_STRIDE(array, 0)) >= cnp.PyArray_NBYTES(array) // height
    )


cdef bint has_reversed_channels(cnp.ndarray array) noexcept:
    """Returns whether an array is `image[..., ::-1]` of 3-byte pixels, as from BGR to RGB."""
    return (
        cnp.PyArray_NDIM(array) == 3
        and cnp.PyArray_ITEMSIZE(array) == 1
        and cnp.PyArray_DIM(array, 2) == cnp.PyArray_STRIDE(array, 1) == 3
        and cnp.PyArray_STRIDE(array, 2) == -1
    )
