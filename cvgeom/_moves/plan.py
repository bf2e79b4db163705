"""From the arguments of the flips, turns and borders to their engines."""

from typing import Any, TypeGuard

import numpy as np

from .._core.arguments import BORDERS, read_border, read_integer, without_channel
from .._core.arrays import (
    as_array,
    as_returned,
    channels_of,
    check_image,
    copy_into,
    native,
    produce,
    read_array,
    read_image,
    shape_of,
    upright,
)
from .._core.colours import read_colour
from .._core.constants import (
    BORDER_CONSTANT,
)
from .._core.errors import FAILED_ASSERTION, error, wrong
from .._core.types import Array, Shape
from .._core.versions import Rules
from .engine import Mirror, Padder, Transposer

PADDING_BORDERS = BORDERS[:-1]
_SIDES = ("top", "bottom", "left", "right")


def flipped(image: Array, across: bool, down: bool, dst: object) -> Array:
    channels, rows = channels_of(image.shape), image[::-1] if down else image
    shape = shape_of(image.shape[1], image.shape[0], channels)
    fill = Mirror(channels * image.itemsize).run if across else copy_into
    return produce(fill, rows.reshape(shape), shape, dst)


def transposed(image: Array, dst: object, upside_down: bool = False) -> Array:
    channels = channels_of(image.shape)
    shape = shape_of(image.shape[0], image.shape[1], channels)
    check_image("the result", shape, image.dtype)
    run = Transposer(channels * image.itemsize).run
    return produce(lambda src, out: run(src, out[::-1] if upside_down else out), image, shape, dst)


def turned(image: Array, quarters: int, dst: object) -> Array:
    """Counter-clockwise, by 0 to 3 quarter turns."""
    if quarters % 2 == 0:
        return flipped(image, quarters == 2, quarters == 2, dst)
    return transposed(image, dst, True) if quarters == 1 else transposed(image[::-1], dst)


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
    return as_returned(upright(array, rules), array, rules)


def copied(view: Array, dst: object) -> Array:
    if not view.size:
        return np.empty(view.shape, native(view.dtype))
    return produce(copy_into, view, view.shape, dst, native(view.dtype))


def is_empty_image(src: object) -> TypeGuard[Array]:
    return isinstance(src, np.ndarray) and src.ndim in (2, 3) and 0 in src.shape[:2]


def is_order(second: object, src: object) -> bool:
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


def flipped_along(src: object, axis: object, dst: object, rules: Rules) -> Array:
    array, which = _read_volume(src, rules), read_integer(axis, "axis", 0)
    is_image = array.ndim in (2, 3) and channels_of(array.shape) <= rules.most_channels
    counted = 2 if is_image else array.ndim
    if not -counted <= which < array.ndim:
        raise wrong("axis", axis, f"from {-counted} to {array.ndim - 1}", FAILED_ASSERTION)
    which += counted if which < 0 else 0
    if is_image and which < 2 and array.size:
        return flipped(read_array(array, "src", rules), which == 1, which == 0, dst)
    return copied(np.flip(array, which), dst)


def reordered(src: object, order: object, dst: object, rules: Rules) -> Array:
    array = _read_volume(src, rules)
    axes = _read_order(order, array.ndim)
    if axes == [1, 0] and array.size:
        return transposed(read_array(array, "src", rules), dst)
    if len(axes) == 2:
        return copied(without_channel(array).swapaxes(0, axes[0]), dst)
    return copied(array.transpose(axes), dst)


def with_border(
    src: object,
    widths: tuple[object, ...],
    borderType: object,
    value: object,
    dst: object,
    rules: Rules,
) -> Array:
    margins = tuple(map(_read_margin, widths, _SIDES))
    border = read_border(borderType, "borderType", BORDER_CONSTANT, PADDING_BORDERS)
    # Around no pixels, a constant border is still a picture.
    is_all_border = rules.pads_empty and border == BORDER_CONSTANT and is_empty_image(src)
    image = as_array(src, "src") if is_all_border else read_image(src, "src", rules)
    dtype, channels = native(image.dtype), channels_of(image.shape)
    colour = read_colour(value, "value", dtype, channels, rules)
    if not is_all_border:
        return padded(image, margins, border, colour, dst)
    shape = _padded_shape(image, margins)
    return copied(np.broadcast_to(np.frombuffer(colour, dtype), shape), dst)
