"""The functions that only move pixels: flips, quarter turns and borders."""

import numpy as np

from ._arguments import BORDERS, not_among, read_border, read_colour, read_integer
from ._arrays import (
    as_array,
    channels_of,
    check_image,
    copy_into,
    native,
    produce,
    read_image,
    shape_of,
)
from ._constants import (
    BORDER_CONSTANT,
    ROTATE_90_CLOCKWISE,
    ROTATE_90_COUNTERCLOCKWISE,
    ROTATE_180,
)
from ._errors import FAILED_ASSERTION, wrong
from ._moving import Mirror, Padder, Transposer, border_indices
from ._types import Array, ArrayLike, Colour
from ._versions import Family

PADDING_BORDERS = BORDERS[:-1]
_TURNS = ("ROTATE_90_CLOCKWISE", "ROTATE_180", "ROTATE_90_COUNTERCLOCKWISE")
_SIDES = ("top", "bottom", "left", "right")


def _flipped(image: Array, across: bool, down: bool, dst: object) -> Array:
    channels, rows = channels_of(image.shape), image[::-1] if down else image
    shape = shape_of(image.shape[1], image.shape[0], channels)
    fill = Mirror(channels * image.itemsize).run if across else copy_into
    return produce(fill, rows.reshape(shape), shape, dst)


def _transposed(image: Array, dst: object, upside_down: bool = False) -> Array:
    channels = channels_of(image.shape)
    shape = shape_of(image.shape[0], image.shape[1], channels)
    check_image("the result", shape, image.dtype)
    run = Transposer(channels * image.itemsize).run
    return produce(lambda src, out: run(src, out[::-1] if upside_down else out), image, shape, dst)


def turned(image: Array, quarters: int, dst: object) -> Array:
    """Counter-clockwise, by 0 to 3 quarter turns."""
    if quarters % 2 == 0:
        return _flipped(image, quarters == 2, quarters == 2, dst)
    return _transposed(image, dst, True) if quarters == 1 else _transposed(image[::-1], dst)


def padded(
    image: Array, margins: tuple[int, ...], border: int, colour: bytes, dst: object = None
) -> Array:
    top, bottom, left, right = margins
    height, width = image.shape[:2]
    shape = shape_of(left + width + right, top + height + bottom, channels_of(image.shape))
    check_image("the result", shape, image.dtype)

    def fill(src: Array, out: Array) -> None:
        Padder(width, left, top, right, border, colour).run(src, out)

    return produce(fill, image, shape, dst)


def _read_margin(value: object, name: str) -> int:
    margin = read_integer(value, name, 0)
    if margin < 0:
        raise wrong(name, value, "0 or more", FAILED_ASSERTION)
    return margin


def borderInterpolate(p: int, len: int, borderType: int) -> int:
    """Which pixel of a line stands at an index outside it. -1 stands for BORDER_CONSTANT's colour.

    Args:
        p: The index.
        len: The length of the line.
        borderType: A BORDER_ flag other than TRANSPARENT.

    Raises:
        error: `len` is not positive, a number is beyond 2**30, or the flag is unknown.

    Example:
        >>> [cv2.borderInterpolate(p, 3, cv2.BORDER_REFLECT_101) for p in range(-2, 5)]
        [2, 1, 0, 1, 2, 1, 0]
    """
    index, size = read_integer(p, "p"), read_integer(len, "len")
    border = read_border(borderType, "borderType", BORDER_CONSTANT, PADDING_BORDERS)
    if not 0 < size < 1 << 30:
        raise wrong("len", len, "at least 1 and under 2**30", FAILED_ASSERTION)
    if not -(1 << 31) <= index < (1 << 31) - 1:
        raise wrong("p", p, "within the range of int32", FAILED_ASSERTION)
    return int(border_indices(index, index + 1, size, border)[0])


