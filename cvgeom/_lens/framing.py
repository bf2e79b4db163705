"""Chooses the camera matrix that frames a corrected picture, for getOptimalNewCameraMatrix."""

from collections.abc import Sequence

import numpy as np

from .._core.compiled import IDENTITY
from .._core.types import Array
from .arguments import DEFAULT_ITERATIONS
from .compiled import Camera

ImageSize = tuple[int, int]
Box = tuple[int, int, int, int]  # x, y, width and height

# OpenCV finds a picture's outline by undistorting a grid with this many points on each side.
_GRID_POINTS = 9


def centred(matrix: list[float], size: Sequence[int]) -> list[float]:
    """Returns a camera matrix with its principal point in the middle of a picture of this size."""
    return [*matrix[:2], (size[0] - 1) / 2, *matrix[3:5], (size[1] - 1) / 2, *matrix[6:]]


def _outline(camera: Camera, size: ImageSize, view: list[float]) -> tuple[Array, Array]:
    """Returns the (low, high) corners of a box inside the corrected picture, and one around it."""
    steps = np.arange(_GRID_POINTS)
    grid = np.dstack(np.meshgrid(*(steps * (side - 1) / (_GRID_POINTS - 1) for side in size)))
    grid = camera.undistorted(grid, view, DEFAULT_ITERATIONS)
    x, y = grid[..., 0], grid[..., 1]
    inner = [[np.max(x[:, 0]), np.max(y[0])], [np.min(x[:, -1]), np.min(y[-1])]]
    # A strong lens can move an inner point of the grid past its edge. OpenCV ignores such points.
    edge_points = np.concatenate([grid[0], grid[-1], grid[:, 0], grid[:, -1]])
    return np.array(inner), np.array([np.min(edge_points, axis=0), np.max(edge_points, axis=0)])


def _distances_to_sides(box: Array, centre: Array) -> Array:
    """Returns how far each side of a box lies from the centre.

    It finds the far sides from the box's extent, to round as OpenCV does.
    """
    low, high = box
    return np.array([centre - low, low + (high - low) - centre])


def _clipped(start: Array, extent: Array, size: ImageSize) -> Box:
    low, high = np.maximum(start, 0), np.minimum(start + extent, size)
    if not np.all(low < high):
        return 0, 0, 0, 0
    return int(low[0]), int(low[1]), int(high[0] - low[0]), int(high[1] - low[1])


def frame_freely(
    matrix: list[float], camera: Camera, size: ImageSize, new_size: ImageSize, alpha: float
) -> tuple[list[float], Box]:
    """Returns the new matrix, with a zoom for each axis, and the box of its valid pixels.

    `alpha` blends from a picture that the inner rectangle fills to one that holds the outer one.
    """
    extent = np.subtract(new_size, 1)
    inner, outer = _outline(camera, size, IDENTITY)
    inner_zoom, outer_zoom = extent / (inner[1] - inner[0]), extent / (outer[1] - outer[0])
    framed = list(matrix)
    framed[0], framed[4] = (inner_zoom * (1 - alpha) + outer_zoom * alpha).tolist()
    framed[2], framed[5] = (
        -inner_zoom * inner[0] * (1 - alpha) - outer_zoom * outer[0] * alpha
    ).tolist()
    low, high = _outline(camera, size, framed)[0]
    return framed, _clipped(np.rint(low), np.rint(high - low), new_size)


def frame_centred(
    matrix: list[float], camera: Camera, size: ImageSize, new_size: ImageSize, alpha: float
) -> tuple[list[float], Box]:
    """Returns the new matrix, with a centred principal point and one zoom, and its valid box."""
    middle, old_centre = np.subtract(new_size, 1) / 2, np.array([matrix[2], matrix[5]])
    inner, outer = _outline(camera, size, matrix)
    inner_zoom = np.max(middle / _distances_to_sides(inner, old_centre))
    outer_zoom = np.min(middle / _distances_to_sides(outer, old_centre))
    zoom = float(inner_zoom * (1 - alpha) + outer_zoom * alpha)
    framed = centred(matrix, new_size)
    framed[0], framed[4] = framed[0] * zoom, framed[4] * zoom
    start = np.ceil((inner[0] - old_centre) * zoom + middle)
    return framed, _clipped(start, np.floor((inner[1] - inner[0]) * zoom), new_size)
