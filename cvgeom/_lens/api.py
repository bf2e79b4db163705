"""Corrects lens distortion, in pictures and in points, and chooses the camera that shows them."""

from collections.abc import Sequence
from typing import Any

from .._core.constants import BORDER_CONSTANT, INTER_LINEAR
from .._core.public import RULES, dropped, enters, public
from .._core.reading.filters import Filter
from .._core.types import Array, ArrayLike, BorderMode, Colour, Nodata, Size
from .compiled import default_camera, optimal_camera, pinhole_maps, undistorted, undistorted_points


@public
@enters(pinhole_maps, takes_rules=False)
def initUndistortRectifyMap(
    cameraMatrix: ArrayLike,
    distCoeffs: ArrayLike | None,
    R: ArrayLike | None,
    newCameraMatrix: ArrayLike | None,
    size: Size,
    m1type: int,
    map1: Array | None = None,
    map2: Array | None = None,
) -> tuple[Array, Any]:
    """Returns the maps with which remap corrects a camera's pictures.

    The second map is None for CV_32FC2, which needs only one.

    Args:
        cameraMatrix: The 3x3 matrix of focal lengths and principal point.
        distCoeffs: None, or the first 4, 5, 8, 12 or 14 of k1, k2, p1, p2, k3 to k6, s1 to s4, and
            the sensor's tilt about x and y. A bare number is k1.
        R: A 3x3 rotation that rectifies the camera, or None.
        newCameraMatrix: The 3x3 or 3x4 matrix of the result. None is `cameraMatrix`, centred.
        size: The result's (width, height).
        m1type: CV_32FC1, CV_32FC2 or CV_16SC2, as for convertMaps. 0 means CV_16SC2.
        map1, map2: Arrays to fill and return, if they have the right shape and dtype.

    Raises:
        error: A matrix, the coefficients or the type has the wrong form, or the size is empty or
            too large.

    Example:
        >>> lens = [0.25, 0, 0, 0]
        >>> cv2.initUndistortRectifyMap(np.eye(3), lens, None, np.eye(3), (3, 1), cv2.CV_32FC1)[0]
        array([[0.  , 1.25, 4.  ]], dtype=float32)
    """
    return pinhole_maps(cameraMatrix, distCoeffs, R, newCameraMatrix, size, m1type, map1, map2)


@public
@enters(undistorted)
def undistort(
    src: ArrayLike | None,
    cameraMatrix: ArrayLike,
    distCoeffs: ArrayLike | None,
    dst: Array | None = None,
    newCameraMatrix: ArrayLike | None = None,
    *,
    interpolation: int | Filter | None = INTER_LINEAR,
    borderMode: BorderMode | None = BORDER_CONSTANT,
    borderValue: Colour | None = None,
    antialias: bool = False,
    alpha: bool = False,
    nodata: Nodata | None = None,
    min_valid: float = 0.5,
    linear_light: bool = False,
) -> Array:
    """Corrects a picture for its lens. By default that is linear, with black outside.

    Args:
        src: The image, of shape (height, width) or (height, width, channels).
        cameraMatrix, distCoeffs: As for initUndistortRectifyMap.
        dst: An array to fill and return, if it has the result's shape and dtype.
        newCameraMatrix: The matrix of the result. None is `cameraMatrix`.
        interpolation, borderMode, borderValue: As for remap.
        antialias, alpha, nodata, min_valid, linear_light: The same.

    Raises:
        error: `src` is None or empty, its dtype cannot be interpolated, or a matrix or the
            coefficients have the wrong form.

    Example:
        >>> cv2.undistort(np.uint8([[0, 40, 80]]), np.eye(3), [0.25, 0, 0, 0])
        array([[ 0, 50,  0]], dtype=uint8)
    """
    return undistorted(
        src,
        cameraMatrix,
        distCoeffs,
        dst,
        newCameraMatrix,
        interpolation,
        borderMode,
        borderValue,
        antialias,
        alpha,
        nodata,
        min_valid,
        linear_light,
        RULES,
    )


@public
@enters(undistorted_points)
def undistortPoints(
    src: ArrayLike,
    cameraMatrix: ArrayLike,
    distCoeffs: ArrayLike | None,
    dst: Array | None = None,
    R: ArrayLike | None = None,
    P: ArrayLike | None = None,
    criteria: Sequence[float] | None = None,
) -> Array:
    """Returns where points of a camera's picture would lie with no distortion, as (count, 1, 2).

    Args:
        src: Points (x, y). float32 stays float32, and all else gives float64.
        cameraMatrix, distCoeffs, R: As for initUndistortRectifyMap.
        dst: An array to fill and return, if it has the result's shape and dtype.
        P: The 3x3 or 3x4 matrix of the result. None gives points of the plane at distance 1.
        criteria: (TERM_CRITERIA_ flags, most iterations, error in pixels). None is five
            iterations. With TERM_CRITERIA_EPS the steps are damped, which a strong lens needs.

    Raises:
        error: The points, a matrix, the coefficients or the criteria have the wrong form.

    Example:
        >>> camera = [[100, 0, 50], [0, 100, 50], [0, 0, 1]]
        >>> cv2.undistortPoints(np.float32([[150, 50]]), camera, None)
        array([[[1., 0.]]], dtype=float32)
    """
    return undistorted_points(src, cameraMatrix, distCoeffs, dst, R, P, criteria, RULES)


