"""splat, invertMap, remapPoints, convTranspose and getBilinearKernel."""

from collections.abc import Sequence

import numpy as np

from .._core.constants import INTER_LINEAR
from .._core.errors import FAILED_ASSERTION, wrong
from .._core.public import RULES, public
from .._core.reading.arguments import read_integer
from .._core.reading.arrays import (
    read_interpolated,
)
from .._core.reading.filters import Filter
from .._core.types import Array, ArrayLike, Size
from .inversion import inverted, landed
from .plan import splatted, upsampled


@public
def splat(
    src: ArrayLike | None,
    map_x: ArrayLike,
    map_y: ArrayLike | None,
    dsize: Size,
    interpolation: int | Filter | None = INTER_LINEAR,
) -> tuple[Array, Array]:
    """Sends each source pixel to a position, as forward optical flow does.

    It returns the weighted mean of what landed on each pixel, in the dtype of `src`, and the
    float32 sum of the weights. Both are 0 in the gaps where nothing landed.

    Args:
        src: The image, of shape (height, width) or (height, width, channels).
        map_x: The x where each pixel of `src` goes, or (x, y) pairs. NaN and infinity skip it.
        map_y: The y, or None with pairs.
        dsize: The result's (width, height).
        interpolation: INTER_LINEAR or Linear shares a pixel among its four neighbours.
            INTER_NEAREST or Nearest gives it to one.

    Raises:
        error: `src` is None or empty, its dtype cannot be interpolated, a map differs from it
            in size, the filter is not one of these, or the result is empty or too large.

    Example:
        >>> cv2.splat(np.uint8([[10, 40]]), [[0.5, 1]], [[0, 0]], (3, 1))
        (array([[10, 30,  0]], dtype=uint8), array([[0.5, 1.5, 0. ]], dtype=float32))
    """
    image = read_interpolated(src, "src", RULES)
    return splatted(image, map_x, map_y, dsize, interpolation, RULES)


@public
def invertMap(map1: ArrayLike, map2: ArrayLike | None, dsize: Size) -> tuple[Array, Array]:
    """Returns the float32 maps of x and y that undo a remap.

    They say where each pixel of remap's source lands in its result, and are NaN where it does not
    land. If the maps fold, so that a pixel lands in several places, they give one of those.

    Args:
        map1, map2: Positions, in any form that remap takes. They are linear between their
            pixels, except across a seam, where they jump.
        dsize: The (width, height) of remap's source, and so of the maps that are returned.

    Raises:
        error: The maps are of no known form or under 2 x 2, or the result is empty or too large.

    Example:
        >>> x, y = np.float32([[1, 3], [1, 3]]), np.float32([[0, 0], [1, 1]])
        >>> cv2.invertMap(x, y, (4, 1))[0]
        array([[nan, 0. , 0.5, 1. ]], dtype=float32)
    """
    return inverted(map1, map2, dsize, RULES)


@public
def remapPoints(points: ArrayLike, map1: ArrayLike, map2: ArrayLike | None) -> Array:
    """Returns where points of remap's source land in its result, or NaN if they do not.

    Args:
        points: An array of any shape whose last axis is (x, y). The result has the same shape.
            float32 stays float32, and all else gives float64, with the precision of float32.
        map1, map2: As for invertMap.

    Raises:
        error: The last axis of `points` is not 2, or the maps are as invertMap refuses them.

    Example:
        >>> x, y = np.float32([[1, 3], [1, 3]]), np.float32([[0, 0], [1, 1]])
        >>> cv2.remapPoints([(2.5, 0.5), (9, 9)], x, y).tolist()
        [[0.75, 0.5], [nan, nan]]
    """
    return landed(points, map1, map2, RULES)


@public
def convTranspose(
    src: ArrayLike | None,
    kernel: ArrayLike,
    stride: int | Sequence[int] = 2,
    padding: int | Sequence[int] = 0,
) -> Array:
    """Applies a transposed convolution to each channel, as PyTorch's conv_transpose2d does.

    A side of n pixels becomes (n - 1) * stride - 2 * padding + the kernel's side. The result
    has the dtype of `src`, rounded and saturated.

    Args:
        src: The image, of shape (height, width) or (height, width, channels).
        kernel: A 2-D array. Each source pixel adds a copy of it, times its value, to the result.
        stride: How far apart those copies are: one number, or (rows, columns).
        padding: How much is cut from each edge: one number, or (rows, columns).

    Raises:
        error: `src` is None or empty, its dtype cannot be interpolated, the kernel is not 2-D,
            or the result is empty or too large.

    Example:
        >>> cv2.convTranspose(np.uint8([[10, 20]]), [[1, 2, 1]])
        array([[10, 20, 30, 40, 20]], dtype=uint8)
    """
    image = read_interpolated(src, "src", RULES)
    return upsampled(image, kernel, stride, padding)


@public
def getBilinearKernel(factor: int) -> Array:
    """Returns the float64 kernel with which convTranspose upscales linearly, except at the edges.

    Args:
        factor: How many times larger, from 1 to 4096. Use it as the stride, with a padding of
            `factor // 2`.

    Raises:
        error: `factor` is not such an integer.

    Example:
        >>> cv2.getBilinearKernel(2)[1] * 16
        array([3., 9., 9., 3.])
    """
    times = read_integer(factor, "factor")
    if not 1 <= times <= 4096:
        raise wrong("factor", factor, "from 1 to 4096", FAILED_ASSERTION)
    size = 2 * times - times % 2
    line = 1 - np.abs(np.arange(size) - (size - 1) / 2) / times
    return np.outer(line, line)
