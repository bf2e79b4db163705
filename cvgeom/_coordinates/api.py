"""The matrices that the warps take."""

import math

import numpy as np

from ._algebra import invert_affine, solve
from ._arguments import (
    read_center,
    read_finite,
    read_integer,
    read_matrix,
    read_numbers,
    read_point,
    without_channel,
)
from ._arrays import copy_into, produce
from ._constants import DECOMP_LU
from ._errors import FAILED_ASSERTION, wrong
from ._types import Array, ArrayLike, Point


def getRotationMatrix2D(center: Point, angle: float, scale: float) -> Array:
    """The 2x3 matrix that turns and scales about a point.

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
    x, y = read_center(center)
    radians = read_finite(angle, "angle", 0.0) * (math.pi / 180)
    factor = read_finite(scale, "scale", 0.0)
    cos, sin = math.cos(radians) * factor, math.sin(radians) * factor
    return np.array([[cos, sin, (1 - cos) * x - sin * y], [-sin, cos, sin * x + (1 - cos) * y]])


def getShearMatrix2D(center: Point, shx: float, shy: float) -> Array:
    """The 2x3 matrix of x' = x + shx * (y - cy), y' = y + shy * (x - cx).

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
    across, down = read_finite(shx, "shx"), read_finite(shy, "shy")
    return np.array([[1, across, 0 - across * y], [down, 1, 0 - down * x]])


def _read_corners(value: object, name: str, count: int) -> Array:
    wanted = f"{count} finite points (x, y)"
    points = without_channel(read_numbers(value, name, wanted))
    if points.size != 2 * count or points.shape[-1] != 2 or not np.isfinite(points).all():
        raise wrong(name, points, wanted, FAILED_ASSERTION)
    return points.reshape(count, 2).astype(np.float32 if points.dtype.char == "f" else np.float64)


def getAffineTransform(src: ArrayLike, dst: ArrayLike) -> Array:
    """The 2x3 matrix that takes three points to three others.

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
    before, after = _read_corners(src, "src", 3).tolist(), _read_corners(dst, "dst", 3).tolist()
    rows = [solve([[*before[i], 1, after[i][axis]] for i in range(3)]) for axis in range(2)]
    return np.zeros((2, 3)) if None in rows else np.array(rows)


def getPerspectiveTransform(
    src: ArrayLike, dst: ArrayLike, solveMethod: int | None = DECOMP_LU
) -> Array:
    """The 3x3 homography that takes four points to four others.

    Args:
        src: Four points (x, y).
        dst: Where they go.
        solveMethod: A DECOMP_ flag. All of them give the one solution here.

    Raises:
        error: An argument is not four finite points.

    Example:
        >>> square = np.float32([(0, 0), (1, 0), (1, 1), (0, 1)])
        >>> cv2.getPerspectiveTransform(square, 2 * square + 3).round(9) + 0
        array([[2., 0., 3.],
               [0., 2., 3.],
               [0., 0., 1.]])
    """
    before, after = _read_corners(src, "src", 4), _read_corners(dst, "dst", 4)
    read_integer(solveMethod, "solveMethod", DECOMP_LU)
    equations = np.zeros((2, 4, 9))
    for axis in range(2):
        equations[axis, :, 3 * axis : 3 * axis + 2] = before
        equations[axis, :, 3 * axis + 2] = 1
        with np.errstate(over="ignore"):  # of float32 points these are float32, as in OpenCV
            equations[axis, :, 6:8] = -before * after[:, axis, None]
        equations[axis, :, 8] = after[:, axis]
    if not np.isfinite(equations).all():
        raise wrong("src", src, "small enough to multiply by dst", FAILED_ASSERTION)
    if unknowns := solve(equations.reshape(8, 9).tolist()):
        return np.array([*unknowns, 1]).reshape(3, 3)
    # No solution ends in 1, so take the one of unit length that fits best.
    equations[..., 8] *= -1
    best: Array = np.linalg.svd(equations.reshape(8, 9))[2][-1].reshape(3, 3)
    return best


def invertAffineTransform(M: ArrayLike, iM: Array | None = None) -> Array:
    """The 2x3 matrix that undoes another, or zeros if none does. float32 stays float32.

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
    inverse = np.reshape(invert_affine(read_matrix(M, "M", (2, 3))), (2, 3))
    dtype = np.dtype(np.float32 if np.asarray(M).dtype.char == "f" else np.float64)
    with np.errstate(over="ignore"):
        return produce(copy_into, inverse, (2, 3), iM, dtype=dtype, name="iM")
