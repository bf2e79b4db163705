"""Checks the arguments of splat and convTranspose, and runs their engines."""

from collections.abc import Sequence

import numpy as np

from .._core.constants import INTER_LINEAR, INTER_NEAREST
from .._core.errors import FAILED_ASSERTION, refusal, wrong
from .._core.reading.arguments import read_integer, read_numbers, read_positive_size, read_size
from .._core.reading.arrays import (
    FLOAT32,
    FLOAT64,
    allocate,
    as_array,
    channels_of,
    check_image,
    check_interpolated,
    clean_copy,
    produce,
    read_array,
    shape_of,
)
from .._core.reading.filters import Filter, Linear, Nearest, read_flags
from .._core.types import Array
from .._core.versions import Rules
from .compiled import SplatMode, SplatPlan, Upsampler

_SPLAT_MODES: dict[int | Filter, SplatMode] = {
    INTER_LINEAR: SplatMode.BILINEAR,
    INTER_NEAREST: SplatMode.TIES_TO_EVEN,
    Linear(): SplatMode.BILINEAR,
    Nearest("down"): SplatMode.TIES_DOWN,
    Nearest("up"): SplatMode.TIES_UP,
}
_LARGEST_STEP = 1 << 30


def _read_destinations(value: object, name: str, shape: tuple[int, ...], rules: Rules) -> Array:
    """Returns a map of this shape as float32 or float64."""
    array = as_array(value, name)
    if array.shape not in (shape, (*shape, 1)) or array.dtype.kind not in "iuf":
        raise wrong(name, array, f"real numbers of shape {shape}, as src is", FAILED_ASSERTION)
    is_float = array.dtype.char in "fd"
    return read_array(array if is_float else clean_copy(array, FLOAT64), name, rules)


def _read_steps(value: object, name: str, minimum: int) -> tuple[int, int]:
    """Returns a stride or a padding as (rows, columns). One number serves both axes."""
    is_pair = isinstance(value, Sequence) or np.ndim(value) > 0  # type: ignore[arg-type]
    steps = read_size(value, name, "rows, columns") if is_pair else (read_integer(value, name),) * 2
    if not minimum <= min(steps) <= max(steps) <= _LARGEST_STEP:
        raise wrong(name, value, f"from {minimum} to 2**30, or two such", FAILED_ASSERTION)
    return steps


def splatted(
    image: Array, map_x: object, map_y: object, dsize: object, interpolation: object, rules: Rules
) -> tuple[Array, Array]:
    """Returns the result of splat, and the sum of the weights at each of its pixels."""
    check_interpolated(image.dtype)
    sides = image.shape[:2]
    xs = _read_destinations(map_x, "map_x", (*sides, 2) if map_y is None else sides, rules)
    ys = None if map_y is None else _read_destinations(map_y, "map_y", sides, rules)
    width, height = read_positive_size(dsize, "dsize")
    mode, options = read_flags(interpolation, "interpolation", INTER_LINEAR)
    if options or mode not in _SPLAT_MODES:
        raise wrong("interpolation", interpolation, "INTER_LINEAR, INTER_NEAREST or their like")
    channels = channels_of(image.shape)
    shape, sums_shape = shape_of(width, height, channels), (height + 2, width + 2, channels + 1)
    check_image("the result", shape, image.dtype)
    check_image("its sums", sums_shape, FLOAT64)
    weights = allocate((height, width), FLOAT32)
    plan = SplatPlan(xs, ys, _SPLAT_MODES[mode], weights)
    return produce(plan.fill, image, shape, None), weights


def upsampled(image: Array, kernel: object, stride: object, padding: object) -> Array:
    """Returns the result of convTranspose."""
    check_interpolated(image.dtype)
    taps = read_numbers(kernel, "kernel", "a 2-D array of numbers")
    if taps.ndim != 2 or not taps.size:
        raise wrong("kernel", taps, "a 2-D array of numbers", FAILED_ASSERTION)
    check_image("kernel", taps.shape, FLOAT64)
    strides, paddings = _read_steps(stride, "stride", 1), _read_steps(padding, "padding", 0)
    height, width = (
        (image.shape[axis] - 1) * strides[axis] - 2 * paddings[axis] + taps.shape[axis]
        for axis in range(2)
    )
    if height < 1 or width < 1:
        message = f"padding must leave some pixels, but {padding} leaves {width} x {height}"
        raise refusal(message, FAILED_ASSERTION)
    channels = channels_of(image.shape)
    shape = shape_of(width, height, channels)
    check_image("the result", shape, image.dtype)
    engine = Upsampler(clean_copy(taps, FLOAT64), strides, paddings, channels)
    return produce(engine.fill, image, shape, None)
