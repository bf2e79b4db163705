"""Fits a turn, a scale and a shift to pairs of points, by least squares."""

import numpy as np

from .._core.errors import FAILED_ASSERTION, index_name, refusal, wrong
from .._core.reading.arguments import read_numbers
from .._core.types import Array


def _read_sets(value: object, name: str) -> Array:
    """Returns float64 of the shape (..., count, 2)."""
    wanted = "at least two points (x, y), or sets of them of the shape (..., count, 2)"
    points = read_numbers(value, name, wanted)
    if points.ndim > 2 and points.shape[-2] == 1:  # OpenCV lists points as (count, 1, 2).
        points = points[..., 0, :]
    if points.ndim < 2 or points.shape[-1] != 2 or points.shape[-2] < 2:
        raise wrong(name, value, wanted, FAILED_ASSERTION)
    points = points.astype(np.float64)
    _refuse(~np.isfinite(points).all(axis=(-2, -1)), name, "finite points, but some are not")
    return points


def _refuse(is_wrong: Array | np.bool_, name: str, wanted: str) -> None:
    if is_wrong.any():
        index = np.argwhere(is_wrong)[0]
        raise refusal(f"{index_name(name, index)} must be {wanted}", FAILED_ASSERTION)


def similarity_between(src: object, dst: object) -> Array:
    """Returns the matrices [[a, -b, x], [b, a, y]], a form that cannot mirror."""
    sources, targets = _read_sets(src, "src"), _read_sets(dst, "dst")
    try:
        np.broadcast_shapes(sources.shape, targets.shape)
    except ValueError:
        raise refusal(
            "src and dst must have as many points, and leading axes that broadcast, but their "
            f"shapes are {sources.shape} and {targets.shape}",
            FAILED_ASSERTION,
        ) from None
    _refuse(
        np.all(sources == sources[..., :1, :], axis=(-2, -1)),
        "src",
        "apart, but all its points coincide",
    )
    start, end = sources.mean(axis=-2), targets.mean(axis=-2)
    (x, y), (u, v) = (
        np.moveaxis(points - middle[..., None, :], -1, 0)
        for points, middle in ((sources, start), (targets, end))
    )
    spread = (x * x + y * y).sum(axis=-1)
    a, b = (x * u + y * v).sum(axis=-1) / spread, (x * v - y * u).sum(axis=-1) / spread
    shift_x = end[..., 0] - (a * start[..., 0] - b * start[..., 1])
    shift_y = end[..., 1] - (b * start[..., 0] + a * start[..., 1])
    return np.stack([a, 0 - b, shift_x, b, a, shift_y], -1).reshape(*np.shape(a), 2, 3)
