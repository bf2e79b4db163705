"""The camera matrix that frames a corrected picture."""

from collections.abc import Sequence

import numpy as np

from .._core.compiled import IDENTITY
from .._core.types import Array
from .arguments import USUAL_ROUNDS
from .compiled import Camera

Pair = tuple[int, int]
Box = tuple[int, int, int, int]  # x, y, width and height

_GRID_POINTS = 9  # on each side of the grid by which OpenCV finds a picture's outline


def centred(matrix: list[float], size: Sequence[int]) -> list[float]:
    return [*matrix[:2], (size[0] - 1) / 2, *matrix[3:5], (size[1] - 1) / 2, *matrix[6:]]


def _outline(camera: Camera, size: Pair, view: list[float]) -> tuple[Array, Array]:
    """The (low, high) corners of a rectangle inside the corrected picture, and of one around it."""
    steps = np.arange(_GRID_POINTS)
    grid = np.dstack(np.meshgrid(*(steps * (side - 1) / (_GRID_POINTS - 1) for side in size)))
    grid = camera.undistorted(grid, view, USUAL_ROUNDS)
    x, y = grid[..., 0], grid[..., 1]
    inner = [[np.max(x[:, 0]), np.max(y[0])], [np.min(x[:, -1]), np.min(y[-1])]]
    # A strong lens can throw a point from within past the rim. OpenCV leaves such points out.
    rim = np.concatenate([grid[0], grid[-1], grid[:, 0], grid[:, -1]])
    return np.array(inner), np.array([np.min(rim, axis=0), np.max(rim, axis=0)])


def _reaches(box: Array, centre: Array) -> Array:
    """How far each side lies from the centre. OpenCV finds the far ones from the box's extent."""
    low, high = box
    return np.array([centre - low, low + (high - low) - centre])


def _clipped(start: Array, extent: Array, size: Pair) -> Box:
    low, high = np.maximum(start, 0), np.minimum(start + extent, size)
    if not np.all(low < high):
        return 0, 0, 0, 0
    return int(low[0]), int(low[1]), int(high[0] - low[0]), int(high[1] - low[1])


def frame_freely(
    matrix: list[float], camera: Camera, size: Pair, new_size: Pair, share: float
) -> tuple[list[float], Box]:
    """The new matrix, and the pixels that are valid under it.

    `share` blends from a picture filled by the inner rectangle to one that holds the outer.
    """
    span = np.subtract(new_size, 1)
    inner, outer = _outline(camera, size, IDENTITY)
    near, far = span / (inner[1] - inner[0]), span / (outer[1] - outer[0])
    framed = list(matrix)
    framed[0], framed[4] = (near * (1 - share) + far * share).tolist()
    framed[2], framed[5] = (-near * inner[0] * (1 - share) - far * outer[0] * share).tolist()
    low, high = _outline(camera, size, framed)[0]
    return framed, _clipped(np.rint(low), np.rint(high - low), new_size)


def frame_about_the_middle(
    matrix: list[float], camera: Camera, size: Pair, new_size: Pair, share: float
) -> tuple[list[float], Box]:
    """As frame_freely, but with the principal point in the middle, and one zoom for both axes."""
    middle, old_centre = np.subtract(new_size, 1) / 2, np.array([matrix[2], matrix[5]])
    inner, outer = _outline(camera, size, matrix)
    near = np.max(middle / _reaches(inner, old_centre))
    far = np.min(middle / _reaches(outer, old_centre))
    zoom = float(near * (1 - share) + far * share)
    framed = centred(matrix, new_size)
    framed[0], framed[4] = framed[0] * zoom, framed[4] * zoom
    start = np.ceil((inner[0] - old_centre) * zoom + middle)
    return framed, _clipped(start, np.floor((inner[1] - inner[0]) * zoom), new_size)
