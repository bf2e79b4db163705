"""The group `fisheye` times its five functions and undistortImagePoints, at several sizes."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

import numpy as np

import cvgeom

from .jobs import FULL_HD, WARP_OUTLIERS, camera, noise
from .timing import Cell, Comparison, against_opencv

LENS = np.array([-0.03, 0.02, -0.004, 0.001])


def _camera(size: tuple[int, int]) -> np.ndarray:
    return camera(size)[0] * [[0.6, 1, 1], [1, 0.6, 1], [1, 1, 1]]


def _comparison(name: str, *arguments: object, outliers: float = 0) -> Comparison:
    function = attrgetter(name)
    return against_opencv(lambda cv: function(cv)(*arguments), 0, outliers)


def _maps(size: tuple[int, int], form: str) -> Comparison:
    arguments = _camera(size), LENS, np.eye(3), _camera(size), size
    return against_opencv(
        lambda cv: cv.fisheye.initUndistortRectifyMap(*arguments, getattr(cv, form)), 0, 0.001
    )


def _picture(size: tuple[int, int]) -> Comparison:
    arguments = noise(size, "uint8 x3"), _camera(size), LENS, None, _camera(size)
    return _comparison("fisheye.undistortImage", *arguments, outliers=WARP_OUTLIERS)


def _points(name: str, count: int) -> Comparison:
    points = np.random.default_rng(0).uniform(0, FULL_HD, (count, 1, 2))
    if name == "undistortImagePoints":
        return _comparison(name, points, *camera(FULL_HD))
    if name == "fisheye.distortPoints":
        points = cvgeom.fisheye.undistortPoints(points, _camera(FULL_HD), LENS)
    return _comparison(name, points, _camera(FULL_HD), LENS)


def fisheye() -> list[Cell]:
    makers: dict[tuple[str, str], Callable[[], Comparison]] = {}
    for size in (FULL_HD, (640, 480), (64, 48)):
        sides = "{}x{}".format(*size)
        for form in ("CV_32FC1", "CV_16SC2"):
            makers[f"fisheye.initUndistortRectifyMap, {sides}", form] = partial(_maps, size, form)
        makers[f"fisheye.undistortImage, {sides}", "uint8 x3"] = partial(_picture, size)
    for name in ("fisheye.undistortPoints", "fisheye.distortPoints", "undistortImagePoints"):
        for count in (4, 100, 10_000):
            makers[f"{name}, {count:,}", "float64"] = partial(_points, name, count)
    name = "fisheye.estimateNewCameraMatrixForUndistortRectify"
    makers[name, "float64"] = partial(_comparison, name, _camera(FULL_HD), LENS, FULL_HD, np.eye(3))
    return [Cell(*names, prepare) for names, prepare in makers.items()]
