"""warpPolar, and the two functions that it replaced."""

import math

from ._arguments import read_center, read_finite, read_size
from ._arrays import read_image
from ._constants import (
    BORDER_CONSTANT,
    BORDER_TRANSPARENT,
    BORDER_WRAP,
    INTER_NEAREST,
    WARP_FILL_OUTLIERS,
    WARP_INVERSE_MAP,
    WARP_POLAR_LOG,
)
from ._errors import FAILED_ASSERTION, wrong
from ._filters import Flags, read_flags
from ._layout import padded
from ._polar_positions import Rings, Spokes, natural_log
from ._types import Array, ArrayLike, Point, Size
from ._versions import Family, Rules
from ._warp_plan import WarpPlan


def _polar_size(dsize: object, radius: float) -> tuple[int, int]:
    width, height = read_size(dsize, "dsize")
    if width <= 0 and height <= 0 and abs(radius) < 1e300:
        width, height = round(radius), round(radius * math.pi)
    elif height <= 0 < width < 1 << 64:
        height = round(width * math.pi)
    if width <= 0 or height <= 0:
        wanted = f"a positive (width, height), or None with a maxRadius of 1 or more, not {radius}"
        raise wrong("dsize", dsize, wanted, FAILED_ASSERTION)
    return width, height


def _log_of(radius: float) -> float:
    if radius <= 0:
        raise wrong("maxRadius", radius, "positive for WARP_POLAR_LOG", FAILED_ASSERTION)
    return natural_log(radius)


def _warp_polar(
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
    plan = WarpPlan(rules, image.shape, image.dtype, size, mode, "other", border, None)
    plan.warn_of_palette(src)
    wide = not plan.fits_opencv
    if not options & WARP_INVERSE_MAP:
        spokes = Spokes(centre, reach / size[0], is_log, size[1], wide)
        return plan.apply(spokes, image, dst)
    # Rows from the other end close the circle. OpenCV adds one, which leaves a seam under longer
    # filters. An odd number keeps the ties of nearest as they are there.
    margin = plan.sampling.interpolator.taps // 2 | 1
    closed = padded(image, (margin, margin, 0, 0), BORDER_WRAP, bytes(image[0, 0].nbytes))
    plan = WarpPlan(rules, closed.shape, image.dtype, size, mode, "other", border, None)
    rings = Rings(centre, reach / image.shape[1], is_log, len(image), wide, margin)
    return plan.apply(rings, closed, dst)


class Polar(Family):
    def warpPolar(
        self,
        src: ArrayLike | None,
        dsize: Size | None,
        center: Point,
        maxRadius: float,
        flags: Flags,
        dst: Array | None = None,
    ) -> Array:
        """Unrolls an image about a point, with a row for each angle and a column for each radius.

        Args:
            src: The image, of shape (height, width) or (height, width, channels).
            dsize: The result's (width, height). None is (maxRadius, pi * maxRadius).
            center: The (x, y) of the pole.
            maxRadius: The radius at the right edge of the polar form.
            flags: A filter as for warpAffine, joined by `|` with any of: WARP_POLAR_LOG for a
                logarithmic radius; WARP_INVERSE_MAP to roll a polar form up again;
                WARP_FILL_OUTLIERS for zeros where there is no source, in place of what `dst` holds.
            dst: An array to fill and return, if it has the result's shape and dtype.

        Raises:
            error: `src` is None or empty, its dtype cannot be interpolated, a number is not
                finite, the filter is unknown, or the result is empty or too large.

        Example:
            >>> cross = np.uint8([[0, 4, 0], [3, 9, 1], [0, 2, 0]])
            >>> cv2.warpPolar(cross, (2, 4), (1, 1), 2, cv2.INTER_NEAREST).T
            array([[9, 9, 9, 9],
                   [1, 2, 3, 4]], dtype=uint8)
        """
        image, radius = (
            read_image(src, "src", self._rules),
            read_finite(maxRadius, "maxRadius", 0.0),
        )
        is_log = bool(read_flags(flags, "flags", INTER_NEAREST)[1] & WARP_POLAR_LOG)
        size, reach = _polar_size(dsize, radius), _log_of(radius) if is_log else radius
        return _warp_polar(self._rules, src, image, size, center, reach, is_log, flags, dst)


class OldPolar(Family):
    def linearPolar(
        self,
        src: ArrayLike | None,
        center: Point,
        maxRadius: float,
        flags: Flags,
        dst: Array | None = None,
    ) -> Array:
        """warpPolar with a linear radius, at the size of `src`.

        Args:
            src, center, maxRadius, flags, dst: As for warpPolar.

        Raises:
            error: As for warpPolar.

        Example:
            >>> from cvgeom.v4 import linearPolar
            >>> linearPolar(np.uint8([[10, 20, 30]]), (0, 0), 1.5, cv2.INTER_LINEAR)
            array([[10, 15, 20]], dtype=uint8)
        """
        image, radius = (
            read_image(src, "src", self._rules),
            read_finite(maxRadius, "maxRadius", 0.0),
        )
        size = (image.shape[1], image.shape[0])
        return _warp_polar(self._rules, src, image, size, center, radius, False, flags, dst)

    def logPolar(
        self, src: ArrayLike | None, center: Point, M: float, flags: Flags, dst: Array | None = None
    ) -> Array:
        """warpPolar with a logarithmic radius, at the size of `src`.

        Args:
            src, center, flags, dst: As for warpPolar.
            M: A radius r goes to the column M * log(r + 1).

        Raises:
            error: As for warpPolar.

        Example:
            >>> from cvgeom.v4 import logPolar
            >>> logPolar(np.uint8([[10, 20, 30, 40]]), (0, 0), 1 / np.log(2), cv2.INTER_NEAREST)
            array([[10, 20, 40,  0]], dtype=uint8)
        """
        image, scale = read_image(src, "src", self._rules), read_finite(M, "M", 0.0)
        size = (image.shape[1], image.shape[0])
        reach = min(size[0] / scale, 1e300) if scale > 0 else 0
        return _warp_polar(self._rules, src, image, size, center, reach, True, flags, dst)
