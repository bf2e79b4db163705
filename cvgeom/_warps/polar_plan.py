"""From the arguments of the polar warps to their positions."""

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
from .compiled import Rings, Spokes, WarpPlan, natural_log


def polar_size(dsize: object, radius: float) -> tuple[int, int]:
    width, height = read_size(dsize, "dsize")
    if width <= 0 and height <= 0 and abs(radius) < 1e300:
        width, height = round(radius), round(radius * math.pi)
    elif height <= 0 < width < 1 << 64:
        height = round(width * math.pi)
    if width <= 0 or height <= 0:
        wanted = f"a positive (width, height), or None with a maxRadius of 1 or more, not {radius}"
        raise wrong("dsize", dsize, wanted, FAILED_ASSERTION)
    return width, height


def log_of(radius: float) -> float:
    if radius <= 0:
        raise wrong("maxRadius", radius, "positive for WARP_POLAR_LOG", FAILED_ASSERTION)
    return natural_log(radius)


def warp_polar(
    rules: Rules,
    src: object,
    image: Array,
    size: tuple[int, int],
    center: object,
    reach: float,
    is_log: bool,
    flags: object,
    dst: object,
) -> Array:
    """`image` is `src` as read. `reach` is the radius, or its logarithm, at the far edge."""
    centre, (mode, options) = read_center(center), read_flags(flags, "flags", INTER_NEAREST)
    border = BORDER_CONSTANT if options & WARP_FILL_OUTLIERS else BORDER_TRANSPARENT
    plan = WarpPlan(rules, image.shape, image.dtype, size, mode, border)
    if plan.interpolates:
        warn_of_palette(src)
    wide = not plan.fits_opencv
    if not options & WARP_INVERSE_MAP:
        spokes = Spokes(centre, reach / size[0], is_log, size[1], wide)
        return plan.take_positions(spokes).result(image, dst)
    # Rows from the other end close the circle. OpenCV adds one, which leaves a seam under longer
    # filters. An odd number keeps the ties of nearest as they are there.
    margin = plan.sampling.taps // 2 | 1
    closed = padded(image, margin, BORDER_WRAP)
    plan = WarpPlan(rules, closed.shape, image.dtype, size, mode, border)
    rings = Rings(centre, reach / image.shape[1], is_log, len(image), wide, margin)
    return plan.take_positions(rings).result(closed, dst)
