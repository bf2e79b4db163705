# These functions place an image in its blob, and map boxes back from the blob to the image. Both
# use float32 where OpenCV does, so that they round as it does.

cimport numpy as cnp
from libc.math cimport floor, rint, trunc
from libc.stdint cimport INT32_MAX, INT32_MIN, int32_t

cdef enum PaddingMode:
    STRETCH, CROP, LETTERBOX


# An image is resized to width x height, by `factor`, and has its corner at (left, top) of the blob.
cdef struct Framing:
    float factor
    double width, height, left, top


cdef Framing framing_of(
    PaddingMode padding, int width, int height, int blob_width, int blob_height
) noexcept:
    cdef float x_scale = <float>blob_width / <float>width
    cdef float y_scale = <float>blob_height / <float>height
    cdef Framing framing = Framing(0, blob_width, blob_height, 0, 0)
    if padding == STRETCH or (width == blob_width and height == blob_height):
        return framing
    if padding == CROP:
        framing.factor = max(x_scale, y_scale)
        framing.width = max(rint(<double>width * framing.factor), framing.width)
        framing.height = max(rint(<double>height * framing.factor), framing.height)
    else:
        framing.factor = min(x_scale, y_scale)
        framing.width = max(1.0, min(floor(<float>width * framing.factor), framing.width))
        framing.height = max(1.0, min(floor(<float>height * framing.factor), framing.height))
    framing.left = trunc((blob_width - framing.width) / 2)
    framing.top = trunc((blob_height - framing.height) / 2)
    return framing


cdef double crop_factor(PaddingMode padding, Framing framing, int width, int height) noexcept:
    """Returns the factor by which a crop is resized, or 0 if the image is resized to a size.

    That includes a crop that float32 has left a pixel short.
    """
    cdef double factor = framing.factor if padding == CROP else 0
    if rint(width * factor) == framing.width and rint(height * factor) == framing.height:
        return factor
    return 0


def matrix_to_blob(int padding, int width, int height, int blob_width, int blob_height):
    """Returns the rows of the 3x3 matrix that takes a point of the image to the blob."""
    cdef Framing framing = framing_of(<PaddingMode>padding, width, height, blob_width, blob_height)
    cdef double factor = crop_factor(<PaddingMode>padding, framing, width, height)
    cdef double x = factor or framing.width / width, y = factor or framing.height / height
    return [x, 0, (x - 1) / 2 + framing.left], [0, y, (y - 1) / 2 + framing.top], [0, 0, 1]


def boxes_in_image(cnp.ndarray boxes not None, int padding, image_size, blob_size):
    """Returns int32 boxes in the image, from contiguous float64 rows of (x, y, width, height).

    No value may be NaN.
    """
    cdef int sides[2]
    cdef int blob_sides[2]
    sides, blob_sides = image_size, blob_size
    cdef Framing framing = framing_of(
        <PaddingMode>padding, sides[0], sides[1], blob_sides[0], blob_sides[1]
    )
    cdef cnp.ndarray result = cnp.PyArray_EMPTY(2, cnp.PyArray_DIMS(boxes), cnp.NPY_INT32, 0)
    cdef const double* given = <const double*>cnp.PyArray_DATA(boxes)
    cdef int32_t* out = <int32_t*>cnp.PyArray_DATA(result)
    cdef bint is_same = sides[0] == blob_sides[0] and sides[1] == blob_sides[1]
    cdef float side, blob_side
    cdef double value
    cdef Py_ssize_t i
    for i in range(cnp.PyArray_SIZE(boxes)):
        value, side, blob_side = given[i], sides[i & 1], blob_sides[i & 1]
        if is_same:
            pass
        elif padding == STRETCH:
            value = <float>value * side / blob_side
        elif i & 2:
            value = <float>value / framing.factor
        elif padding == CROP:
            value = (value + 0.5 * <float>(side * framing.factor - blob_side)) / framing.factor
        else:
            value = <float>(value - (framing.top if i & 1 else framing.left)) / framing.factor
        out[i] = <int32_t>max(<double>INT32_MIN, min(value, <double>INT32_MAX))
    return result
