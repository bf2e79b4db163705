"""Reads a stack of images in any layout, and makes the array for its result.

From here on, every image is a view of the shape (height, width, channels), wherever its channels
lie in memory.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from .._core.errors import FAILED_ASSERTION, NO_MEMORY, describe, refusal, wrong
from .._core.reading.arguments import read_integer
from .._core.reading.arrays import allocate, as_array, check_image, memory_of, native
from .._core.reading.colours import values_of
from .._core.reading.mistakes import warn_of_planes_in_a_stack
from .._core.types import Array, DType, Shape

_MOST_PLANS = 1 << 24  # Planning takes up to a kilobyte for each image.
_LAYOUTS = "-1 for (..., H, W, C), -3 for (..., C, H, W), or None for (..., H, W)"


class _Unnamed(int):
    """The default of `channel_axis`, which can be told from a -1 that the caller wrote."""

    def __reduce__(self) -> str:
        return "UNNAMED"


UNNAMED = _Unnamed(-1)


def read_channel_axis(value: object, shape: Shape, name: str, stacked: int = 0) -> int | None:
    """Returns -1, -3 or None for an array of this shape, before which `stacked` axes will come."""
    axis = None if value is None else read_integer(value, "channel_axis")
    if axis is not None and axis >= 0:
        axis -= len(shape) + stacked
    if axis not in (-1, -3, None):
        raise wrong("channel_axis", value, _LAYOUTS)
    if len(shape) < (3 if axis == -3 else 2):
        wanted = "(..., C, H, W)" if axis == -3 else "(..., H, W) or (..., H, W, C)"
        message = f"{name} must have the shape {wanted}, but its shape is {shape}"
        raise refusal(message, FAILED_ASSERTION)
    if value is UNNAMED and len(shape) + stacked > 3:
        warn_of_planes_in_a_stack(shape, name)
    return axis if len(shape) > 2 else None


def as_images(array: Any, axis: int | None) -> Any:
    """Returns a view whose last three axes are the height, the width and the channels."""
    if axis is None:
        return array[..., None]
    return array if axis == -1 else array.swapaxes(-3, -2).swapaxes(-2, -1)


def in_layout(parts: tuple[Any, ...], axis: int | None) -> tuple[Any, ...]:
    """Takes something for the height, the width and the channels, and puts the last at `axis`."""
    height, width, channels = parts
    if axis is None:
        return height, width
    return parts if axis == -1 else (channels, height, width)


def for_every_channel(colour: object) -> object:
    """Returns a colour in which one number stands for all the channels."""
    values = () if colour is None else values_of(colour)
    return (values[0],) * 4 if len(values) == 1 else colour


def broadcast_axes(leading: Shape, others: Shape, name: str) -> Shape:
    """Returns the leading axes of a result, from those of `src` and of the argument `name`."""
    if not others or others == leading:
        return leading
    try:
        return np.broadcast_shapes(leading, others)
    except ValueError:
        raise refusal(
            f"the leading axes of {name} must broadcast against those of src, but they are "
            f"{others} and {leading}",
            FAILED_ASSERTION,
        ) from None


def check_count(leading: Shape) -> None:
    """Raises if there are too many images for each to have a plan."""
    if math.prod(leading) > _MOST_PLANS:
        message = (
            f"a call may plan at most {_MOST_PLANS:,} images, but its leading axes are {leading}"
        )
        raise refusal(message, NO_MEMORY)


def unstacked(array: Any, axes: int) -> Iterable[Array]:
    """Yields the parts of an array along this many of its first axes, in C order."""
    parts: Iterable[Array] = [array]
    for _ in range(axes):
        parts = chain.from_iterable(parts)
    return parts


class Stack:
    """Holds the images of `src`, which is an array or a list.

    Attributes:
        arrays: One view of the shape (*leading, height, width, channels), or a list's images.
        leading: The axes before an image's. A list has one.
        axis: Where the caller has the channels: -1, -3 or None.
    """

    def __init__(self, src: object, channel_axis: object) -> None:
        self.is_list = isinstance(src, list | tuple)
        self.given: Sequence[object] = src if isinstance(src, list | tuple) else [src]
        if not self.given:
            raise wrong("src", src, "an array, or a list of at least one image", FAILED_ASSERTION)
        first = as_array(self.given[0], self.name_of(0))
        if channel_axis is UNNAMED and not self.is_list and first.ndim == 3 and first.shape[2] > 4:
            raise refusal(
                f"channel_axis must be named, since src of the shape {first.shape} may be one "
                f"image or a stack of {len(first)}. Pass {_LAYOUTS}",
                FAILED_ASSERTION,
            )
        self.axis = read_channel_axis(channel_axis, first.shape, self.name_of(0), self.is_list)
        self.dtype: DType = native(first.dtype)
        self.arrays: list[Array] = [as_images(first, self.axis)]
        self.channels = self.arrays[0].shape[-1]
        self.leading = (len(self.given),) if self.is_list else self.arrays[0].shape[:-3]
        name = self.name_of(0) if self.is_list or not self.leading else "an image of src"
        if self.is_list and self.arrays[0].ndim > 3:
            raise wrong(name, first, "one image, with no leading axes", FAILED_ASSERTION)
        check_image(name, self.arrays[0].shape[-3:], self.dtype)
        self.arrays += [self._read_like(first, number) for number in range(1, len(self.given))]

    def name_of(self, number: int) -> str:
        return f"src[{number}]" if self.is_list else "src"

    def _read_like(self, first: Array, number: int) -> Array:
        name = self.name_of(number)
        array = as_array(self.given[number], name)
        image: Array = as_images(array, self.axis) if array.ndim == first.ndim else array
        has_channels = array.ndim == first.ndim and image.shape[2] == self.channels
        if not has_channels or (array.dtype != self.dtype and native(array.dtype) != self.dtype):
            wanted = f"like src[0] in its dtype and channels, which is {describe(first)}"
            raise wrong(name, array, wanted, FAILED_ASSERTION)
        check_image(name, image.shape, self.dtype)
        return image


class Result:
    """Holds the array that a call fills. That is `dst`, unless it overlaps itself or an input.

    Attributes:
        images: A view of it, of the shape (*leading, height, width, channels).
    """

    def __init__(
        self, stack: Stack, leading: Shape, sides: Shape, dst: Any, also_read: Iterable[Array] = ()
    ) -> None:
        shape = leading + in_layout((*sides, stack.channels), stack.axis)
        self._dst, self._target = dst, None if dst is None else _read_dst(dst, shape, stack.dtype)
        if self._target is not None and _is_apart(self._target, chain(stack.arrays, also_read)):
            self._array = self._target
        else:
            self._array = allocate(shape, stack.dtype)
        self.images: Array = as_images(self._array, stack.axis)

    def start_as_canvas(self, nodata: object) -> None:
        """Gives the result what BORDER_TRANSPARENT keeps: `dst`, or else nodata or zeros."""
        if self._target is None:
            missing = np.nan if isinstance(nodata, str) else nodata
            self.images[...] = 0 if missing is None else values_of(missing)
        elif self._array is not self._target:
            self._array[...] = self._target

    def delivered(self) -> Array:
        if self._target is None:
            return self._array
        if self._array is not self._target:
            self._target[...] = self._array
        dst: Array = self._dst
        return dst


def _read_dst(dst: object, shape: Shape, dtype: DType) -> Array:
    target = memory_of(dst, "dst")
    if not (
        isinstance(target, np.ndarray) and (target.shape, native(target.dtype)) == (shape, dtype)
    ):
        wanted = f"None, or an array or a tensor of {dtype} with shape {shape}"
        raise wrong("dst", target, wanted, FAILED_ASSERTION)
    if not target.flags.writeable:
        raise refusal("dst must be writable, but it is read-only")
    return np.asarray(target)


def _is_apart(target: Array, inputs: Iterable[Array]) -> bool:
    """Says whether an array surely overlaps neither itself nor any of the inputs."""
    reach = target.itemsize
    for step, side in sorted(zip(map(abs, target.strides), target.shape, strict=True)):
        if side > 1 and step < reach:
            return False
        reach += step * (side - 1)
    return not any(np.may_share_memory(target, array) for array in inputs)
