"""Warps that keep the whole picture."""

import math

import numpy as np

from ._algebra import invert_affine
from ._arguments import read_finite, read_matrix, read_positive_size
from ._arrays import read_image
from ._constants import BORDER_CONSTANT, INTER_LINEAR
from ._errors import FAILED_ASSERTION, refusal, wrong
from ._filters import Flags
from ._layout import turned
from ._types import Array, ArrayLike, Colour, Size
from ._versions import Family
from ._warp_arguments import check_hint, matrix_positions, read_matrix_warp

# An extent this little over a whole number of pixels is an error of rounding.
_SLACK = 1e-6


def _fit(matrix: list[float], size: tuple[int, int]) -> tuple[list[float], tuple[int, int]]:
    """A source reaches half a pixel past its outermost centres. It lands in the canvas's middle."""
    corners = [(x - 0.5, y - 0.5) for x in (0, size[0]) for y in (0, size[1])]
    rows = [matrix[:3], matrix[3:6], matrix[6:] or [0, 0, 1]]
    xs, ys, depths = ([a * x + b * y + c for x, y in corners] for a, b, c in rows)
    if min(depths) <= 0 <= max(depths):
        raise refusal(
            f"the horizon of M crosses the {size[0]} x {size[1]} picture, so no canvas can hold "
            "it: crop the source to one side of the line where M's last row gives 0",
            FAILED_ASSERTION,
        )
    shifted, sides = [], []
    for row, values in zip(rows[:2], (xs, ys), strict=True):
        placed = [value / depth for value, depth in zip(values, depths, strict=True)]
        low, high = min(placed), max(placed)
        if not math.isfinite(sum(placed) + (high - low)):
            wanted = "finite, and keep the picture so"
            raise wrong("the transform", matrix, wanted, FAILED_ASSERTION)
        sides.append(max(math.ceil(high - low - _SLACK), 1))
        shift = (sides[-1] - 1) / 2 - (low + high) / 2
        shifted += [entry + shift * last for entry, last in zip(row, rows[2], strict=True)]
    return shifted + matrix[6:], (sides[0], sides[1])


def fitTransform(M: ArrayLike, size: Size) -> tuple[Array, tuple[int, int]]:
    """A matrix shifted, and the smallest (width, height), so that a warp cuts nothing off.

    Args:
        M: A 2x3 or 3x3 matrix that takes a source point to the result.
        size: The source's (width, height).

    Raises:
        error: `M` has another shape or is not finite, or its horizon crosses the picture.

    Example:
        >>> cv2.fitTransform([[2, 0, 100], [0, 1, -7]], (4, 3))
        (array([[2. , 0. , 0.5],
               [0. , 1. , 0. ]]), (8, 3))
    """
    sides = read_positive_size(size, "size")
    if max(sides) > 1 << 53:
        raise wrong("size", size, "at most 2**53 pixels a side", FAILED_ASSERTION)
    matrix, canvas = _fit(read_matrix(M, "M", (2, 3), (3, 3)), sides)
    return np.reshape(matrix, (-1, 3)), canvas


class Fitting(Family):
    def rotateBound(
        self,
        src: ArrayLike | None,
        angle: float,
        scale: float = 1.0,
        dst: Array | None = None,
        flags: Flags | None = INTER_LINEAR,
        borderMode: int | None = BORDER_CONSTANT,
        borderValue: Colour | None = None,
        hint: int | None = None,
    ) -> Array:
        """Turns an image by any angle, onto the smallest canvas that holds all of it.

        Args:
            src: The image, of shape (height, width) or (height, width, channels).
            angle: In degrees, counter-clockwise. Multiples of 90 give np.rot90 at a scale of 1.
            scale: The factor on both axes.
            dst, flags, borderMode, borderValue, hint: As for warpAffine, but for WARP_INVERSE_MAP.

        Raises:
            error: As for warpAffine, or `angle` is not finite, or `scale` is not positive.

        Example:
            >>> cv2.rotateBound(np.zeros((100, 200), np.uint8), 30).shape
            (187, 224)
        """
        image = read_image(src, "src", self._rules)
        degrees, factor = read_finite(angle, "angle") % 360, read_finite(scale, "scale")
        if factor <= 0:
            raise wrong("scale", scale, "positive", FAILED_ASSERTION)
        if hint is not None:
            check_hint(self._rules, hint)
        quarters, rest = divmod(degrees, 90)
        cos, sin = math.cos(math.radians(rest)) * factor, math.sin(math.radians(rest)) * factor
        for _ in range(int(quarters)):
            cos, sin = -sin, cos
        matrix, size = _fit([cos, sin, 0, -sin, cos, 0], (image.shape[1], image.shape[0]))
        only_moves = not rest and factor == 1
        # Any dtype can be moved, so then the options are checked on one that can be interpolated.
        dtype = np.dtype(np.uint8) if only_moves else image.dtype
        plan, is_backward = read_matrix_warp(
            self._rules, image.shape, dtype, 2, size, flags, borderMode, borderValue
        )
        if is_backward:
            raise wrong("flags", flags, "without WARP_INVERSE_MAP (negate the angle instead)")
        if only_moves:
            return turned(image, int(quarters) % 4, dst)
        plan.warn_of_palette(src)
        return plan.apply(matrix_positions(plan, invert_affine(matrix)), image, dst)
