"""From the arguments of undistort and undistortPoints to their engines."""

from typing import cast

import numpy as np

from .._core.algebra import IDENTITY, invert_3x3
from .._core.arrays import FLOAT32, clean_copy, copy_into, produce
from .._core.constants import BORDER_CONSTANT, INTER_LINEAR
from .._core.types import Array
from .._core.versions import OPENCV_4, Rules
from .._warps.plan import WarpPlan
from .arguments import read_camera, read_criteria, read_pixels, read_view
from .engine import Rays


def undistorted(
    image: Array, cameraMatrix: object, distCoeffs: object, newCameraMatrix: object, dst: object
) -> Array:
    matrix, camera = read_camera(cameraMatrix, distCoeffs)
    view = read_view(None, newCameraMatrix, "newCameraMatrix", matrix)
    size = (image.shape[1], image.shape[0])
    # Both releases round these positions to 32nds, as OpenCV 4 does all others.
    plan = WarpPlan(OPENCV_4, image.shape, image.dtype, size, INTER_LINEAR, BORDER_CONSTANT)
    return plan.apply(Rays(camera, invert_3x3(view)), image, dst)


def undistorted_points(
    src: object,
    cameraMatrix: object,
    distCoeffs: object,
    R: object,
    P: object,
    criteria: object,
    dst: object,
    rules: Rules,
) -> Array:
    seen, camera = read_pixels(src), read_camera(cameraMatrix, distCoeffs)[1]
    view, rounds = read_view(R, P, "P", IDENTITY), read_criteria(criteria)
    points = clean_copy(seen, np.dtype(np.float64))
    camera.undistort(points, view, *rounds)
    dtype = FLOAT32 if seen.dtype.char == "f" else points.dtype
    with np.errstate(over="ignore"):
        result = produce(copy_into, points, points.shape, dst, dtype)
    return cast(Array, result if points.size or rules.keeps_empty else None)
