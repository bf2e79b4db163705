"""The matrix that takes some points to others."""

import numpy as np

from .._core.algebra import solve
from .._core.arguments import (
    read_numbers,
    without_channel,
)
from .._core.errors import FAILED_ASSERTION, wrong
from .._core.types import Array


def read_corners(value: object, name: str, count: int) -> Array:
    wanted = f"{count} finite points (x, y)"
    points = without_channel(read_numbers(value, name, wanted))
    if points.size != 2 * count or points.shape[-1] != 2 or not np.isfinite(points).all():
        raise wrong(name, points, wanted, FAILED_ASSERTION)
    return points.reshape(count, 2).astype(np.float32 if points.dtype.char == "f" else np.float64)


def affine_through(before: Array, after: Array) -> Array:
    """All zeros if the points lie on a line."""
    pairs = list(zip(before.tolist(), after.tolist(), strict=True))
    rows = [solve([[*point, 1, target[axis]] for point, target in pairs]) for axis in range(2)]
    return np.zeros((2, 3)) if None in rows else np.array(rows)


def homography_through(before: Array, after: Array) -> Array:
    equations = np.zeros((2, 4, 9))
    for axis in range(2):
        equations[axis, :, 3 * axis : 3 * axis + 2] = before
        equations[axis, :, 3 * axis + 2] = 1
        with np.errstate(over="ignore"):  # of float32 points these are float32, as in OpenCV
            equations[axis, :, 6:8] = -before * after[:, axis, None]
        equations[axis, :, 8] = after[:, axis]
    if not np.isfinite(equations).all():
        raise wrong("src", before, "small enough to multiply by dst", FAILED_ASSERTION)
    if unknowns := solve(equations.reshape(8, 9).tolist()):
        return np.array([*unknowns, 1]).reshape(3, 3)
    # No solution ends in 1, so take the one of unit length that fits best.
    equations[..., 8] *= -1
    best: Array = np.linalg.svd(equations.reshape(8, 9))[2][-1].reshape(3, 3)
    return best
