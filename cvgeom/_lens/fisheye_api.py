"""Corrects the pictures and points of a fisheye lens, and chooses the camera that shows them."""

from collections.abc import Sequence
from typing import Any

from .._core.constants import BORDER_CONSTANT, INTER_LINEAR
from .._core.public import RULES, enters, public_in
from .._core.reading.filters import Filter
from .._core.types import Array, ArrayLike, BorderMode, Colour, Nodata, Size
from .compiled import (
    distorted_points,
    fisheye_maps,
    framing_camera,
    undistorted_fisheye_points,
    undistorted_image,
)


@public_in("fisheye")
@enters(fisheye_maps, takes_rules=False)
def initUndistortRectifyMap(
    K: ArrayLike,
    D: ArrayLike | None,
    R: ArrayLike | None,
    P: ArrayLike | None,
    size: Size,
    m1type: int,
    map1: Array | None = None,
    map2: Array | None = None,
) -> tuple[Array, Any]:
    """Returns the maps with which remap corrects a fisheye's pictures.

    The second map is None for CV_32FC2, which needs only one.

    Args:
        K: The 3x3 matrix of focal lengths and principal point.
        D: The coefficients k1 to k4. None is zeros, which is still a fisheye.
        R: A 3x3 rotation or a rotation vector that rectifies the camera, or None.
        P: The 3x3 or 3x4 matrix of the result. As in OpenCV, None is the identity, and not `K`.
        size: The result's (width, height).
        m1type: CV_32FC1, CV_32FC2 or CV_16SC2, as for convertMaps. 0 means CV_16SC2.
        map1, map2: Arrays to fill and return, if they have the right shape and dtype.

    Raises:
        error: A matrix, the coefficients or the type has the wrong form, or the size is empty or
            too large.

    Example:
        >>> cv2.fisheye.initUndistortRectifyMap(np.eye(3), None, None, None, (2, 1), cv2.CV_32F)[0]
        array([[0.       , 0.7853982]], dtype=float32)
    """
    return fisheye_maps(K, D, R, P, size, m1type, map1, map2)


@public_in("fisheye")
@enters(undistorted_image)
def undistortImage(
    distorted: ArrayLike | None,
    K: ArrayLike,
    D: ArrayLike | None,
    undistorted: Array | None = None,
    Knew: ArrayLike | None = None,
    new_size: Size | None = None,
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
        distorted: The image, of shape (height, width) or (height, width, channels).
        K, D: As for initUndistortRectifyMap.
        undistorted: An array to fill and return, if it has the result's shape and dtype.
        Knew: The matrix of the result. As in OpenCV, None is the identity, which shows next to
            nothing: pass `K`, or what estimateNewCameraMatrixForUndistortRectify gives.
        new_size: The result's (width, height). None is the image's.
        interpolation, borderMode, borderValue: As for remap.
        antialias, alpha, nodata, min_valid, linear_light: The same.

    Raises:
        error: The image is None or empty, its dtype cannot be interpolated, a matrix or the
            coefficients have the wrong form, or the result is too large.

    Example:
        >>> cv2.fisheye.undistortImage(np.uint8([[0, 32, 64]]), np.eye(3), None, Knew=np.eye(3))
        array([[ 0, 25, 35]], dtype=uint8)
    """
    return undistorted_image(
        distorted,
        K,
        D,
        undistorted,
        Knew,
        new_size,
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


@public_in("fisheye")
def undistortPoints(
    distorted: ArrayLike,
    K: ArrayLike,
    D: ArrayLike | None,
    undistorted: Array | None = None,
    R: ArrayLike | None = None,
    P: ArrayLike | None = None,
    criteria: Sequence[float] | None = None,
) -> Array:
    """Returns where points would lie with no distortion. One with no ray becomes (-1e6, -1e6).

    It inverts distortPoints up to the lens's rim, which is at 90 degrees from the axis, or where
    the radius stops growing. Beyond the rim it gives OpenCV's values.

    Args:
        distorted: Points (x, y), whose shape is kept. float32 stays so, and all else gives float64.
        K, D, R: As for initUndistortRectifyMap.
        undistorted: An array to fill and return, if it has the result's shape and dtype.
        P: The 3x3 or 3x4 matrix of the result. None gives points of the plane at distance 1.
        criteria: (TERM_CRITERIA_ flags, most iterations, a step in radians that is small enough).
            None is ten iterations and 1e-8.

    Raises:
        error: The points, a matrix, the coefficients or the criteria have the wrong form.

    Example:
        >>> cv2.fisheye.undistortPoints([[np.pi / 4, 0]], np.eye(3), None)
        array([[1., 0.]])
    """
    return undistorted_fisheye_points(RULES, distorted, K, D, undistorted, R, P, criteria)


@public_in("fisheye")
def distortPoints(undistorted: ArrayLike, *arguments: Any, **options: Any) -> Array:
    """Returns the pixels at which the lens shows points. As in OpenCV, it has two forms:

        distortPoints(undistorted, K, D, distorted=None, alpha=0)
        distortPoints(undistorted, Kundistorted, K, D, distorted=None, alpha=0)

    Args:
        undistorted: Points (x, y) of the plane at distance 1, or pixels of the camera whose matrix
            is `Kundistorted`. Their shape is kept, and in the first form so is float32.
        arguments, options: `K` and `D` are as for initUndistortRectifyMap. `distorted` is an array
            to fill and return, if it has the result's shape and dtype. `alpha` is the skew.

    Raises:
        error: The points, a matrix or the coefficients have the wrong form.

    Example:
        >>> cv2.fisheye.distortPoints([[1, 0]], np.diag([4, 4, 1]), None)
        array([[3.14159265, 0.        ]])
    """
    return distorted_points(RULES, undistorted, arguments, options)


@public_in("fisheye")
def estimateNewCameraMatrixForUndistortRectify(
    K: ArrayLike,
    D: ArrayLike | None,
    image_size: Size,
    R: ArrayLike | None,
    P: Array | None = None,
    balance: float | None = 0.0,
    new_size: Size | None = None,
    fov_scale: float | None = 1.0,
) -> Array:
    """Returns a camera matrix that frames the corrected picture. It is float32 if `K` is.

    Args:
        K, D, R: As for initUndistortRectifyMap.
        image_size: The (width, height) of the camera's pictures.
        P: An array to fill and return, if it is 3x3 and of floats.
        balance: 0 fills the picture with the source, 1 shows the middles of all its edges.
        new_size: The (width, height) of the corrected ones. None means `image_size`.
        fov_scale: Divides the focal length, and so widens the view.

    Raises:
        error: A matrix, the coefficients or a size has the wrong form.

    Example:
        >>> K = [[400, 0, 320], [0, 400, 240], [0, 0, 1]]
        >>> P = cv2.fisheye.estimateNewCameraMatrixForUndistortRectify(K, None, (640, 480), None)
        >>> P.round()
        array([[351.,   0., 320.],
               [  0., 351., 240.],
               [  0.,   0.,   1.]])
    """
    return framing_camera(K, D, image_size, R, P, balance, new_size, fov_scale)
