"""The public functions that make the warps' matrices, and apply matrices to points or channels."""

import numpy as np

from .._core.constants import DECOMP_LU
from .._core.public import RULES, enters, public
from .._core.reading.arguments import (
    read_finite,
    read_point,
)
from .._core.types import Array, ArrayLike, Point
from .compiled import (
    affine_through,
    homography_through,
    inverse_of,
    projected,
    rotation,
    transformed,
)
from .points import mixed_in_any_form
from .similarity import similarity_between


@public
@enters(rotation, takes_rules=False)
def getRotationMatrix2D(center: Point, angle: float, scale: float) -> Array:
    """Returns the 2x3 matrix that rotates and scales about a point.

    Args:
        center: The (x, y) that stays put. It is rounded to float32, as in OpenCV.
        angle: In degrees, counter-clockwise as the image is shown.
        scale: The factor on both axes.

    Raises:
        error: An argument is not a finite number, or two for `center`.

    Example:
        >>> cv2.getRotationMatrix2D((10, 0), 90, 1).round()
        array([[ 0.,  1., 10.],
               [-1.,  0., 10.]])
    """
    return rotation(center, angle, scale)


@public
def getShearMatrix2D(center: Point, shx: float, shy: float) -> Array:
    """Returns the 2x3 matrix of x' = x + shx * (y - cy), y' = y + shy * (x - cx).

    Args:
        center: The (cx, cy) that stays put.
        shx: How far a row moves right for each row down.
        shy: How far a column moves down for each column right.

    Raises:
        error: An argument is not a finite number, or two for `center`.

    Example:
        >>> cv2.getShearMatrix2D((0, 10), 0.5, 0)
        array([[ 1. ,  0.5, -5. ],
               [ 0. ,  1. ,  0. ]])
    """
    x, y = (read_finite(part, "center") for part in read_point(center, "center"))
    x_shear, y_shear = read_finite(shx, "shx"), read_finite(shy, "shy")
    return np.array([[1, x_shear, 0 - x_shear * y], [y_shear, 1, 0 - y_shear * x]])


@public
@enters(affine_through, takes_rules=False)
def getAffineTransform(src: ArrayLike, dst: ArrayLike) -> Array:
    """Returns the 2x3 matrix that takes three points to three others.

    Args:
        src: Three points (x, y). If they lie on a line, the matrix is all zeros, as in OpenCV.
        dst: Where they go.

    Raises:
        error: An argument is not three finite points.

    Example:
        >>> cv2.getAffineTransform([(0, 0), (1, 0), (0, 1)], [(5, 5), (7, 5), (5, 8)])
        array([[2., 0., 5.],
               [0., 3., 5.]])
    """
    return affine_through(src, dst)


@public
@enters(homography_through, takes_rules=False)
def getPerspectiveTransform(
    src: ArrayLike, dst: ArrayLike, solveMethod: int | None = DECOMP_LU
) -> Array:
    """Returns the 3x3 homography that takes four points to four others.

    Args:
        src: Four points (x, y).
        dst: Where they go.
        solveMethod: A DECOMP_ flag. All of them give the same solution here.

    Raises:
        error: An argument is not four finite points.

    Example:
        >>> square = np.float32([(0, 0), (1, 0), (1, 1), (0, 1)])
        >>> cv2.getPerspectiveTransform(square, 2 * square + 3).round(9) + 0
        array([[2., 0., 3.],
               [0., 2., 3.],
               [0., 0., 1.]])
    """
    return homography_through(src, dst, solveMethod)


@public
def getSimilarityTransform(src: ArrayLike, dst: ArrayLike) -> Array:
    """Returns the 2x3 turn, scale and shift that takes points nearest to others. It never mirrors.

    Args:
        src: Two or more points (x, y), or N sets of them, which give N matrices.
        dst: Where they should go, by least squares. One set may serve for all.

    Raises:
        error: The sets differ in length, a point is not finite, or all of a set of `src` are the
            same. The message gives the set's index.

    Example:
        >>> cv2.getSimilarityTransform([(0, 0), (1, 0)], [(5, 5), (5, 7)])
        array([[ 0., -2.,  5.],
               [ 2.,  0.,  5.]])
    """
    with np.errstate(all="ignore"):
        return similarity_between(src, dst)


@public
@enters(inverse_of, takes_rules=False)
def invertAffineTransform(M: ArrayLike, iM: Array | None = None) -> Array:
    """Returns the inverse of a 2x3 matrix, or zeros if it is singular. float32 stays float32.

    Args:
        M: A 2x3 matrix.
        iM: An array to fill and return, if it has the result's shape and dtype.

    Raises:
        error: `M` is not 2x3.

    Example:
        >>> cv2.invertAffineTransform([[2, 0, 6], [0, 4, 8]]) + 0
        array([[ 0.5 ,  0.  , -3.  ],
               [ 0.  ,  0.25, -2.  ]])
    """
    return inverse_of(M, iM)


@public
@enters(transformed, takes_rules=False)
def transform(src: ArrayLike | None, m: ArrayLike, dst: Array | None = None) -> Array:
    """Multiplies each point, or each pixel's channels, by a matrix.

    Args:
        src: Points of shape (count, 1, n) or (count, n), or an image of n channels.
        m: A row for each coordinate of the result, of n factors and perhaps an offset.
        dst: An array to fill and return, if it has the result's shape and dtype.

    Raises:
        error: `src` is None or not of real numbers, or `m` does not fit its channels.

    Example:
        >>> cv2.transform(np.float32([[[1, 2]]]), [[2, 0, 10], [0, 3, 20]])
        array([[[12., 26.]]], dtype=float32)
    """
    result = transformed(src, m, dst)
    return mixed_in_any_form(src, m, dst, RULES, False) if result is None else result


@public
@enters(projected, takes_rules=False)
def perspectiveTransform(src: ArrayLike | None, m: ArrayLike, dst: Array | None = None) -> Array:
    """Sends points through a homography. One on the horizon goes to the origin, as in OpenCV.

    Args:
        src: Points of shape (count, 1, n), (1, count, n) or (count, n). Integers give float64.
        m: A matrix of n + 1 columns. Its last row gives the divisor. Its scale does not matter.
        dst: An array to fill and return, if it has the result's shape and dtype.

    Raises:
        error: `src` is None or not of real numbers, or `m` does not fit its channels.

    Example:
        >>> cv2.perspectiveTransform(np.float32([[[2, 4]]]), np.diag([1, 1, 2]))
        array([[[1., 2.]]], dtype=float32)
    """
    result = projected(src, m, dst)
    return mixed_in_any_form(src, m, dst, RULES, True) if result is None else result
