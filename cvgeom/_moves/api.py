"""flip, flipND, rotate, transpose, transposeND, copyMakeBorder and borderInterpolate."""

from collections.abc import Callable, Sequence
from typing import Any, overload

from .._core.public import RULES, Declared, enters, public
from .._core.reading.arrays import read_image
from .._core.types import Array, ArrayLike, Colour
from .compiled import (
    flipped_by_code,
    flipped_image_along,
    interpolated_border,
    reordered_image,
    rotated_by_code,
    transposed,
    transposed_image,
    with_border,
)
from .volumes import flipped_along, is_order, reordered


def _shown_as(signature: str) -> Callable[[Declared], Declared]:
    """Sets the signature that help() shows, for a function whose overloads do not fit in one."""

    def mark(function: Declared) -> Declared:
        vars(function)["__text_signature__"] = signature
        return function

    return mark


@public
@enters(flipped_by_code)
def flip(src: ArrayLike | None, flipCode: int, dst: Array | None = None) -> Array:
    """Mirrors an image.

    Args:
        src: The image, of any numeric dtype or bool.
        flipCode: 0 swaps top and bottom, a positive number left and right, a negative one both.
        dst: An array to fill and return, if it has the result's shape and dtype.

    Raises:
        error: `src` is None, or in cvgeom.v4 empty, or `flipCode` is not an integer.

    Example:
        >>> cv2.flip(np.uint8([[1, 2, 3]]), 1)
        array([[3, 2, 1]], dtype=uint8)
    """
    return flipped_by_code(src, flipCode, dst, RULES)


@public
@enters(flipped_image_along, takes_rules=False)
def flipND(src: ArrayLike | None, axis: int, dst: Array | None = None) -> Array:
    """Reverses an array of any number of dimensions along one axis.

    Args:
        src: The array, of any numeric dtype or bool.
        axis: Negative ones count from the end. As in OpenCV they pass over the channels of an
            image, so -1 is its width, and 2 is the way to reverse its channels. A cv2.Mat has
            channels only if its `wrap_channels` says so.
        dst: An array to fill and return, if it has the result's shape and dtype.

    Raises:
        error: `src` is None, or in cvgeom.v4 empty, or has no such axis.

    Example:
        >>> cv2.flipND(np.uint8([[1, 2], [3, 4]]), 0)
        array([[3, 4],
               [1, 2]], dtype=uint8)
    """
    result = flipped_image_along(src, axis, dst)
    return flipped_along(src, axis, dst, RULES) if result is None else result


@public
@enters(rotated_by_code)
def rotate(src: ArrayLike | None, rotateCode: int, dst: Array | None = None) -> Array:
    """Rotates an image by 90, 180 or 270 degrees. rotateBound takes any angle.

    Args:
        src: The image, of any numeric dtype or bool.
        rotateCode: ROTATE_90_CLOCKWISE, ROTATE_180 or ROTATE_90_COUNTERCLOCKWISE.
        dst: An array to fill and return, if it has the result's shape and dtype.

    Raises:
        error: `src` is None or empty, or the code is unknown.

    Example:
        >>> cv2.rotate(np.uint8([[1], [2]]), cv2.ROTATE_90_CLOCKWISE)
        array([[2, 1]], dtype=uint8)
    """
    return rotated_by_code(src, rotateCode, dst, RULES)


@overload
def transpose(src: ArrayLike | None, dst: Array | None = None) -> Array: ...
@overload
def transpose(src: ArrayLike | None, order: Sequence[int], dst: Array | None = None) -> Array: ...
@public
@enters(transposed_image)
@_shown_as("(src, dst=None, *, order=None)")
def transpose(src: Any, *rest: Any, dst: Any = None, order: Any = None) -> Array:
    """Swaps an image's rows and columns. transpose(src, order, dst) is transposeND.

    Args:
        src: The image, of any numeric dtype or bool.
        dst: An array to fill and return, if it has the result's shape and dtype.
        order: As for transposeND. As in OpenCV, a tuple of two after `src` is taken for a `dst`
            unless one follows, so give an image's order as a list.

    Raises:
        error: `src` is None or empty.

    Example:
        >>> cv2.transpose(np.uint8([[1], [2]]))
        array([[1, 2]], dtype=uint8)
    """
    if not rest and (result := transposed_image(src, dst, order, RULES)) is not None:
        return result
    given = list(rest)
    if given and order is None and (given[1:] or dst is not None or is_order(given[0], src)):
        order = given.pop(0)
    if len(given) + (dst is not None) > 1:
        raise TypeError("transpose() takes at most src, order and dst, each once")
    dst = given[0] if given else dst
    if order is not None:
        return reordered(src, order, dst, RULES)
    if isinstance(dst, tuple) and dst == (1, 0):  # This order is the plain transpose.
        dst = None
    return transposed(read_image(src, "src", RULES), dst)


@public
@enters(reordered_image, takes_rules=False)
def transposeND(src: ArrayLike | None, order: Sequence[int], dst: Array | None = None) -> Array:
    """Puts the axes of an array of any number of dimensions in another order.

    Args:
        src: The array, of any numeric dtype or bool.
        order: For each axis of the result, which one of `src` it is. Two axes will do for an
            image with channels, which then stay last.
        dst: An array to fill and return, if it has the result's shape and dtype.

    Raises:
        error: `src` is None, or in cvgeom.v4 empty, or `order` is not each of its axes once.

    Example:
        >>> cv2.transposeND(np.zeros((1, 480, 640, 3), np.uint8), (0, 3, 1, 2)).shape
        (1, 3, 480, 640)
    """
    result = reordered_image(src, order, dst)
    return reordered(src, order, dst, RULES) if result is None else result


@public
@enters(with_border)
def copyMakeBorder(
    src: ArrayLike | None,
    top: int,
    bottom: int,
    left: int,
    right: int,
    borderType: int,
    dst: Array | None = None,
    value: Colour | None = None,
) -> Array:
    """Puts a border around an image.

    Args:
        src: The image, of any numeric dtype or bool. cvgeom.v4 also puts a constant border
            around an empty one.
        top, bottom, left, right: The border's width on each side, in pixels.
        borderType: A BORDER_ flag other than TRANSPARENT.
        dst: An array to fill and return, if it has the result's shape and dtype.
        value: The colour of BORDER_CONSTANT. Channels that it leaves out are 0.

    Raises:
        error: `src` is None or empty, a width is negative, the flag is unknown, or the result
            is empty or too large.

    Example:
        >>> cv2.copyMakeBorder(np.uint8([[1, 2, 3]]), 0, 0, 2, 1, cv2.BORDER_WRAP)
        array([[2, 3, 1, 2, 3, 1]], dtype=uint8)
    """
    return with_border(src, top, bottom, left, right, borderType, dst, value, RULES)


@public
@enters(interpolated_border, takes_rules=False)
def borderInterpolate(p: int, len: int, borderType: int) -> int:
    """Returns the pixel of a row or column that a border repeats at an index outside it.

    It returns -1 where BORDER_CONSTANT shows its colour.

    Args:
        p: The index.
        len: The length of the row or column.
        borderType: A BORDER_ flag other than TRANSPARENT.

    Raises:
        error: `len` is not positive or not under 2**30, `p` is beyond int32, or the flag is
            unknown.

    Example:
        >>> [cv2.borderInterpolate(p, 3, cv2.BORDER_REFLECT_101) for p in range(-2, 5)]
        [2, 1, 0, 1, 2, 1, 0]
    """
    return interpolated_border(p, len, borderType)
