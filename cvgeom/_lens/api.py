"""Corrects lens distortion, in pictures and in points."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from ._algebra import IDENTITY, invert_3x3
from ._arguments import read_numbers, read_positive_size, without_channel
from ._arrays import FLOAT32, check_image, clean_copy, copy_into, produce, read_interpolated
from ._cameras import centred
from ._constants import BORDER_CONSTANT, INTER_LINEAR
from ._distortion import Mapper, Rays
from ._errors import FAILED_ASSERTION, wrong
from ._lens_arguments import read_camera, read_criteria, read_view
from ._maps import produce_maps, read_form
from ._types import Array, ArrayLike, Size
from ._versions import OPENCV_4, Family
from ._warp_plan import WarpPlan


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
    """The maps with which remap corrects a camera's pictures. The second is None if one will do.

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
    matrix, camera = read_camera(cameraMatrix, distCoeffs)
    width, height = read_positive_size(size, "size")
    check_image("a map", (height, width, 2), FLOAT32)
    view = read_view(R, newCameraMatrix, "newCameraMatrix", centred(matrix, (width, height)))
    form = read_form(m1type, "m1type", "fixed")
    fill = Mapper(Rays(camera, invert_3x3(view))).fill
    return produce_maps(fill, form, (height, width), {"map1": map1, "map2": map2})


def _read_pixels(src: object) -> Array:
    """Points of shape (count, 1, 2), from each of the shapes that OpenCV takes."""
    wanted = "points of shape (count, 2), (count, 1, 2), (1, count, 2) or (2, count)"
    points = without_channel(read_numbers(src, "src", wanted))
    if points.ndim == 2 and len(points) == 2 != points.shape[1]:
        points = points.T
    is_list = points.ndim in (1, 2) or (points.ndim == 3 and 1 in points.shape[:2])
    if not is_list or points.shape[-1] != 2:
        raise wrong("src", points, wanted, FAILED_ASSERTION)
    return points.reshape(-1, 1, 2)


class Lenses(Family):
    def undistort(
        self,
        src: ArrayLike | None,
        cameraMatrix: ArrayLike,
        distCoeffs: ArrayLike | None,
        dst: Array | None = None,
        newCameraMatrix: ArrayLike | None = None,
    ) -> Array:
        """Corrects a picture for its lens, by linear interpolation, with black outside.

        Args:
            src: The image, of shape (height, width) or (height, width, channels).
            cameraMatrix, distCoeffs: As for initUndistortRectifyMap.
            dst: An array to fill and return, if it has the result's shape and dtype.
            newCameraMatrix: The matrix of the result. None is `cameraMatrix`.

        Raises:
            error: `src` is None or empty, its dtype cannot be interpolated, or a matrix or the
                coefficients have the wrong form.

        Example:
            >>> cv2.undistort(np.uint8([[0, 40, 80]]), np.eye(3), [0.25, 0, 0, 0])
            array([[ 0, 50,  0]], dtype=uint8)
        """
        image = read_interpolated(src, "src", self._rules)
        matrix, camera = read_camera(cameraMatrix, distCoeffs)
        view = read_view(None, newCameraMatrix, "newCameraMatrix", matrix)
        size = (image.shape[1], image.shape[0])
        # Both releases round these positions to 32nds, as OpenCV 4 does all others.
        plan = WarpPlan(
            OPENCV_4, image.shape, image.dtype, size, INTER_LINEAR, "other", BORDER_CONSTANT, None
        )
        return plan.apply(Rays(camera, invert_3x3(view)), image, dst)

    def undistortPoints(
        self,
        src: ArrayLike,
        cameraMatrix: ArrayLike,
        distCoeffs: ArrayLike | None,
        dst: Array | None = None,
        R: ArrayLike | None = None,
        P: ArrayLike | None = None,
        criteria: Sequence[float] | None = None,
    ) -> Array:
        """Where points of a camera's picture would lie with no distortion, as (count, 1, 2).

        Args:
            src: Points (x, y). float32 stays float32, and all else gives float64.
            cameraMatrix, distCoeffs, R: As for initUndistortRectifyMap.
            dst: An array to fill and return, if it has the result's shape and dtype.
            P: The 3x3 or 3x4 matrix of the result. None gives points of the plane at distance 1.
            criteria: (TERM_CRITERIA_ flags, most rounds, distance in pixels). None is five rounds.
                With TERM_CRITERIA_EPS the steps are damped, which a strong lens needs.

        Raises:
            error: The points, a matrix, the coefficients or the criteria have the wrong form.

        Example:
            >>> camera = [[100, 0, 50], [0, 100, 50], [0, 0, 1]]
            >>> cv2.undistortPoints(np.float32([[150, 50]]), camera, None)
            array([[[1., 0.]]], dtype=float32)
        """
        seen, camera = _read_pixels(src), read_camera(cameraMatrix, distCoeffs)[1]
        view, rounds = read_view(R, P, "P", IDENTITY), read_criteria(criteria)
        points = clean_copy(seen, np.dtype(np.float64))
        camera.undistort(points, view, *rounds)
        dtype = FLOAT32 if seen.dtype.char == "f" else points.dtype
        with np.errstate(over="ignore"):
            result = produce(copy_into, points, points.shape, dst, dtype)
        return cast(Array, result if points.size or self._rules.keeps_empty else None)


class OldLenses(Lenses):
    def undistortPointsIter(
        self,
        src: ArrayLike,
        cameraMatrix: ArrayLike,
        distCoeffs: ArrayLike | None,
        R: ArrayLike | None,
        P: ArrayLike | None,
        criteria: Sequence[float],
        dst: Array | None = None,
    ) -> Array:
        """OpenCV 4's name for undistortPoints with criteria.

        Args:
            src, cameraMatrix, distCoeffs, R, P, criteria, dst: As for undistortPoints.

        Raises:
            error: As for undistortPoints.

        Example:
            >>> from cvgeom.v4 import undistortPointsIter
            >>> undistortPointsIter([[1.25, 0]], np.eye(3), [0.25, 0, 0, 0], None, None, (1, 99, 0))
            array([[[1., 0.]]])
        """
        return self.undistortPoints(src, cameraMatrix, distCoeffs, dst, R, P, criteria)
