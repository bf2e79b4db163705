"""Flips and transposes of arrays that are not plain images: volumes, vectors and empty ones."""

from typing import Any

import numpy as np

from .._core.errors import FAILED_ASSERTION, error, wrong
from .._core.reading.arguments import read_integer, without_channel
from .._core.reading.arrays import (
    as_matrix,
    as_returned,
    as_volume,
    copy_into,
    native,
    produce,
    read_array,
)
from .._core.types import Array
from .._core.versions import Rules
from .compiled import flipped, transposed


def _read_volume(src: object, rules: Rules) -> tuple[Array, bool | None]:
    """Returns `src`, with any number of dimensions, and whether a cv2.Mat says it has channels."""
    array, has_channels = as_volume(src, "src", rules)
    if not (array.size or rules.keeps_empty):
        raise wrong("src", array, "an array with elements", FAILED_ASSERTION)
    return as_returned(as_matrix(array, rules), array, rules), has_channels


def _copied(view: Array, dst: object) -> Array:
    if not view.size:
        return np.empty(view.shape, native(view.dtype))
    return produce(copy_into, view, view.shape, dst, native(view.dtype))


def is_order(second: object, src: object) -> bool:
    """Says whether transpose's second argument is an order of axes, and not a `dst`.

    OpenCV takes a tuple for a `dst` wherever it can.
    """
    if isinstance(second, np.ndarray):
        return second.ndim == 1 and second.dtype == np.int64
    if isinstance(second, tuple):
        return len(second) > 2 or getattr(src, "ndim", 2) > 3
    return isinstance(second, list | range)


def _read_order(order: Any, dimensions: int, has_channels: bool | None) -> list[int]:
    counts = (dimensions - 1, dimensions) if has_channels or dimensions == 3 else (dimensions,)
    try:
        axes = [read_integer(axis, "order", 0) for axis in order]
        if len(axes) in counts and sorted(axes) == list(range(len(axes))):
            return axes
    except (TypeError, error):
        pass
    wanted = f"the axes from 0 to {dimensions - 1}, each once"
    raise wrong("order", order, wanted, FAILED_ASSERTION)


def flipped_along(src: object, axis: object, dst: object, rules: Rules) -> Array:
    """Returns the result of flipND. An image goes to the engine, and NumPy flips the rest."""
    array, has_channels = _read_volume(src, rules)
    which = read_integer(axis, "axis", 0)
    if has_channels is None:
        has_channels = array.ndim == 3 and array.shape[2] <= rules.most_channels
    counted = array.ndim - has_channels
    if not -counted <= which < array.ndim:
        raise wrong("axis", axis, f"from {-counted} to {array.ndim - 1}", FAILED_ASSERTION)
    which += counted if which < 0 else 0
    if counted == 2 and which < 2 and array.size:
        return flipped(read_array(array, "src", rules), which == 1, which == 0, dst)
    return _copied(np.flip(array, which), dst)


def reordered(src: object, order: object, dst: object, rules: Rules) -> Array:
    """Returns the result of transposeND. An image goes to the engine, and NumPy does the rest."""
    array, has_channels = _read_volume(src, rules)
    axes = _read_order(order, array.ndim, has_channels)
    if axes == [1, 0] and array.size:
        return transposed(read_array(array, "src", rules), dst)
    if len(axes) == 2:
        return _copied(without_channel(array).swapaxes(0, axes[0]), dst)
    return _copied(array.transpose(*axes, *range(len(axes), array.ndim)), dst)
