"""Compares with OpenCV on random lenses, up to those whose model folds over within the image."""

import numpy as np
import pytest

from ..oracle import IS_V4, assert_warp_close, both, ours
from ..support import noise

UNDISTORT_POINTS = "undistortPointsIter" if IS_V4 else "undistortPoints"
FULL_HD = (1920, 1080)
# This is the largest magnitude of each distortion coefficient.
SPREAD = np.array([60, 60, 1, 1, 30, 30, 20, 10, 1, 1, 1, 1, 3, 3]) / 100


def camera_of(focal, size=FULL_HD):
    return np.array([[focal, 0, size[0] / 2], [0, focal, size[1] / 2], [0, 0, 1]])


def random_lenses(rng, count, size=FULL_HD):
    for _ in range(count):
        camera = camera_of(size[0] * rng.uniform(0.4, 1.2), size)
        camera[:2] *= rng.uniform(0.97, 1.03, (2, 3))
        lens = rng.uniform(-1, 1, 14) * SPREAD * rng.choice([0.1, 0.5, 1])
        yield camera, lens[: rng.choice([4, 5, 5, 8, 12, 14])]


def test_the_search_is_damped():
    camera, lens = camera_of(900), np.array([0.3, 0.6, 0, 0])
    for point in both(
        UNDISTORT_POINTS,
        np.array([[5.0, 5]]),
        camera,
        lens,
        R=None,
        P=camera,
        criteria=(3, 200, 1e-9),
    ):
        np.testing.assert_allclose(point.ravel(), (313.92, 178.06), atol=0.005)


@pytest.mark.parametrize(
    "criteria",
    [
        *[(1, count, 0) for count in (1, 5, 9)],
        *[(3, count, 1e-6) for count in (-1, 0, 1, 2, 9)],
        *[(3, 9, distance) for distance in (0, -1, 0.5, np.nan, np.inf)],
        (7, 9, 0),
    ],
    ids=str,
)
def test_points(rng, criteria):
    for camera, lens in random_lenses(rng, 200):
        points = rng.uniform(0, FULL_HD, (20, 1, 2))
        results = both(UNDISTORT_POINTS, points, camera, lens, R=None, P=camera, criteria=criteria)
        np.testing.assert_allclose(*results, rtol=1e-6, atol=1e-3, err_msg=f"{camera} {lens}")


def test_a_long_search_ends_where_opencvs_does(rng):
    for camera, lens in random_lenses(rng, 300):
        points, options = rng.uniform(0, FULL_HD, (20, 1, 2)), {"criteria": (3, 200, 1e-9)}
        results = both(UNDISTORT_POINTS, points, camera, lens, R=None, P=camera, **options)
        np.testing.assert_allclose(*results, rtol=1e-6, atol=1e-3, err_msg=f"{camera} {lens}")


def test_the_outer_box_comes_from_the_rim():
    lens = np.array([-0.33, 0.1, 0, 0, -0.12])
    for matrix, box in both("getOptimalNewCameraMatrix", camera_of(1200), lens, FULL_HD, 1):
        assert (round(matrix[0, 0], 6), box) == (1200, (0, 85, 1919, 909))


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("alpha", [0, 0.5, 1])
def test_optimal_camera(rng, alpha, centred):
    for camera, lens in random_lenses(rng, 300):
        (actual, box), (expected, their_box) = both(
            "getOptimalNewCameraMatrix", camera, lens, FULL_HD, alpha, None, centred
        )
        np.testing.assert_allclose(actual, expected, rtol=1e-9, err_msg=f"{camera} {lens}")
        assert box == their_box, f"{camera} {lens}"


def test_maps_and_pictures(rng):
    size = (96, 54)
    for camera, lens in random_lenses(rng, 300, size):
        maps = both("initUndistortRectifyMap", camera, lens, None, camera, size, ours.CV_32FC1)
        np.testing.assert_allclose(*maps, rtol=1e-6, atol=1e-5)
        image = noise(rng, *size[::-1], 3)
        assert_warp_close(*both("undistort", image, camera, lens), "LINEAR", image, maps[1])
