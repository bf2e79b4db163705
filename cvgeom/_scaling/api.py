"""resize and getRectSubPix."""

from typing import Literal

import numpy as np

from ._arguments import read_center, read_integer, read_positive_size
from ._arrays import (
    FLOAT32,
    FLOAT64,
    channels_of,
    check_image,
    clean_copy,
    produce,
    read_image,
    read_interpolated,
    shape_of,
)
from ._constants import CV_32F, CV_64F, INTER_LINEAR
from ._errors import FAILED_ASSERTION, wrong
from ._filters import Filter
from ._mistakes import warn_of_palette
from ._plans import Line
from ._resize_plan import ResizePlan, X, Y, read_resize
from ._types import Array, ArrayLike, DType, Point, Size
from ._versions import LARGEST_OPENCV_SIDE, Family

_DEPTHS = ("u1", "i1", "u2", "i2", "i4", "f4", "f8", "f2")  # by OpenCV's number for each


def _read_patch_type(patchType: object, source: DType) -> DType:
    code = read_integer(patchType, "patchType", -1)
    dtype = source if code < 0 else np.dtype(_DEPTHS[code % len(_DEPTHS)])
    if dtype not in (source, FLOAT32, FLOAT64) or source.kind == "c":
        wanted = f"-1, CV_32F ({CV_32F}) or CV_64F ({CV_64F}), for an image of real numbers"
        raise wrong("patchType", patchType, wanted, FAILED_ASSERTION)
    return dtype


def _patch_line(size: int, outputs: int, centre: float) -> Line:
    shift = centre - (outputs - 1) / 2
    if max(size, outputs) <= LARGEST_OPENCV_SIDE:
        shift = float(np.float32(shift))  # as OpenCV holds it, where that is precise enough
    return Line(size, outputs, 1, min(max(shift, -outputs), size))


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
        if image is not src and plan.interpolates:
            warn_of_palette(src)
        return produce(plan.ready or plan.fill, image, plan.shape, dst)

    def getRectSubPix(
        self,
        image: ArrayLike | None,
        patchSize: Size,
        center: Point,
        patch: Array | None = None,
        patchType: int | None = -1,
    ) -> Array:
        """Cuts a patch at a fractional position, by linear interpolation. Edges are replicated.

        Args:
            image: Of shape (height, width) or (height, width, channels).
            patchSize: The result's (width, height).
            center: The (x, y) of the image that lies in the patch's middle.
            patch: An array to fill and return, if it has the result's shape and dtype.
            patchType: -1 for the dtype of `image`, or CV_32F or CV_64F.

        Raises:
            error: `image` is None or empty, its dtype cannot be interpolated, `center` is not
                finite, the type is another, or the result is empty or too large.

        Example:
            >>> cv2.getRectSubPix(np.uint8([[10, 20, 30]]), (3, 1), (1.5, 0))
            array([[15, 25, 30]], dtype=uint8)
        """
        source = read_interpolated(image, "image", self._rules)
        size, centre = read_positive_size(patchSize, "patchSize"), read_center(center)
        dtype, channels = _read_patch_type(patchType, source.dtype), channels_of(source.shape)
        check_image("the result", shape_of(*size, channels), dtype)
        across, down = map(_patch_line, source.shape[1::-1], size, centre)
        plan = ResizePlan((across, down), channels, dtype)
        plan.choose_shift()

        def fill(src: Array, out: Array) -> None:
            x, y = plan.axis(X, 0, size[0]), plan.axis(Y, 0, size[1])
            window = src[y.low : y.high, x.low : x.high]
            window = window if window.dtype == dtype else clean_copy(window, dtype)
            plan.run(plan.engine(x, y), window, out, x.low, y.low, True)

        return produce(fill, source, plan.shape, patch, dtype, name="patch")