class Layout(Family):
    def flip(self, src: ArrayLike | None, flipCode: int, dst: Array | None = None) -> Array:
        """Mirrors an image.

        Args:
            src: The image, of any numeric dtype or bool.
            flipCode: 0 swaps top and bottom, a positive number left and right, a negative one both.
            dst: An array to fill and return, if it has the result's shape and dtype.

        Raises:
            error: `src` is None or empty, or `flipCode` is not an integer.

        Example:
            >>> cv2.flip(np.uint8([[1, 2, 3]]), 1)
            array([[3, 2, 1]], dtype=uint8)
        """
        image, code = read_image(src, "src", self._rules), read_integer(flipCode, "flipCode", 0)
        return _flipped(image, code != 0, code <= 0, dst)

    def flipND(self, src: ArrayLike | None, axis: int, dst: Array | None = None) -> Array:
        """Reverses an array of any number of dimensions along one axis.

        Args:
            src: The array, of any numeric dtype or bool.
            axis: Negative ones count from the end. As in OpenCV they pass over the channels of an
                image, so -1 is its width, and 2 is the way to reverse its channels.
            dst: An array to fill and return, if it has the result's shape and dtype.

        Raises:
            error: `src` is None or empty, or has no such axis.

        Example:
            >>> cv2.flipND(np.uint8([[1, 2], [3, 4]]), 0)
            array([[3, 4],
                   [1, 2]], dtype=uint8)
        """
        array, which = as_array(src, "src"), read_integer(axis, "axis", 0)
        if not array.size:
            raise wrong("src", array, "an array with elements", FAILED_ASSERTION)
        if array.ndim == 1 and not self._rules.vector_is_row:
            array = array[:, None]
        is_image = array.ndim in (2, 3) and channels_of(array.shape) <= self._rules.most_channels
        counted = 2 if is_image else array.ndim
        if not -counted <= which < array.ndim:
            raise wrong("axis", axis, f"from {-counted} to {array.ndim - 1}", FAILED_ASSERTION)
        which += counted if which < 0 else 0
        if is_image and which < 2:
            return _flipped(read_image(array, "src", self._rules), which == 1, which == 0, dst)
        return produce(copy_into, np.flip(array, which), array.shape, dst, native(array.dtype))

    def rotate(self, src: ArrayLike | None, rotateCode: int, dst: Array | None = None) -> Array:
        """Turns an image by a quarter or a half. rotateBound takes any angle.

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
        image = read_image(src, "src", self._rules)
        code = read_integer(rotateCode, "rotateCode", ROTATE_90_CLOCKWISE)
        if code not in (ROTATE_90_CLOCKWISE, ROTATE_180, ROTATE_90_COUNTERCLOCKWISE):
            raise not_among("rotateCode", rotateCode, _TURNS)
        return turned(image, 3 - code, dst)

    def transpose(self, src: ArrayLike | None, dst: Array | None = None) -> Array:
        """Swaps an image's rows and columns.

        Args:
            src: The image, of any numeric dtype or bool.
            dst: An array to fill and return, if it has the result's shape and dtype.

        Raises:
            error: `src` is None or empty.

        Example:
            >>> cv2.transpose(np.uint8([[1], [2]]))
            array([[1, 2]], dtype=uint8)
        """
        return _transposed(read_image(src, "src", self._rules), dst)

    def copyMakeBorder(
        self,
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
            src: The image, of any numeric dtype or bool.
            top, bottom, left, right: The border's width on each side, in pixels.
            borderType: A BORDER_ flag other than TRANSPARENT.
            dst: An array to fill and return, if it has the result's shape and dtype.
            value: The colour of BORDER_CONSTANT. Channels that it leaves out are 0.

        Raises:
            error: `src` is None or empty, a width is negative, the flag is unknown, or the result
                is too large.

        Example:
            >>> cv2.copyMakeBorder(np.uint8([[1, 2, 3]]), 0, 0, 2, 1, cv2.BORDER_WRAP)
            array([[2, 3, 1, 2, 3, 1]], dtype=uint8)
        """
        image = read_image(src, "src", self._rules)
        margins = tuple(map(_read_margin, (top, bottom, left, right), _SIDES))
        border = read_border(borderType, "borderType", BORDER_CONSTANT, PADDING_BORDERS)
        colour = read_colour(value, "value", image.dtype, channels_of(image.shape))
        return padded(image, margins, border, colour, dst)
