"""The public functions of cvgeom.batch."""

from collections.abc import Sequence
from typing import Any, Literal

from .._core.constants import BORDER_CONSTANT, INTER_LINEAR
from .._core.public import RULES, public_in
from .._core.reading.filters import Filter, Flags
from .._core.types import Array, ArrayLike, BorderMode, Colour, Nodata, Size
from .._warps.compiled import read_options
from .boxes import Boxes
from .calls import remap_stack, resize_stack, warp_stack
from .crops import Cropper
from .stacks import UNNAMED, Stack

_Format = Literal["xyxy", "xywh", "rotated", "quad"]


@public_in("batch")
def resize(
    src: ArrayLike | Sequence[ArrayLike],
    dsize: Size | None,
    interpolation: int | Filter | None = INTER_LINEAR,
    *,
    fx: float | None = 0,
    fy: float | None = 0,
    channel_axis: int | None = UNNAMED,
    dst: Any = None,
    antialias: bool = False,
    align: Literal["centers", "corners", "origin"] = "centers",
    round_up: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Resizes every image of a stack. Each has the bits of cvgeom.resize.

    Args:
        src: An array or a CPU tensor with any leading axes, or a list of images of any sizes.
        dsize, interpolation, fx, fy: As for cvgeom.resize.
        channel_axis: -1 for (..., H, W, C), -3 for (..., C, H, W), or None for (..., H, W). It
            must be named if `src` has three axes and the last is longer than 4. The result has
            the same layout.
        dst: An array or a CPU tensor to fill and return, of the result's shape and dtype.
        antialias, align, round_up, alpha, nodata, min_valid, linear_light: As for cvgeom.resize.

    Raises:
        error: As for cvgeom.resize, or `dst` does not fit, or a list's images differ in dtype
            or channels. The message gives the index of a bad image.

    Example:
        >>> cv2.batch.resize(np.zeros((16, 3, 48, 64)), (32, 24), channel_axis=-3).shape
        (16, 3, 24, 32)
    """
    arguments = dsize, fx, fy, interpolation, antialias, align, round_up
    options = read_options(alpha, nodata, min_valid, linear_light)
    return resize_stack(RULES, Stack(src, channel_axis), dst, arguments, options)


@public_in("batch")
def warpAffine(
    src: ArrayLike | Sequence[ArrayLike],
    M: ArrayLike,
    dsize: Size | None,
    flags: Flags | None = INTER_LINEAR,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    *,
    channel_axis: int | None = UNNAMED,
    dst: Any = None,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Warps every image of a stack by a 2x3 matrix. Each has the bits of cvgeom.warpAffine.

    Args:
        src, channel_axis, dst: As for batch.resize.
        M: Matrices of the shape (..., 2, 3), whose leading axes broadcast against those of
            `src`: one for all images, one for each, or several for one image.
        dsize, flags, borderMode: As for cvgeom.warpAffine.
        borderValue: The same, except that one number is for every channel.
        antialias, alpha, nodata, min_valid, linear_light: As for cvgeom.warpAffine.

    Raises:
        error: As for batch.resize and cvgeom.warpAffine, or the leading axes do not broadcast,
            or a matrix is not finite. The message gives its index.

    Example:
        >>> shifts = [[[1, 0, -x], [0, 1, 0]] for x in (0, 2)]
        >>> cv2.batch.warpAffine(np.uint8([[10, 20, 30, 40]]), shifts, (2, 1)).tolist()
        [[[10, 20]], [[30, 40]]]
    """
    arguments = dsize, flags, borderMode, borderValue, antialias
    options = read_options(alpha, nodata, min_valid, linear_light)
    return warp_stack(RULES, Stack(src, channel_axis), dst, 2, M, arguments, options)


@public_in("batch")
def warpPerspective(
    src: ArrayLike | Sequence[ArrayLike],
    M: ArrayLike,
    dsize: Size | None,
    flags: Flags | None = INTER_LINEAR,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    *,
    channel_axis: int | None = UNNAMED,
    dst: Any = None,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Warps every image of a stack by a homography. Each has the bits of cvgeom.warpPerspective.

    Args:
        src, dsize, flags, borderMode, borderValue, channel_axis, dst: As for batch.warpAffine.
        M: The same, but of the shape (..., 3, 3).
        antialias, alpha, nodata, min_valid, linear_light: As for cvgeom.warpPerspective.

    Raises:
        error: As for batch.warpAffine.

    Example:
        >>> cv2.batch.warpPerspective(np.zeros((8, 48, 64, 3)), np.eye(3), (20, 10)).shape
        (8, 10, 20, 3)
    """
    arguments = dsize, flags, borderMode, borderValue, antialias
    options = read_options(alpha, nodata, min_valid, linear_light)
    return warp_stack(RULES, Stack(src, channel_axis), dst, 3, M, arguments, options)


@public_in("batch")
def remap(
    src: ArrayLike | Sequence[ArrayLike],
    map1: ArrayLike,
    map2: ArrayLike | None,
    interpolation: Flags | None,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    *,
    channel_axis: int | None = UNNAMED,
    dst: Any = None,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Reads every image of a stack at the positions of maps. Each has the bits of cvgeom.remap.

    Args:
        src, borderMode, borderValue, channel_axis, dst: As for batch.warpAffine.
        map1, map2: As for cvgeom.remap. Both may have the same leading axes, which broadcast
            against those of `src`.
        interpolation, antialias, alpha, nodata, min_valid, linear_light: As for cvgeom.remap.

    Raises:
        error: As for batch.resize and cvgeom.remap, or the leading axes do not broadcast.

    Example:
        >>> bands, x, y = np.uint8([[[1, 2]], [[3, 4]]]), np.float32([[1]]), np.float32([[0]])
        >>> cv2.batch.remap(bands, x, y, cv2.INTER_LINEAR, channel_axis=-3).tolist()
        [[[2]], [[4]]]
    """
    arguments = interpolation, borderMode, borderValue, antialias
    options = read_options(alpha, nodata, min_valid, linear_light)
    return remap_stack(RULES, Stack(src, channel_axis), dst, (map1, map2), arguments, options)


@public_in("batch")
def cropResize(
    src: ArrayLike,
    boxes: Any,
    dsize: Size,
    *,
    format: _Format,
    interpolation: int | Filter | None = INTER_LINEAR,
    keep_aspect: bool = False,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    channel_axis: int | None = UNNAMED,
    dst: Any = None,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Cuts boxes out of one image, and returns them as a stack of one size.

    Args:
        src: One image.
        boxes: An array or a list of N boxes. There may be none.
        dsize: The (width, height) of every crop.
        format: "xyxy" and "xywh" count the edges of pixels. Their integers are slices, and their
            floats keep their fractions. "rotated" is (cx, cy, width, height, angle) or
            minAreaRect's tuple, and is turned by at most 45 degrees. "quad" is four corners,
            clockwise from the top left.
        interpolation: As for cvgeom.resize. Rotated boxes and quads take INTER_AREA as linear
            with antialiasing.
        keep_aspect: Scales both sides alike, and centres the crop in `borderValue`.
        borderMode: What lies outside the image. It may not be BORDER_TRANSPARENT.
        borderValue: The colour of that border, of a letterbox, and of a box with no area. One
            number is for every channel.
        channel_axis, dst: As for batch.resize.
        antialias, alpha, nodata, min_valid, linear_light: As for cvgeom.resize.

    Raises:
        error: As for batch.resize, or a box has another length than its format, or is inverted
            or not finite. The message gives its index.

    Example:
        >>> row, boxes = np.uint8([[10, 20, 30, 40]]), [(0, 0, 2, 1), (3, 0, 5, 1)]
        >>> cv2.batch.cropResize(row, boxes, (2, 1), format="xyxy").tolist()
        [[[10, 20]], [[40, 0]]]
    """
    stack, read = Stack(src, channel_axis), Boxes(boxes, dsize, format, keep_aspect)
    sampling = interpolation, antialias, borderMode, borderValue
    options = read_options(alpha, nodata, min_valid, linear_light)
    return Cropper(RULES, stack, read, sampling, options).crop(dst)


@public_in("batch")
def getCropMatrices(
    boxes: Any, dsize: Size, *, format: _Format, keep_aspect: bool = False
) -> Array:
    """Returns the (N, 3, 3) matrices that take a point of the image to each crop of cropResize.

    Their inverses take a network's landmarks back. As in every matrix of OpenCV's, the centres of
    pixels are at whole numbers.

    Args:
        boxes, dsize, format, keep_aspect: As for batch.cropResize.

    Raises:
        error: As for batch.cropResize.

    Example:
        >>> cv2.batch.getCropMatrices([(10, 20, 14, 24)], (8, 8), format="xyxy")[0].tolist()
        [[2.0, 0.0, -19.5], [0.0, 2.0, -39.5], [0.0, 0.0, 1.0]]
    """
    return Boxes(boxes, dsize, format, keep_aspect).to_crops()
