"""Reads the points from which a matrix is solved, in every form that a caller may give them."""

import numpy as np

from .._core.errors import FAILED_ASSERTION, wrong
from .._core.reading.arguments import read_numbers, without_channel
from .._core.types import Array


def read_corners(value: object, name: str, count: int) -> Array:
    """Returns contiguous points of shape (count, 2). float32 stays so, and all else is float64."""
    wanted = f"{count} finite points (x, y)"
    points = without_channel(read_numbers(value, name, wanted))
    if points.size != 2 * count or points.shape[-1] != 2 or not np.all(np.isfinite(points)):
        raise wrong(name, points, wanted, FAILED_ASSERTION)
    return points.reshape(count, 2).astype("f4" if points.dtype.char == "f" else "f8", "C")
