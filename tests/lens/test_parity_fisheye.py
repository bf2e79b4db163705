"""Compares with OpenCV on random fisheye lenses, from mild ones to those that lose points."""

import numpy as np
import pytest

from ..oracle import IS_V4, assert_warp_close, opencv, ours
from ..support import DTYPES, assert_same, noise
from .test_parity_strong import FULL_HD, camera_of, random_lenses

SMALL = (96, 54)


def both(name, *arguments, **options):
    return [getattr(cv.fisheye, name)(*arguments, **options) for cv in (ours, opencv)]


def fisheyes(rng, count, size=FULL_HD):
    for _ in range(count):
        camera = camera_of(size[0] * rng.uniform(0.25, 0.8), size)
        camera[:2] *= rng.uniform(0.95, 1.05, (2, 3))
        camera[0, 1] = rng.uniform(-1, 1)
        lens = rng.uniform(-1, 1, 4) * [1, 0.5, 0.2, 0.1] * rng.choice([0.02, 0.1, 0.5])
        yield camera, lens.reshape(any_of(rng, 4, (4, 1), (1, 4)))


def any_of(rng, *choices):
    return choices[rng.integers(len(choices))]


def rotation(rng, spread=0.2):
    vector = rng.normal(0, spread, 3)
    return any_of(rng, None, vector, vector[None], opencv.Rodrigues(vector)[0])


def projection(rng, camera):
    zoomed = camera * [[0.6], [0.7], [1]]
    return any_of(rng, camera, zoomed, np.column_stack([zoomed, [-40, 0, 0]]))


def assert_near(actual, expected, share=1e-9):
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    share = max(share, 1e-6) if actual.dtype == np.float32 else share
    np.testing.assert_allclose(actual, expected, rtol=share, atol=100 * share)


def test_float_maps(rng):
    for camera, lens in fisheyes(rng, 300, SMALL):
        view = rotation(rng, 0.6), projection(rng, camera)  # Some rays point backward.
        maps = both("initUndistortRectifyMap", camera, lens, *view, SMALL, ours.CV_32FC1)
        assert_near(*np.array(maps))


def test_fixed_point_maps(rng):
    for camera, lens in fisheyes(rng, 400, SMALL):
        arguments = camera, lens, rotation(rng, 0.05), projection(rng, camera), SMALL
        maps = both("initUndistortRectifyMap", *arguments, ours.CV_16SC2)
        # For a map type of 0, OpenCV fills nothing.
        by_default = ours.fisheye.initUndistortRectifyMap(*arguments, 0)
        for actual, expected, same in zip(*maps, by_default, strict=True):
            assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
            assert np.count_nonzero(actual != expected) <= 1  # A tie may round the other way.
            assert_same(same, actual)


def test_a_ray_that_points_backward_shows_the_border():
    camera, white = camera_of(40, SMALL), np.full(SMALL[::-1], 255, np.uint8)
    for form in (ours.CV_16SC2, ours.CV_32FC1, ours.CV_32FC2):
        maps = ours.fisheye.initUndistortRectifyMap(camera, None, [0, 3, 0], camera, SMALL, form)
        assert not ours.remap(white, *maps, ours.INTER_LINEAR).any()


@pytest.mark.parametrize("dtype", DTYPES)
def test_pictures(rng, dtype):
    for camera, lens in fisheyes(rng, 80, SMALL):
        image = noise(rng, *SMALL[::-1], rng.integers(1, 5), dtype)
        options = {"Knew": any_of(rng, None, *[projection(rng, camera)] * 5)}
        options["new_size"] = any_of(rng, None, (0, 0), (131, 40))
        actual, expected = both("undistortImage", image, camera, lens, **options)
        view = np.eye(3) if options["Knew"] is None else options["Knew"]
        arguments = camera, lens, np.eye(3), view, actual.shape[1::-1], ours.CV_32FC1
        maps = both("initUndistortRectifyMap", *arguments)[1]
        assert_warp_close(actual, expected, "LINEAR", image, maps)


@pytest.mark.parametrize(
    "criteria",
    [None, (1, 1, 0), (3, 2, 0.01), (3, 50, 1e-12), (3, 10, 0.3), (3, 0, 1), (3, 9, 0)],
    ids=str,
)
def test_undistort_points(rng, criteria):
    lost = 0
    for camera, lens in fisheyes(rng, 300):
        shape = any_of(rng, (70, 1, 2), (1, 9, 2), (3, 4, 2))
        points = rng.uniform(0, FULL_HD, shape).astype(any_of(rng, "f4", "f8"))
        options = {"R": rotation(rng), "P": any_of(rng, None, projection(rng, camera))}
        results = both("undistortPoints", points, camera, lens, criteria=criteria, **options)
        # Where the rays differ, ours must be the true one. Everywhere else the results must agree.
        rays = both("undistortPoints", points.astype("f8"), camera, lens, criteria=criteria)
        is_mended = ~np.isclose(*rays, rtol=1e-9, atol=1e-9).all(axis=-1)
        pixels = opencv.fisheye.distortPoints(rays[0], camera, lens)
        np.testing.assert_allclose(pixels[is_mended], points[is_mended], atol=1e-6)
        assert_near(*(result[~is_mended] for result in results), 1e-6)
        lost += (results[1] == -1e6).any()
    assert lost


