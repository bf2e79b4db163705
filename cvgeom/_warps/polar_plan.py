"""Reads the arguments of the polar warps, and chooses their positions."""

import math

from .._core.constants import (
    BORDER_CONSTANT,
    BORDER_TRANSPARENT,
    BORDER_WRAP,
    INTER_NEAREST,
    WARP_FILL_OUTLIERS,
    WARP_INVERSE_MAP,
)
from .._core.errors import FAILED_ASSERTION, wrong
from .._core.reading.arguments import read_center, read_size
from .._core.reading.filters import read_flags
from .._core.reading.mistakes import warn_of_palette
from .._core.types import Array
from .._core.versions import Rules
from .._moves.compiled import padded
from .compiled import ForwardPolar, InversePolar, WarpPlan, natural_log


def polar_size(dsize: object, radius: float) -> tuple[int, int]:
    """Returns the result's (width, height), with OpenCV's defaults for sides that are left out."""
    width, height = read_size(dsize, "dsize")
    if width <= 0 and height <= 0 and abs(radius) < 1e300:
        width, height = round(radius), round(radius * math.pi)
    elif height <= 0 < width < 1 << 64:
        height = round(width * math.pi)
    if width <= 0 or height <= 0:
        wanted = f"a positive (width, height), or None with a maxRadius of 1 or more, not {radius}"
        raise wrong("dsize", dsize, wanted, FAILED_ASSERTION)
    return width, height


def log_radius(radius: float) -> float:
    if radius <= 0:
        raise wrong("maxRadius", radius, "positive for WARP_POLAR_LOG", FAILED_ASSERTION)
    return natural_log(radius)


def warp_polar(
    rules: Rules,
    src: object,
    image: Array,
    size: tuple[int, int],
    center: object,
    outer: float,
    is_log: bool,
    flags: object,
    dst: object,
) -> Array:
    """Runs a polar warp in either direction.

    `image` is `src` as an array. `outer` is the radius at the right edge of the polar form, or its
    logarithm if `is_log`.
    """
    centre, (mode, options) = read_center(center), read_flags(flags, "flags", INTER_NEAREST)
    border = BORDER_CONSTANT if options & WARP_FILL_OUTLIERS else BORDER_TRANSPARENT
    plan = WarpPlan(rules, image.shape, image.dtype, size, mode, border)
    if plan.interpolates:
        warn_of_palette(src)
    in_float64 = not plan.fits_opencv
    if not options & WARP_INVERSE_MAP:
        forward = ForwardPolar(centre, outer / size[0], is_log, size[1], in_float64)
        return plan.take_positions(forward).result(image, dst)
    # The angle wraps around, so the polar form is padded with rows from its other end. OpenCV adds
    # one row, which leaves a seam under longer filters. An odd margin keeps the ties of nearest as
    # they are in OpenCV.
    margin = plan.sampling.taps // 2 | 1
    closed = padded(image, margin, BORDER_WRAP)
    plan = WarpPlan(rules, closed.shape, image.dtype, size, mode, border)
    inverse = InversePolar(centre, outer / image.shape[1], is_log, len(image), in_float64, margin)
    return plan.take_positions(inverse).result(closed, dst)
