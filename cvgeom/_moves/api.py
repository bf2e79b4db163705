"""The functions that only move pixels: flips, quarter turns and borders."""

from collections.abc import Sequence
from typing import Any, TypeGuard, overload

import numpy as np

from ._arguments import BORDERS, not_among, read_border, read_integer, without_channel
from ._arrays import (
    as_array,
    channels_of,
    check_image,
    copy_into,
    native,
    produce,
    read_array,
    read_image,
    shape_of,
)
from ._colours import read_colour
from ._constants import (
    BORDER_CONSTANT,
    ROTATE_90_CLOCKWISE,
    ROTATE_90_COUNTERCLOCKWISE,
    ROTATE_180,
)
from ._errors import FAILED_ASSERTION, error, wrong
from ._moving import Mirror, Padder, Transposer, border_indices
from ._types import Array, ArrayLike, Colour, Shape
from ._versions import Family, Rules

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


def _padded_shape(image: Array, margins: tuple[int, ...]) -> Shape:
    top, bottom, left, right = margins
    height, width = image.shape[:2]
    shape = shape_of(left + width + right, top + height + bottom, channels_of(image.shape))
    check_image("the result", shape, image.dtype)
    return shape


def padded(
    image: Array, margins: tuple[int, ...], border: int, colour: bytes, dst: object = None
) -> Array:
    shape, (top, _, left, right) = _padded_shape(image, margins), margins

    def fill(src: Array, out: Array) -> None:
        Padder(image.shape[1], left, top, right, border, colour).run(src, out)

    return produce(fill, image, shape, dst)


def _read_volume(src: object, rules: Rules) -> Array:
    """An array of any number of dimensions."""
    array = as_array(src, "src")
    if not (array.size or rules.keeps_empty):
        raise wrong("src", array, "an array with elements", FAILED_ASSERTION)
    return array[:, None] if array.ndim == 1 and not rules.vector_is_row else array


def _copied(view: Array, dst: object) -> Array:
    if not view.size:
        return np.empty(view.shape, native(view.dtype))
    return produce(copy_into, view, view.shape, dst, native(view.dtype))


def _is_empty_image(src: object) -> TypeGuard[Array]:
    return isinstance(src, np.ndarray) and src.ndim in (2, 3) and 0 in src.shape[:2]


def _is_order(second: object, src: object) -> bool:
    """Whether transpose's second argument is an order. To OpenCV a tuple is a dst, if it can be."""
    if isinstance(second, np.ndarray):
        return second.ndim == 1 and second.dtype == np.int64
    if isinstance(second, tuple):
        return len(second) > 2 or getattr(src, "ndim", 2) > 3
    return isinstance(second, list | range)


def _read_order(order: Any, dimensions: int) -> list[int]:
    counts = (2, 3) if dimensions == 3 else (dimensions,)
    try:
        axes = [read_integer(axis, "order", 0) for axis in order]
        if len(axes) in counts and sorted(axes) == list(range(len(axes))):
            return axes
    except (TypeError, error):
        pass
    wanted = f"the axes from 0 to {dimensions - 1}, each once"
    raise wrong("order", order, wanted, FAILED_ASSERTION)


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
    index, size = read_integer(p, "p", 0), read_integer(len, "len")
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
            error: `src` is None, or in cvgeom.v4 empty, or `flipCode` is not an integer.

        Example:
            >>> cv2.flip(np.uint8([[1, 2, 3]]), 1)
            array([[3, 2, 1]], dtype=uint8)
        """
        code = read_integer(flipCode, "flipCode", 0)
        if self._rules.keeps_empty and _is_empty_image(src):
            return _copied(without_channel(as_array(src, "src")), dst)
        return _flipped(read_image(src, "src", self._rules), code != 0, code <= 0, dst)

    def flipND(self, src: ArrayLike | None, axis: int, dst: Array | None = None) -> Array:
        """Reverses an array of any number of dimensions along one axis.

        Args:
            src: The array, of any numeric dtype or bool.
            axis: Negative ones count from the end. As in OpenCV they pass over the channels of an
                image, so -1 is its width, and 2 is the way to reverse its channels.
            dst: An array to fill and return, if it has the result's shape and dtype.

        Raises:
            error: `src` is None, or in cvgeom.v4 empty, or has no such axis.

        Example:
            >>> cv2.flipND(np.uint8([[1, 2], [3, 4]]), 0)
            array([[3, 4],
                   [1, 2]], dtype=uint8)
        """
        array, which = _read_volume(src, self._rules), read_integer(axis, "axis", 0)
        is_image = array.ndim in (2, 3) and channels_of(array.shape) <= self._rules.most_channels
        counted = 2 if is_image else array.ndim
        if not -counted <= which < array.ndim:
            raise wrong("axis", axis, f"from {-counted} to {array.ndim - 1}", FAILED_ASSERTION)
        which += counted if which < 0 else 0
        if is_image and which < 2 and array.size:
            return _flipped(read_array(array, "src", self._rules), which == 1, which == 0, dst)
        return _copied(np.flip(array, which), dst)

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

    @overload
    def transpose(self, src: ArrayLike | None, dst: Array | None = None) -> Array: ...
    @overload
    def transpose(
        self, src: ArrayLike | None, order: Sequence[int], dst: Array | None = None
    ) -> Array: ...
    def transpose(self, src: Any, *rest: Any, dst: Any = None, order: Any = None) -> Array:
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
        given = list(rest)
        if given and order is None and (given[1:] or dst is not None or _is_order(given[0], src)):
            order = given.pop(0)
        if len(given) + (dst is not None) > 1:
            raise TypeError("transpose() takes at most src, order and dst, each once")
        dst = given[0] if given else dst
        if order is not None:
            return self._reordered(src, order, dst)
        if isinstance(dst, tuple) and dst == (1, 0):  # it asks for what is done anyway
            dst = None
        return _transposed(read_image(src, "src", self._rules), dst)

    # Python has no signature for OpenCV's two overloads, so this is the one that help() shows.
    vars(transpose)["__text_signature__"] = "($self, src, dst=None, *, order=None)"

    def transposeND(
        self, src: ArrayLike | None, order: Sequence[int], dst: Array | None = None
    ) -> Array:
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
        return self._reordered(src, order, dst)

    def _reordered(self, src: object, order: object, dst: object) -> Array:
        array = _read_volume(src, self._rules)
        axes = _read_order(order, array.ndim)
        if axes == [1, 0] and array.size:
            return _transposed(read_array(array, "src", self._rules), dst)
        if len(axes) == 2:
            return _copied(without_channel(array).swapaxes(0, axes[0]), dst)
        return _copied(array.transpose(axes), dst)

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
        margins = tuple(map(_read_margin, (top, bottom, left, right), _SIDES))
        border = read_border(borderType, "borderType", BORDER_CONSTANT, PADDING_BORDERS)
        # Around no pixels, a constant border is still a picture.
        is_all_border = (
            self._rules.pads_empty and border == BORDER_CONSTANT and _is_empty_image(src)
        )
        image = as_array(src, "src") if is_all_border else read_image(src, "src", self._rules)
        dtype, channels = native(image.dtype), channels_of(image.shape)
        colour = read_colour(value, "value", dtype, channels, self._rules)
        if not is_all_border:
            return padded(image, margins, border, colour, dst)
        shape = _padded_shape(image, margins)
        return _copied(np.broadcast_to(np.frombuffer(colour, dtype), shape), dst)
