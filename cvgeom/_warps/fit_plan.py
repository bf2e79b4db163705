"""fitTransform and rotateBound, which size the canvas so that it holds the whole picture."""

import math

import numpy as np

from .._core.constants import INTER_LINEAR, INTER_NEAREST, WARP_INVERSE_MAP
from .._core.errors import FAILED_ASSERTION, refusal, wrong
from .._core.reading.arguments import read_finite
from .._core.reading.arrays import read_image
from .._core.reading.filters import read_flags
from .._core.reading.mistakes import warn_of_palette
from .._core.types import Array
from .._core.versions import Rules
from .._moves.compiled import rotated
from .compiled import check_filter, check_hint, plan_by_matrix


def _slack(low: float, high: float, is_affine: bool) -> float:
    """Returns how far an extent may pass an integer by rounding alone, in a matrix of float32."""
    largest = high - low if is_affine else 2 * (abs(low) + abs(high))
    return 1e-6 + min(largest * 2.0**-22, 0.05)


def fit(matrix: list[float], size: tuple[int, int]) -> tuple[list[float], tuple[int, int]]:
    """Returns the matrix shifted to centre the source on the smallest canvas, and that size.

    The source reaches half a pixel past the centres of its outermost pixels.
    """
    corners = [(x - 0.5, y - 0.5) for x in (0, size[0]) for y in (0, size[1])]
    rows = [matrix[:3], matrix[3:6], matrix[6:] or [0, 0, 1]]
    xs, ys, divisors = ([a * x + b * y + c for x, y in corners] for a, b, c in rows)
    if min(divisors) <= 0 <= max(divisors):
        raise refusal(
            f"the horizon of M crosses the {size[0]} x {size[1]} picture, so no canvas can hold "
            "it: crop the source to one side of the line where M's last row gives 0",
            FAILED_ASSERTION,
        )
    shifted, sides = [], []
    for row, values in zip(rows[:2], (xs, ys), strict=True):
        placed = [value / divisor for value, divisor in zip(values, divisors, strict=True)]
        low, high = min(placed), max(placed)
        if not math.isfinite(sum(placed) + (high - low)):
            wanted = "finite, and keep the picture so"
            raise wrong("the transform", matrix, wanted, FAILED_ASSERTION)
        sides.append(max(math.ceil(high - low - _slack(low, high, rows[2][:2] == [0, 0])), 1))
        shift = (sides[-1] - 1) / 2 - (low + high) / 2
        shifted += [entry + shift * last for entry, last in zip(row, rows[2], strict=True)]
    return shifted + matrix[6:], (sides[0], sides[1])


def _rotation_matrix(degrees: float, factor: float) -> list[float]:
    """Returns the 2x3 rotation about the origin. Multiples of 90 degrees are exact."""
    quarters, rest = divmod(degrees, 90)
    cos, sin = math.cos(math.radians(rest)) * factor, math.sin(math.radians(rest)) * factor
    for _ in range(int(quarters)):
        cos, sin = -sin, cos
    return [cos, sin, 0, -sin, cos, 0]


def rotate_bound(
    rules: Rules,
    src: object,
    angle: object,
    scale: object,
    dst: object,
    flags: object,
    borderMode: object,
    borderValue: object,
    hint: object,
    antialias: object,
    weighting: tuple[object, ...] | None,
) -> Array:
    """Runs rotateBound. At a scale of 1, a multiple of 90 degrees only moves pixels."""
    image = read_image(src, "src", rules)
    degrees, factor = read_finite(angle, "angle") % 360, read_finite(scale, "scale")
    if factor <= 0:
        raise wrong("scale", scale, "positive", FAILED_ASSERTION)
    check_hint(rules, hint)
    mode, bits = read_flags(flags, "flags", INTER_LINEAR)
    if bits & WARP_INVERSE_MAP:
        raise wrong("flags", flags, "without WARP_INVERSE_MAP (negate the angle instead)")
    matrix, size = fit(_rotation_matrix(degrees, factor), (image.shape[1], image.shape[0]))
    is_upright = not degrees % 90
    only_moves = is_upright and factor == 1
    if only_moves:  # The filter makes no difference then, so any dtype will do.
        check_filter(mode)
        flags = INTER_NEAREST
    options = (np.array(matrix).reshape(2, 3), size, flags, borderMode, borderValue, antialias)
    plan = plan_by_matrix(rules, image.shape, image.dtype, 2, *options, weighting, is_upright)
    if only_moves and not plan.keeps_dst:
        return rotated(image, int(degrees // 90) % 4, dst)
    if plan.interpolates:
        warn_of_palette(src)
    return plan.result(image, dst)
