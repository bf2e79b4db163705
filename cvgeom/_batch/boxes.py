"""Reads boxes in each format, and finds the matrices between the image and their crops.

Here, positions in the image count the edges of pixels, and a box is a map from the unit square.
"""

from typing import Any

import numpy as np

from .._core.errors import FAILED_ASSERTION, error, index_name, refusal, wrong
from .._core.reading.arguments import read_numbers, read_positive_size, read_switch
from .._core.reading.arrays import LARGEST_SIDE
from .._core.types import Array, Shape
from .stacks import check_count

# Each format has the length of a box, and the names of its numbers.
_FORMATS = {
    "xyxy": (4, "x0, y0, x1, y1"),
    "xywh": (4, "x, y, width, height"),
    "rotated": (5, "cx, cy, width, height, angle"),
    "quad": (8, "four corners (x, y)"),
}
_SHORTEST_SIDE = 1e-6  # A box with a shorter side has no area.


class Boxes:
    """Holds checked boxes in C order, and where each lies in its crop.

    Attributes:
        leading: The axes before those of one box.
        size: The crops' (width, height).
        corners: For boxes along the axes, rows of (x0, y0, x1, y1). For the others it is None.
        are_slices: Whether those came as integers.
        has_area: A flag for each box.
        places: Rows of (left, top, width, height) in the crop. Only a letterbox leaves margins.
    """

    def __init__(self, boxes: object, dsize: object, format: object, keep_aspect: object) -> None:
        if not (isinstance(format, str) and format in _FORMATS):
            raise wrong("format", format, '"xyxy", "xywh", "rotated" or "quad"')
        self.size = read_positive_size(dsize, "dsize")
        if max(self.size) > LARGEST_SIDE:
            raise wrong("dsize", dsize, f"at most {LARGEST_SIDE:,} on a side", FAILED_ASSERTION)
        given = _read_rows(boxes, format)
        self.leading: Shape = given.shape[:-1]
        check_count(self.leading)
        self._given = given.reshape(-1, given.shape[-1])
        with np.errstate(over="ignore"):
            rows = self._given.astype(np.float64)
        self._refuse(~(np.abs(rows) <= LARGEST_SIDE), f"finite, and within {LARGEST_SIDE:,} pixels")
        self.are_slices = given.dtype.kind != "f"
        self.corners: Array | None = None
        self._maps: Array | None = None
        if format == "quad":
            sides = self._take_quads(rows.reshape(-1, 4, 2))
        else:
            sides = rows[:, 2:] - rows[:, :2] if format == "xyxy" else rows[:, 2:4]
            wanted = "x0 <= x1 and y0 <= y1" if format == "xyxy" else "no negative side"
            self._refuse(sides < 0, f"a box with {wanted}")
            if format == "rotated":
                sides = self._take_rotated(rows[:, :2], sides, rows[:, 4])
            else:
                self.corners = (
                    rows if format == "xyxy" else np.hstack([rows[:, :2], rows[:, :2] + sides])
                )
        self.has_area = sides.min(axis=1) >= _SHORTEST_SIDE
        self.places = np.zeros((len(rows), 4), np.int64)
        self.places[:, 2:] = self.size
        if read_switch(keep_aspect, "keep_aspect"):
            self._letterbox(sides[self.has_area])

    def name_of(self, number: int) -> str:
        return index_name("boxes", np.unravel_index(number, self.leading))

    def _refuse(self, is_wrong: Array, wanted: str) -> None:
        """Raises for the first box that has a flag set."""
        if is_wrong.any():
            number = int(np.nonzero(is_wrong)[0][0])
            name, box = self.name_of(number), self._given[number].tolist()
            raise refusal(f"{name} must be {wanted}, but it is {box}", FAILED_ASSERTION)

    def _letterbox(self, sides: Array) -> None:
        scales = (self.size / sides).min(axis=1, keepdims=True)
        inner = np.clip(np.rint(sides * scales), 1, self.size)
        self.places[self.has_area] = np.hstack([(self.size - inner) // 2, inner])

    def _take_rotated(self, centres: Array, sides: Array, degrees: Array) -> Array:
        """Sets the maps, each within 45 degrees of level, and returns the sides that they have."""
        quarters = np.rint(degrees / 90)
        sides = np.where(quarters[:, None] % 2, sides[:, ::-1], sides)
        radians = np.radians(degrees - 90 * quarters)
        directions = np.empty_like(sides)
        directions[:, 0], directions[:, 1] = np.cos(radians), np.sin(radians)
        lengths = _invertible(sides)
        across, down = directions * lengths[:, :1], directions[:, ::-1] * (-1, 1) * lengths[:, 1:]
        self._maps = _affine_maps(centres + 0.5 - (across + down) / 2, across, down)
        return sides

    def _take_quads(self, quads: Array) -> Array:
        """Sets the maps, and returns the means of opposite sides, or 0 if there is no area."""
        edges = quads[:, [1, 2, 3, 0]] - quads
        turns = _cross(edges, edges[:, [1, 2, 3, 0]])
        lengths = np.hypot(edges[..., 0], edges[..., 1])
        least = _SHORTEST_SIDE * lengths.max(axis=1)
        areas, bends = turns.sum(axis=1) / 4, (turns < -least[:, None]).sum(axis=1)
        self._refuse((bends > 1) | (areas < -least), "four corners that go clockwise")
        sides: Array = (lengths[:, :2] + lengths[:, 2:]) / 2 * (areas > least)[:, None]

        # Clipping may leave a triangle or a dent, which has no homography. Such a quad gets the
        # nearest parallelogram.
        across, down = (edges[:, 0] - edges[:, 2]) / 2, (edges[:, 1] - edges[:, 3]) / 2
        across[areas <= least], down[areas <= least] = (1, 0), (0, 1)
        self._maps = _affine_maps(quads.mean(axis=1) - (across + down) / 2, across, down)
        is_convex = turns.min(axis=1) > least
        self._maps[is_convex] = _homographies(quads[is_convex], turns[is_convex])
        return sides

    def to_image(self, places: Array) -> Array:
        """Returns the 3x3 matrices from the pixels of the crops to those of the image.

        Each box fills its row of `places`. Both sides have their centres at whole numbers.
        """
        maps = self._maps
        if self.corners is not None:
            sides = _invertible(self.corners[:, 2:] - self.corners[:, :2])
            maps = _affine_maps(self.corners[:, :2], sides * (1, 0), sides * (0, 1))
        assert maps is not None
        # This is no matrix product, whose last bits would depend on the CPU.
        matrices = maps.copy()
        matrices[..., :2] /= places[:, None, 2:]
        shifts = matrices[..., :2] * (0.5 - places[:, None, :2])
        matrices[..., 2] += shifts[..., 0] + shifts[..., 1]
        matrices[:, :2] -= matrices[:, 2:] / 2
        return matrices

    def to_crops(self) -> Array:
        """Returns the inverses of `to_image`, in the boxes' leading axes."""
        columns = self.to_image(self.places).transpose(2, 0, 1)
        adjugates = np.stack([np.cross(columns[k - 2], columns[k - 1]) for k in range(3)], 1)
        determinants = (adjugates[:, 0] * columns[0]).sum(axis=1)
        inverses: Array = adjugates / determinants[:, None, None] + 0.0
        return inverses.reshape(*self.leading, 3, 3)


def _read_rows(boxes: Any, format: str) -> Array:
    """Returns an array whose last axis is one box."""
    length, names = _FORMATS[format]
    wanted = f'rows of {length} numbers ({names}) for format="{format}"'
    if format == "rotated":
        boxes = _without_pairs(boxes)
    try:
        rows = read_numbers(boxes, "boxes", wanted)
    except error:
        for number, box in enumerate(boxes if isinstance(boxes, list | tuple) else ()):
            one = f"{length} numbers ({names})"
            if read_numbers(box, f"boxes[{number}]", one).size != length:
                raise wrong(f"boxes[{number}]", box, one, FAILED_ASSERTION) from None
        raise
    if rows.shape == (0,):
        return rows.reshape(0, length)
    if format == "quad" and rows.shape[-2:] == (4, 2):
        return rows.reshape(*rows.shape[:-2], length)
    if rows.shape[-1:] != (length,):
        raise wrong("boxes", rows, wanted, FAILED_ASSERTION)
    return rows


def _without_pairs(boxes: Any, depth: int = 4) -> Any:
    """Flattens minAreaRect's ((cx, cy), (width, height), angle), alone or in lists.

    It goes only so deep, since a list may hold itself.
    """
    if not (depth and isinstance(boxes, list | tuple)):
        return boxes
    if len(boxes) == 3 and all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in boxes[:2]
    ):
        return *boxes[0], *boxes[1], boxes[2]
    return [_without_pairs(box, depth - 1) for box in boxes]


def _invertible(sides: Array) -> Array:
    """Gives a box of no area sides of one pixel, so that its matrix has an inverse."""
    return np.where(sides < _SHORTEST_SIDE, 1, sides)


def _cross(a: Array, b: Array) -> Array:
    product: Array = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    return product


def _affine_maps(origins: Array, across: Array, down: Array) -> Array:
    maps = np.zeros((len(origins), 3, 3))
    maps[:, :2, 0], maps[:, :2, 1], maps[:, :2, 2], maps[:, 2, 2] = across, down, origins, 1
    return maps


def _homographies(quads: Array, turns: Array) -> Array:
    """Returns the maps of convex quads. turns[k] is the cross product of the edges at corner k + 1.

    A corner's homogeneous weight is in proportion to the turn at the opposite corner.
    """
    corners = np.ones((len(quads), 4, 3))
    corners[..., :2] = quads
    corners *= (turns[:, [1, 2, 3, 0]] / turns[:, 1:2])[..., None]
    return np.stack(
        [corners[:, 1] - corners[:, 0], corners[:, 3] - corners[:, 0], corners[:, 0]], 2
    )
