"""Compares the pinhole lens functions with OpenCV's."""

import numpy as np
import pytest

from ..oracle import IS_V4, assert_warp_close, both, opencv, ours
from ..support import DTYPES, noise

CAMERA = np.array([[210.5, 0, 158.2], [0, 205.1, 123.7], [0, 0, 1]])
NEW_CAMERA = np.array([[180.0, 0.3, 170], [0, 185, 110], [0, 0, 1]])
STEREO = np.column_stack([NEW_CAMERA, [-40, 0, 0]])
ROTATION = opencv.Rodrigues(np.array([0.03, -0.05, 0.1]))[0]
LENS = np.array([-21, 7, 0.2, -0.3, 1, 3, -2, 0.5, 0.2, -0.1, 0.15, 0.1, 2, -3]) / 100
SIZE = (321, 243)
VIEWS = [(None, None), (None, NEW_CAMERA), (ROTATION, NEW_CAMERA), (ROTATION, STEREO)]

every_model = pytest.mark.parametrize(
    "lens", [None, *(LENS[:count] for count in (4, 5, 8, 12, 14)), LENS[None, :5], LENS[:8, None]]
)


@every_model
@pytest.mark.parametrize("form", ["CV_32FC1", "CV_32FC2", "CV_16SC2", None])
def test_maps(lens, form):
    code = getattr(ours, form) if form else 0
    for view in VIEWS:
        maps = both("initUndistortRectifyMap", CAMERA, lens, *view, SIZE, code)
        for actual, expected in zip(*maps, strict=True):
            if expected is None:
                assert actual is None
                continue
            assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
            assert np.mean(np.abs(actual.astype(float) - expected) > 1e-4) <= (
                0 if actual.dtype == np.float32 else 1e-4
            )


@every_model
@pytest.mark.parametrize("dtype", DTYPES)
def test_undistort(rng, lens, dtype):
    for channels, new_camera in [(1, None), (2, None), (3, NEW_CAMERA), (4, NEW_CAMERA)]:
        image = noise(rng, *SIZE[::-1], channels, dtype)
        view = CAMERA if new_camera is None else new_camera
        maps = opencv.initUndistortRectifyMap(CAMERA, lens, None, view, SIZE, opencv.CV_32FC1)
        results = both("undistort", image, CAMERA, lens, newCameraMatrix=new_camera)
        assert_warp_close(*results, "LINEAR", image, maps)


def assert_points_close(actual, expected):
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    share = 1e-6 if actual.dtype == np.float32 else 1e-10
    np.testing.assert_allclose(actual, expected, rtol=share, atol=share)


@every_model
@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("shape", [(40, 1, 2), (1, 40, 2), (40, 2), (2, 40), (2,)])
def test_undistort_points(rng, lens, dtype, shape):
    points = rng.uniform(0, 320, shape).astype(dtype)
    for R, P in VIEWS:
        assert_points_close(*both("undistortPoints", points, CAMERA, lens, R=R, P=P))


@pytest.mark.parametrize("criteria", [(1, 1, 0), (1, 30, 0), (2, 0, 1e-3), (3, 9, 0.05)])
def test_undistort_points_with_criteria(rng, criteria):
    points = rng.uniform(20, 240, (50, 1, 2))
    function = "undistortPointsIter" if IS_V4 else "undistortPoints"
    assert_points_close(*both(function, points, CAMERA, LENS, R=None, P=CAMERA, criteria=criteria))


def test_points_beyond_where_the_model_folds_over():
    points = np.array([[[900.0, 800.0]], [[-700.0, 100.0]]])
    assert_points_close(*both("undistortPoints", points, CAMERA, np.array([-0.4, 0, 0, 0])))


@every_model
@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("camera", [CAMERA, np.float32(CAMERA)])
def test_optimal_camera(lens, centred, camera):
    for alpha in (0, 0.37, 1):
        for new_size in (None, (500, 311)):
            (actual, box), (expected, their_box) = both(
                "getOptimalNewCameraMatrix", camera, lens, SIZE, alpha, new_size, centred
            )
            assert_points_close(actual, expected)
            assert box == their_box
            assert all(type(part) is int for part in box)


@pytest.mark.parametrize("arguments", [(), (SIZE,), (SIZE, True)])
def test_default_camera(arguments):
    for camera in (CAMERA, np.float32(CAMERA)):
        assert_points_close(*both("getDefaultNewCameraMatrix", camera, *arguments))
