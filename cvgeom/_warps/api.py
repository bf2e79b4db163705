"""The public warps: by a matrix, by maps, to and from polar form, and onto a canvas that fits."""

from typing import Any

import numpy as np

from .._core.constants import BORDER_CONSTANT, INTER_LINEAR
from .._core.errors import FAILED_ASSERTION, wrong
from .._core.public import RULES, dropped, enters, public
from .._core.reading.arguments import read_matrix, read_positive_size
from .._core.reading.filters import Flags
from .._core.types import Array, ArrayLike, BorderMode, Colour, Nodata, Point, Size
from .compiled import (
    convert_maps,
    linear_polar,
    log_polar,
    read_options,
    warp_affine,
    warp_by_maps,
    warp_perspective,
    warp_polar,
)
from .fit_plan import fit, rotate_bound


@public
@enters(warp_affine)
def warpAffine(
    src: ArrayLike | None,
    M: ArrayLike,
    dsize: Size | None,
    dst: Array | None = None,
    flags: Flags | None = INTER_LINEAR,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    hint: int | None = None,
    *,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Shifts, rotates, scales or shears an image by a 2x3 matrix.

    Args:
        src: The image, of shape (height, width) or (height, width, channels).
        M: The matrix that takes a source point (x, y, 1) to the result.
        dsize: The result's (width, height). None or a side of 0 means that of `src`.
        dst: An array to fill and return, if it has the result's shape and dtype.
        flags: An INTER_ flag other than the EXACT ones, or a filter such as Cubic or Majority.
            Join WARP_INVERSE_MAP with `|` if `M` goes from the result to the source.
        borderMode: A BORDER_ flag, or a pair of them for x and y. TRANSPARENT keeps `dst` where
            there is no source.
        borderValue: The colour of BORDER_CONSTANT. Channels that it leaves out are 0.
        hint: An ALGO_HINT_ flag, which changes nothing here. cvgeom.v4 refuses it.
        antialias: Widens the filter wherever the image is downscaled. Nearest ignores it.
        alpha, nodata, min_valid, linear_light: As for resize. With `nodata` and no
            `borderValue`, all outside the source is missing. Under BORDER_TRANSPARENT a missing
            result leaves `dst` as it is.

    Raises:
        error: `src` is None or empty, its dtype cannot be interpolated, `M` is not 2x3, a
            flag is unknown, an option does not suit the image, or the result is too large.

    Example:
        >>> cv2.warpAffine(np.uint8([[10, 20, 30]]), [[1, 0, 0.5], [0, 1, 0]], (4, 1))
        array([[ 5, 15, 25, 15]], dtype=uint8)
    """
    return warp_affine(
        src,
        M,
        dsize,
        dst,
        flags,
        borderMode,
        borderValue,
        hint,
        antialias,
        alpha,
        nodata,
        min_valid,
        linear_light,
        RULES,
    )


@public
@enters(warp_perspective)
def warpPerspective(
    src: ArrayLike | None,
    M: ArrayLike,
    dsize: Size | None,
    dst: Array | None = None,
    flags: Flags | None = INTER_LINEAR,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    hint: int | None = None,
    *,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Transforms an image by a homography.

    Args:
        src: The image, of shape (height, width) or (height, width, channels).
        M: A 3x3 matrix that takes a source point (x, y, 1) to the result.
        dsize: The result's (width, height). None or a side of 0 means that of `src`.
        dst, flags, borderMode, borderValue, hint: As for warpAffine. A pixel on the horizon
            gets `borderValue`, but in cvgeom.v4 the source's first pixel, as in OpenCV 4.
        antialias, alpha, nodata, min_valid, linear_light: As for warpAffine.

    Raises:
        error: As for warpAffine, but `M` must be 3x3.

    Example:
        >>> cv2.warpPerspective(np.uint8([[10, 20, 30]]), np.diag([1, 1, 0.5]), (4, 1))
        array([[10, 15, 20, 25]], dtype=uint8)
    """
    return warp_perspective(
        src,
        M,
        dsize,
        dst,
        flags,
        borderMode,
        borderValue,
        hint,
        antialias,
        alpha,
        nodata,
        min_valid,
        linear_light,
        RULES,
    )


@public
@enters(warp_by_maps)
def remap(
    src: ArrayLike | None,
    map1: ArrayLike,
    map2: ArrayLike | None,
    interpolation: Flags | None,
    dst: Array | None = None,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    hint: int | None = None,
    *,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Makes an image of the maps' size, reading each pixel at the position that they give.

    Args:
        src: The image, of shape (height, width) or (height, width, channels).
        map1: A plane of x, or (x, y) pairs, in float32 or float64; or pairs in int16.
        map2: With a plane of x, the plane of y. With int16 pairs, None or the uint16
            fractions from convertMaps. With other pairs, None.
        interpolation: As the flags of warpAffine. Join WARP_RELATIVE_MAP with `|` if the maps
            hold offsets from each pixel.
        dst, borderMode, borderValue, hint: As for warpAffine. A position that is NaN or
            infinite gets `borderValue` under every border but TRANSPARENT.
        antialias: Widens the filter wherever neighbouring positions lie over a pixel apart. A
            seam in the maps, where the positions jump, widens nothing.
        alpha, nodata, min_valid, linear_light: As for warpAffine.

    Raises:
        error: As for warpAffine, or the maps are of none of the forms above.

    Example:
        >>> x, y = np.float32([[2, 0.5]]), np.float32([[0, 0]])
        >>> cv2.remap(np.uint8([[10, 20, 30]]), x, y, cv2.INTER_LINEAR)
        array([[30, 15]], dtype=uint8)
    """
    return warp_by_maps(
        src,
        map1,
        map2,
        interpolation,
        dst,
        borderMode,
        borderValue,
        hint,
        antialias,
        alpha,
        nodata,
        min_valid,
        linear_light,
        RULES,
    )


@public
@enters(convert_maps)
def convertMaps(
    map1: ArrayLike,
    map2: ArrayLike | None,
    dstmap1type: int,
    dstmap1: Array | None = None,
    dstmap2: Array | None = None,
    nninterpolation: bool = False,
) -> tuple[Array, Any]:
    """Converts maps for remap to another form. The second result is None if one map is enough.

    Args:
        map1, map2: A map in any form that remap takes.
        dstmap1type: CV_32FC1 for two planes, CV_32FC2 for (x, y) pairs, CV_16SC2 for int16
            pairs and 32nds of a pixel. 0 converts floats to CV_16SC2, and that to CV_32FC2.
        dstmap1, dstmap2: Arrays to fill and return, if they have the right shape and dtype.
        nninterpolation: For CV_16SC2, rounds to whole pixels and makes no second map.

    Raises:
        error: The maps or the type are of no known form.

    Example:
        >>> cv2.convertMaps(np.float32([[2.5]]), np.float32([[7]]), cv2.CV_16SC2)
        (array([[[2, 7]]], dtype=int16), array([[16]], dtype=uint16))
    """
    return convert_maps(map1, map2, dstmap1type, dstmap1, dstmap2, nninterpolation, RULES)


@public
@enters(warp_polar)
def warpPolar(
    src: ArrayLike | None,
    dsize: Size | None,
    center: Point,
    maxRadius: float,
    flags: Flags,
    dst: Array | None = None,
    *,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Unrolls an image about a point, with a row for each angle and a column for each radius.

    Args:
        src: The image, of shape (height, width) or (height, width, channels).
        dsize: The result's (width, height). None is (maxRadius, pi * maxRadius).
        center: The (x, y) of the pole.
        maxRadius: The radius at the right edge of the polar form.
        flags: A filter as for warpAffine, joined by `|` with any of: WARP_POLAR_LOG for a
            logarithmic radius; WARP_INVERSE_MAP to go from a polar form back to the image;
            WARP_FILL_OUTLIERS for zeros where there is no source, in place of what `dst` holds.
        dst: An array to fill and return, if it has the result's shape and dtype.
        antialias, alpha, nodata, min_valid, linear_light: As for remap.

    Raises:
        error: `src` is None or empty, its dtype cannot be interpolated, a number is not
            finite, the filter is unknown, or the result is empty or too large.

    Example:
        >>> cross = np.uint8([[0, 4, 0], [3, 9, 1], [0, 2, 0]])
        >>> cv2.warpPolar(cross, (2, 4), (1, 1), 2, cv2.INTER_NEAREST).T
        array([[9, 9, 9, 9],
               [1, 2, 3, 4]], dtype=uint8)
    """
    return warp_polar(
        src,
        dsize,
        center,
        maxRadius,
        flags,
        dst,
        antialias,
        alpha,
        nodata,
        min_valid,
        linear_light,
        RULES,
    )


@dropped("warpPolar")
def linearPolar(
    src: ArrayLike | None,
    center: Point,
    maxRadius: float,
    flags: Flags,
    dst: Array | None = None,
) -> Array:
    """Does what warpPolar does with a linear radius, at the size of `src`.

    Args:
        src, center, maxRadius, flags, dst: As for warpPolar.

    Raises:
        error: As for warpPolar.

    Example:
        >>> from cvgeom.v4 import linearPolar
        >>> linearPolar(np.uint8([[10, 20, 30]]), (0, 0), 1.5, cv2.INTER_LINEAR)
        array([[10, 15, 20]], dtype=uint8)
    """
    return linear_polar(src, center, maxRadius, flags, dst, RULES)


@dropped("warpPolar")
def logPolar(
    src: ArrayLike | None, center: Point, M: float, flags: Flags, dst: Array | None = None
) -> Array:
    """Does what warpPolar does with a logarithmic radius, at the size of `src`.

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
    return log_polar(src, center, M, flags, dst, RULES)


@public
def rotateBound(
    src: ArrayLike | None,
    angle: float,
    scale: float = 1.0,
    dst: Array | None = None,
    flags: Flags | None = INTER_LINEAR,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    hint: int | None = None,
    *,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Rotates an image by any angle, onto the smallest canvas that holds all of it.

    Args:
        src: The image, of shape (height, width) or (height, width, channels).
        angle: In degrees, counter-clockwise. Multiples of 90 give np.rot90 at a scale of 1,
            and show no border at any scale.
        scale: The factor on both axes.
        dst, flags, borderMode, borderValue, hint: As for warpAffine, but for WARP_INVERSE_MAP.
        antialias, alpha, nodata, min_valid, linear_light: As for warpAffine.

    Raises:
        error: As for warpAffine, or `angle` is not finite, or `scale` is not positive.

    Example:
        >>> cv2.rotateBound(np.zeros((100, 200), np.uint8), 30).shape
        (187, 224)
    """
    weighting = read_options(alpha, nodata, min_valid, linear_light)
    return rotate_bound(
        RULES, src, angle, scale, dst, flags, borderMode, borderValue, hint, antialias, weighting
    )


@public
def fitTransform(M: ArrayLike, size: Size) -> tuple[Array, tuple[int, int]]:
    """Returns a shifted matrix and the smallest (width, height) at which a warp cuts nothing off.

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
    matrix, canvas = fit(read_matrix(M, "M", (2, 3), (3, 3)), sides)
    return np.reshape(matrix, (-1, 3)), canvas
