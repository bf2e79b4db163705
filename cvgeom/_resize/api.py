"""resize, getRectSubPix, pyrDown and pyrUp."""

from typing import Literal

from .._core.constants import BORDER_DEFAULT, INTER_LINEAR
from .._core.public import RULES, enters, public
from .._core.reading.filters import Filter
from .._core.types import Array, ArrayLike, Nodata, Point, Size
from .compiled import cut_patch, pyr_down, pyr_up, resized


@public
@enters(resized)
def resize(
    src: ArrayLike | None,
    dsize: Size | None,
    dst: Array | None = None,
    fx: float | None = 0,
    fy: float | None = 0,
    interpolation: int | Filter | None = INTER_LINEAR,
    *,
    antialias: bool = False,
    align: Literal["centers", "corners", "origin"] = "centers",
    round_up: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Scales an image to a size, or by a factor on each axis.

    Args:
        src: The image, of shape (height, width) or (height, width, channels).
        dsize: The result's (width, height). None or a side of 0 means to use `fx` and `fy`.
        dst: An array to fill and return, if it has the result's shape and dtype.
        fx: The factor for the width.
        fy: The factor for the height.
        interpolation: An INTER_ flag, or Nearest, Linear, Cubic, Lanczos or Majority.
        antialias: Widens the filter when downscaling, as Pillow does. Nearest ignores it.
        align: Where output x lies in the source: "centers" is (x + 0.5) * scale - 0.5,
            "corners" puts the first and last pixels on the source's, "origin" is x * scale.
        round_up: Rounds the size that `fx` and `fy` give up, and keeps them as the exact scale.
            No source pixel is then dropped, and a block that the edge cuts has its own mean.
        alpha: The last channel is straight alpha. The colours are premultiplied by it before
            filtering, and unpremultiplied after.
        nodata: Samples with this value, which may be NaN, are left out of the filter. Given a
            value for each channel, only the pixels that match them all are. "nonfinite" leaves
            out NaN and both infinities, and a missing result is then NaN.
        min_valid: Where the valid samples have less than this share of the filter's weight, the
            result is `nodata`.
        linear_light: Decodes sRGB to linear light before filtering, and encodes it again after.
            Float samples go from 0 to 1.

    Raises:
        error: `src` is None or empty, its dtype cannot be interpolated, no size is given, an
            option is unknown or does not suit the image, or the result is too large.

    Example:
        >>> cv2.resize(np.uint8([[0, 40, 80, 120]]), (2, 1), interpolation=cv2.INTER_AREA)
        array([[ 20, 100]], dtype=uint8)
    """
    return resized(
        src,
        dsize,
        dst,
        fx,
        fy,
        interpolation,
        antialias,
        align,
        round_up,
        alpha,
        nodata,
        min_valid,
        linear_light,
        RULES,
    )


@public
@enters(cut_patch)
def getRectSubPix(
    image: ArrayLike | None,
    patchSize: Size,
    center: Point,
    patch: Array | None = None,
    patchType: int | None = -1,
) -> Array:
    """Cuts a patch at a fractional position, by linear interpolation. Edges are replicated.

    Args:
        image: The image, of shape (height, width) or (height, width, channels).
        patchSize: The result's (width, height).
        center: The (x, y) of the image that lies in the patch's middle.
        patch: An array to fill and return, if it has the result's shape and dtype.
        patchType: -1 for the dtype of `image`, or CV_32F or CV_64F.

    Raises:
        error: `image` is None or empty, its dtype cannot be interpolated, `center` is not
            finite, `patchType` is not supported, or the result is empty or too large.

    Example:
        >>> cv2.getRectSubPix(np.uint8([[10, 20, 30]]), (3, 1), (1.5, 0))
        array([[15, 25, 30]], dtype=uint8)
    """
    return cut_patch(image, patchSize, center, patch, patchType, RULES)


@public
@enters(pyr_down)
def pyrDown(
    src: ArrayLike | None,
    dst: Array | None = None,
    dstsize: Size | None = None,
    borderType: int | None = BORDER_DEFAULT,
) -> Array:
    """Blurs an image by the 5x5 binomial filter, and keeps every second row and column.

    Args:
        src: The image, of shape (height, width) or (height, width, channels).
        dst: An array to fill and return, if it has the result's shape and dtype.
        dstsize: The result's (width, height), within a pixel of half the source's. None means
            half, rounded up.
        borderType: A BORDER_ flag other than CONSTANT and TRANSPARENT.

    Raises:
        error: `src` is None or empty, its dtype cannot be interpolated, or the size or the
            border is not allowed.

    Example:
        >>> cv2.pyrDown(np.uint8([[0, 0, 160, 0, 0]]))
        array([[20, 60, 20]], dtype=uint8)
    """
    return pyr_down(src, dst, dstsize, borderType, RULES)


@public
@enters(pyr_up)
def pyrUp(
    src: ArrayLike | None,
    dst: Array | None = None,
    dstsize: Size | None = None,
    borderType: int | None = BORDER_DEFAULT,
) -> Array:
    """Doubles an image's size, and blurs it by the 5x5 binomial filter.

    Args:
        src: The image, of shape (height, width) or (height, width, channels).
        dst: An array to fill and return, if it has the result's shape and dtype.
        dstsize: The result's (width, height), within a pixel of twice the source's. None means
            exactly twice.
        borderType: Only BORDER_DEFAULT, as in OpenCV.

    Raises:
        error: `src` is None or empty, its dtype cannot be interpolated, the size or the border
            is not allowed, or the result is too large.

    Example:
        >>> cv2.pyrUp(np.uint8([[0, 80, 0]]))[0]
        array([20, 40, 60, 40, 10,  0], dtype=uint8)
    """
    return pyr_up(src, dst, dstsize, borderType, RULES)