@public
def undistortImagePoints(
    src: ArrayLike,
    cameraMatrix: ArrayLike,
    distCoeffs: ArrayLike | None,
    dst: Array | None = None,
    criteria: Sequence[float] | None = None,
    *,
    arg1: Sequence[float] | None = None,
) -> Array:
    """Undistorts points to the pixels of the same camera, which is where undistort shows them.

    Args:
        src, cameraMatrix, distCoeffs, dst, criteria: As for undistortPoints.
        arg1: OpenCV 4's name for `criteria`.

    Raises:
        error: As for undistortPoints.

    Example:
        >>> camera = [[100, 0, 50], [0, 100, 50], [0, 0, 1]]
        >>> cv2.undistortImagePoints([[175, 50]], camera, [0.25, 0, 0, 0], criteria=(1, 99, 0))
        array([[[150.,  50.]]])
    """
    search = arg1 if criteria is None else criteria
    return undistorted_points(src, cameraMatrix, distCoeffs, dst, None, cameraMatrix, search, RULES)


@dropped("undistortPoints")
def undistortPointsIter(
    src: ArrayLike,
    cameraMatrix: ArrayLike,
    distCoeffs: ArrayLike | None,
    R: ArrayLike | None,
    P: ArrayLike | None,
    criteria: Sequence[float],
    dst: Array | None = None,
) -> Array:
    """Undistorts points with the given criteria. This is OpenCV 4's name for undistortPoints.

    Args:
        src, cameraMatrix, distCoeffs, R, P, criteria, dst: As for undistortPoints.

    Raises:
        error: As for undistortPoints.

    Example:
        >>> from cvgeom.v4 import undistortPointsIter
        >>> undistortPointsIter([[1.25, 0]], np.eye(3), [0.25, 0, 0, 0], None, None, (1, 99, 0))
        array([[[1., 0.]]])
    """
    return undistorted_points(src, cameraMatrix, distCoeffs, dst, R, P, criteria, RULES)


@public
@enters(optimal_camera)
def getOptimalNewCameraMatrix(
    cameraMatrix: ArrayLike,
    distCoeffs: ArrayLike | None,
    imageSize: Size,
    alpha: float,
    newImgSize: Size | None = None,
    centerPrincipalPoint: bool = False,
) -> tuple[Array, tuple[int, int, int, int]]:
    """Returns a camera matrix that frames the corrected picture, and its valid region.

    The region is (x, y, width, height).

    Args:
        cameraMatrix, distCoeffs: As for initUndistortRectifyMap.
        imageSize: The (width, height) of the camera's pictures.
        alpha: 0 shows only valid pixels, and 1 every pixel of the source. Others blend the two.
        newImgSize: The (width, height) of the corrected ones. None means `imageSize`.
        centerPrincipalPoint: Puts the principal point in the middle, and keeps the aspect.

    Raises:
        error: A matrix, the coefficients or a size has the wrong form.

    Example:
        >>> camera = [[500, 0, 320], [0, 500, 240], [0, 0, 1]]
        >>> cv2.getOptimalNewCameraMatrix(camera, [-0.2, 0, 0, 0], (640, 480), 0)[1]
        (0, 0, 639, 479)
    """
    return optimal_camera(
        cameraMatrix, distCoeffs, imageSize, alpha, newImgSize, centerPrincipalPoint, RULES
    )


@public
@enters(default_camera, takes_rules=False)
def getDefaultNewCameraMatrix(
    cameraMatrix: ArrayLike, imgsize: Size | None = None, centerPrincipalPoint: bool = False
) -> Array:
    """Returns a float64 copy of a camera matrix, optionally with its principal point centred.

    Args:
        cameraMatrix: A 3x3 matrix.
        imgsize: The picture's (width, height).
        centerPrincipalPoint: Whether to move the point.

    Raises:
        error: `cameraMatrix` is not 3x3, or `imgsize` is not two integers.

    Example:
        >>> cv2.getDefaultNewCameraMatrix(np.eye(3), (641, 481), True)[:2, 2]
        array([320., 240.])
    """
    return default_camera(cameraMatrix, imgsize, centerPrincipalPoint)
