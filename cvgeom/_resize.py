"""resize."""

from typing import Literal

from numpy.typing import ArrayLike

from ._arguments import Array, Size
from ._arrays import produce, read_image
from ._constants import INTER_LINEAR
from ._filters import Filter
from ._resize_plan import read_resize
from ._versions import Family


class Resizing(Family):
    def resize(
        self,
        src: ArrayLike | None,
        dsize: Size | None,
        dst: Array | None = None,
        fx: float | None = 0,
        fy: float | None = 0,
        interpolation: int | Filter | None = INTER_LINEAR,
        *,
        antialias: bool = False,
        align: Literal["centers", "corners", "origin"] = "centers",
    ) -> Array:
        """Scales an image to a size, or by a factor on each axis.

        Args:
            src: The image, of shape (height, width) or (height, width, channels).
            dsize: The result's (width, height). None or a side of 0 means to use `fx` and `fy`.
            dst: An array to fill and return, if it has the result's shape and dtype.
            fx: The factor for the width.
            fy: The factor for the height.
            interpolation: An INTER_ flag, or Nearest, Linear, Cubic or Lanczos.
            antialias: Widens the filter when shrinking, as Pillow does. Nearest ignores it.
            align: Where output x lies in the source: "centers" is (x + 0.5) * scale - 0.5,
                "corners" puts the first and last pixels on the source's, "origin" is x * scale.

        Raises:
            error: `src` is None or empty, its dtype cannot be interpolated, no size is given, an
                option is unknown, or the result is too large.

        Example:
            >>> cv2.resize(np.uint8([[0, 40, 80, 120]]), (2, 1), interpolation=cv2.INTER_AREA)
            array([[ 20, 100]], dtype=uint8)
        """
        image = read_image(src, "src", self._rules)
        plan = read_resize(
            self._rules, image.shape, image.dtype, dsize, fx, fy, interpolation, antialias, align
        )
        return produce(plan.ready or plan.fill, image, plan.shape, dst)
