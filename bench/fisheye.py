"""The group `fisheye`: its five functions and undistortImagePoints, on large and small inputs."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

import numpy as np

import cvgeom

from .jobs import FULL_HD, WARP_STRAYS, camera, noise
from .timing import Cell, Race, against_opencv

LENS = np.array([-0.03, 0.02, -0.004, 0.001])


def _camera(size: tuple[int, int]) -> np.ndarray:
    return camera(size)[0] * [[0.6, 1, 1], [1, 0.6, 1], [1, 1, 1]]


def _race(name: str, *arguments: object, strays: float = 0) -> Race:
    function = attrgetter(name)
    return against_opencv(lambda cv: function(cv)(*arguments), 0, strays)


def _maps(size: tuple[int, int], form: str) -> Race:
    arguments = _camera(size), LENS, np.eye(3), _camera(size), size
    return against_opencv(
        lambda cv: cv.fisheye.initUndistortRectifyMap(*arguments, getattr(cv, form)), 0, 0.001
    )


def _picture(size: tuple[int, int]) -> Race:
    arguments = noise(size, "uint8 x3"), _camera(size), LENS, None, _camera(size)
    return _race("fisheye.undistortImage", *arguments, strays=WARP_STRAYS)


def _points(name: str, count: int) -> Race:
    points = np.random.default_rng(0).uniform(0, FULL_HD, (count, 1, 2))
    if name == "undistortImagePoints":
        return _race(name, points, *camera(FULL_HD))
    if name == "fisheye.distortPoints":
        points = cvgeom.fisheye.undistortPoints(points, _camera(FULL_HD), LENS)
    return _race(name, points, _camera(FULL_HD), LENS)


def fisheye() -> list[Cell]:
    races: dict[tuple[str, str], Callable[[], Race]] = {}
    for size in (FULL_HD, (640, 480), (64, 48)):
        sides = "{}x{}".format(*size)
        for form in ("CV_32FC1", "CV_16SC2"):
            races[f"fisheye.initUndistortRectifyMap, {sides}", form] = partial(_maps, size, form)
        races[f"fisheye.undistortImage, {sides}", "uint8 x3"] = partial(_picture, size)
    for name in ("fisheye.undistortPoints", "fisheye.distortPoints", "undistortImagePoints"):
        for count in (4, 100, 10_000):
            races[f"{name}, {count:,}", "float64"] = partial(_points, name, count)
    name = "fisheye.estimateNewCameraMatrixForUndistortRectify"
    races[name, "float64"] = partial(_race, name, _camera(FULL_HD), LENS, FULL_HD, np.eye(3))
    return [Cell(*names, prepare) for names, prepare in races.items()]