def test_the_principal_point_is_on_the_axis():
    for criteria in (None, (1, 9, 0)):  # OpenCV gives NaN for the second.
        ray = ours.fisheye.undistortPoints(
            [FULL_HD], camera_of(9, (3840, 2160)), None, criteria=criteria
        )
        assert ray.tolist() == [[0, 0]]


def test_distort_points_in_every_form(rng):
    for K, D in fisheyes(rng, 300):
        rays = (rng.normal(0, 1, (9, 3, 2)) * any_of(rng, 0, 1e-9, 1, 1, 1e4)).astype(
            any_of(rng, "f4", "f8")
        )
        pixels, pinhole = rays * 300 + 500, K * [[0.6], [0.7], [1]]
        for arguments, options in [
            ((rays, K, D), {}),
            ((rays, K, D, None, 0.1), {}),
            ((rays, K), {"D": D, "alpha": 0.1}),
            ((), {"undistorted": rays, "K": K, "D": D}),
            ((pixels, pinhole, K, D, None, 0.1), {}),
            ((pixels, pinhole, K), {"D": D}),
            ((pixels, pinhole), {"K": K, "D": D}),
            ((pixels,), {"Kundistorted": pinhole, "K": K, "D": D, "alpha": 0.1}),
        ]:
            assert_near(*both("distortPoints", *arguments, **options))


def test_distort_points_tells_its_forms_apart_where_opencv_cannot():
    points, K, D = np.ones((3, 1, 2)), camera_of(500), [0.1, 0, 0, 0]
    expected = opencv.fisheye.distortPoints(points, K * 2, K, D=np.array(D))
    assert_near(ours.fisheye.distortPoints(points, K * 2, K.tolist(), D), expected)
    with pytest.raises(ours.error, match=r"must come K and D.* 1 by place and \['skew'\]"):
        ours.fisheye.distortPoints(points, K, skew=1)


def test_new_camera(rng):
    for camera, lens in fisheyes(rng, 600):
        size, K = any_of(rng, FULL_HD, (1919, 1079)), camera.astype(any_of(rng, "f4", "f8"))
        options = {"balance": rng.uniform(-0.2, 1.2), "fov_scale": rng.uniform(-0.2, 2)}
        options["new_size"] = any_of(rng, None, (640, 480), (0, 5))
        name = "estimateNewCameraMatrixForUndistortRectify"
        assert_near(*both(name, K, lens, size, rotation(rng), **options), 1e-7)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_results_go_into_what_is_given(rng, dtype):
    lens, image = (camera_of(40, SMALL), np.zeros(4)), noise(rng, *SMALL[::-1], 1, dtype)
    points = noise(rng, 5, 1, 2, dtype)
    for name, arguments, shape in [
        ("undistortImage", (image, *lens), image.shape),
        ("undistortPoints", (points, *lens), points.shape),
        ("distortPoints", (points, *lens), points.shape),
        ("estimateNewCameraMatrixForUndistortRectify", (*lens, SMALL, None), (3, 3)),
    ]:
        targets = list(np.ones((2, *shape), dtype))
        for cv, target in zip((ours, opencv), targets, strict=True):
            assert getattr(cv.fisheye, name)(*arguments, target) is target
        assert_near(*targets, 1e-6)


def test_no_points():
    for name in ("undistortPoints", "distortPoints"):
        results = both(name, np.zeros((0, 1, 2)), np.eye(3), np.zeros(4))
        assert [getattr(each, "shape", None) for each in results] == [
            None if IS_V4 else (0, 1, 2)
        ] * 2


@pytest.mark.parametrize("criteria", [None, (1, 9, 0), (3, 20, 1e-6)], ids=str)
def test_undistort_image_points(rng, criteria):
    for camera, lens in random_lenses(rng, 300):
        points = rng.uniform(0, FULL_HD, (20, 1, 2)).astype(any_of(rng, "f4", "f8"))
        results = [
            cv.undistortImagePoints(points, camera, lens, None, criteria) for cv in (ours, opencv)
        ]
        assert_near(*results, 1e-6)


def test_a_umat_still_goes_to_opencv(rng):
    lens, points = (camera_of(40, SMALL), np.full(4, 0.01)), noise(rng, 5, 1, 2, "float32")
    for function in (ours.undistortImagePoints, ours.fisheye.undistortPoints):
        assert_near(function(opencv.UMat(points), *lens).get(), function(points, *lens))
