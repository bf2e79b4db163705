# These functions read the arguments of the flips, rotations and borders, and run their engines.

cimport numpy as cnp
from libc.stdint cimport INT32_MAX, INT32_MIN

from cvgeom._core.compiled cimport new_transposer
from cvgeom._core.loops.image cimport CONSTANT, Border, border_index, channels_in
from cvgeom._core.reading.compiled cimport (
    Size, border_from, check_result, colour_from, deliver, image_from, integer_from, plain_image,
)

import numpy as np

from cvgeom._core.errors import FAILED_ASSERTION, wrong
from cvgeom._core.reading.arguments import BORDERS, not_among, read_integer, without_channel
from cvgeom._core.reading.arrays import copy_into, native, produce, shape_of

cdef tuple PADDING_BORDERS = BORDERS[:len(BORDERS) - 1]
ROTATE_CODES = ("ROTATE_90_CLOCKWISE", "ROTATE_180", "ROTATE_90_COUNTERCLOCKWISE")


cdef bint is_empty_image(src) noexcept:
    return (
        cnp.PyArray_Check(src)
        and cnp.PyArray_ISNUMBER(src)
        and 2 <= cnp.PyArray_NDIM(src) <= 3
        and not (cnp.PyArray_DIM(src, 0) and cnp.PyArray_DIM(src, 1))
    )


cdef int pixel_bytes_of(cnp.ndarray image) noexcept:
    return channels_in(image) * <int>cnp.PyArray_ITEMSIZE(image)


cpdef flipped(cnp.ndarray image, bint horizontally, bint vertically, dst):
    cdef Size size = Size(cnp.PyArray_DIM(image, 1), cnp.PyArray_DIM(image, 0))
    engine = new_flipper(pixel_bytes_of(image), horizontally, vertically)
    return deliver(engine, image, size, channels_in(image), image.descr, dst)


cpdef transposed(cnp.ndarray image, dst, int quarters=0):
    """Transposes an image. With `quarters` of 1 or 3 it also flips it, as `rotated` needs."""
    cdef Size size = Size(cnp.PyArray_DIM(image, 0), cnp.PyArray_DIM(image, 1))
    check_result(size, channels_in(image), image.descr)
    engine = new_transposer(pixel_bytes_of(image), quarters == 3, quarters == 1)
    return deliver(engine, image, size, channels_in(image), image.descr, dst)


cpdef rotated(cnp.ndarray image, int quarters, dst):
    """Rotates an image counter-clockwise by `quarters` times 90 degrees, from 0 to 3."""
    if quarters % 2:
        return transposed(image, dst, quarters)
    return flipped(image, quarters == 2, quarters == 2, dst)


def flipped_by_code(src, flipCode, dst, rules):
    cdef long long code = integer_from(flipCode, "flipCode", 0)
    if is_empty_image(src) and rules.keeps_empty:
        return np.empty(without_channel(src).shape, native(src.dtype))
    return flipped(image_from(src, "src", rules), code != 0, code <= 0, dst)


cdef cnp.ndarray image_of_two_axes(src):
    """Returns a usual image that OpenCV would not read as a volume, and else None."""
    cdef bint has_few_channels = cnp.PyArray_CheckExact(src) and channels_in(src) <= 128
    return plain_image(src) if has_few_channels else None


def flipped_image_along(src, axis, dst):
    """Runs flipND on the rows or the columns of a usual image. Any other call gives None."""
    if type(axis) is not int or not 0 <= axis <= 1 or (image := image_of_two_axes(src)) is None:
        return None
    return flipped(image, axis == 1, axis == 0, dst)


def reordered_image(src, order, dst):
    """Runs transposeND if it is the transpose of a usual image. Any other call gives None."""
    if type(order) not in (list, tuple) or len(order) != 2:
        return None
    if not (type(order[0]) is type(order[1]) is int and order[0] == 1 and order[1] == 0):
        return None
    image = image_of_two_axes(src)
    return None if image is None else transposed(image, dst)


def transposed_image(src, dst, order, rules):
    """Runs transpose, or returns None if an argument may be an order of axes."""
    if order is not None or isinstance(dst, tuple):
        return None
    return transposed(image_from(src, "src", rules), dst)


def rotated_by_code(src, rotateCode, dst, rules):
    cdef cnp.ndarray image = image_from(src, "src", rules)
    cdef long long code = integer_from(rotateCode, "rotateCode", 0)
    if not 0 <= code <= 2:
        raise not_among("rotateCode", rotateCode, ROTATE_CODES)
    return rotated(image, 3 - <int>code, dst)


cdef double margin_from(value, str name) except -1:
    """Returns a border's width as a double, so that the result's size cannot overflow."""
    cdef long long margin = integer_from(value, name, 0)
    if margin < 0:
        raise wrong(name, value, "0 or more", FAILED_ASSERTION)
    if margin < 1LL << 62:
        return <double>margin
    return min(read_integer(value, name), 1e300)  # check_result will report this size.


def with_border(src, top, bottom, left, right, borderType, dst, value, rules):
    cdef double above = margin_from(top, "top"), below = margin_from(bottom, "bottom")
    cdef double before = margin_from(left, "left"), after = margin_from(right, "right")
    cdef int border = border_from(borderType, "borderType", CONSTANT, PADDING_BORDERS)
    # OpenCV 4 pads an empty image with a constant border, and the result is all border.
    cdef bint is_all_border = is_empty_image(src) and border == CONSTANT and rules.pads_empty
    cdef cnp.ndarray image = src if is_all_border else image_from(src, "src", rules)
    cdef cnp.dtype dtype = native(image.descr) if is_all_border else image.descr
    cdef int channels = channels_in(image)
    cdef Size size = Size(
        before + cnp.PyArray_DIM(image, 1) + after, above + cnp.PyArray_DIM(image, 0) + below
    )
    check_result(size, channels, dtype)
    cdef bytes colour = colour_from(value, "value", dtype, channels, rules)
    if is_all_border:
        shape = shape_of(int(size.width), int(size.height), channels)
        return produce(copy_into, np.frombuffer(colour, dtype), shape, dst)
    plan = plan_border(<int>before, <int>above, border, colour)
    return deliver(plan, image, size, channels, dtype, dst)


def interpolated_border(p, length, borderType):
    cdef long long index = integer_from(p, "p", 0), size = integer_from(length, "len", None)
    cdef int border = border_from(borderType, "borderType", CONSTANT, PADDING_BORDERS)
    if not 0 < size < 1 << 30:
        raise wrong("len", length, "at least 1 and under 2**30", FAILED_ASSERTION)
    if not INT32_MIN <= index < INT32_MAX:
        raise wrong("p", p, "within the range of int32", FAILED_ASSERTION)
    return border_index(<int>index, <int>size, <Border>border)


def padded(cnp.ndarray image, int rows, int border):
    """Returns the image with a border of `rows` rows above it and below it."""
    cdef Size size = Size(image.shape[1], image.shape[0] + 2 * rows)
    check_result(size, channels_in(image), image.descr)
    plan = plan_border(0, rows, border, bytes(pixel_bytes_of(image)))
    return deliver(plan, image, size, channels_in(image), image.descr, None)
