"""antialias=True where a warp has no matrix: in remap, the polar warps and the lens models."""

from itertools import product

import numpy as np
import pytest

import cvgeom

from ..calls import FISHEYE, FLOOR, HOMOGRAPHY, INVERSE, LENS, camera_of
from ..support import assert_close, assert_same, noise, positions_of

SHRINKING = HOMOGRAPHY * [[3], [2], [1]]
WRAP, SMOOTH = cvgeom.BORDER_WRAP, cvgeom.Majority("apart", smooth=True)


@pytest.mark.parametrize("mode", [cvgeom.Linear(), cvgeom.Cubic(), cvgeom.Lanczos(3)], ids=str)
@pytest.mark.parametrize("scale", [1, 20])
def test_the_maps_of_a_matrix_give_its_warp(rng, mode, scale):
    image, matrix = noise(rng, 300, 400, 3), SHRINKING * [[scale], [scale], [1]]
    expected = cvgeom.warpPerspective(image, matrix, (60, 50), None, mode | INVERSE, 3, antialias=1)
    actual = cvgeom.remap(image, *positions_of(matrix, (60, 50)), mode, None, WRAP, antialias=True)
    assert_close(actual, expected)


def test_every_form_of_map(rng):
    image = noise(rng, 200, 200, 2, "float32")
    x, y = (np.float32(np.round(part * 32) / 32) for part in positions_of(SHRINKING, (60, 50)))
    rows, columns = np.indices(x.shape, np.float32)
    mode, relative = cvgeom.Linear(), cvgeom.Linear() | cvgeom.WARP_RELATIVE_MAP
    for arguments in [
        (np.dstack([x, y]), None, mode),
        (np.float64(x), np.float64(y), mode),
        (*cvgeom.convertMaps(x, y, cvgeom.CV_16SC2), mode),
        (x - columns, y - rows, relative),
        (x[::-1].copy()[::-1], np.pad(y, 3)[3:-3, 3:-3], mode),
    ]:
        result = cvgeom.remap(image, *arguments, antialias=True)
        assert_same(result, cvgeom.remap(image, x, y, mode, antialias=True))


@pytest.mark.parametrize("mode", [1, 2, SMOOTH], ids=str)
@pytest.mark.parametrize("step", [0.5, 3])
def test_a_seam_blurs_nothing(rng, mode, step):
    image, (y, x) = noise(rng, 128, 256), np.indices((30, 40), np.float32) * step
    for shift, slope in product([256 - step, 256 - 20 * step, 256 - 39 * step], [0, 0.25]):
        smooth = x + shift + slope * y
        expected = cvgeom.remap(image, smooth, y, mode, None, WRAP, antialias=True)
        assert_same(
            cvgeom.remap(image, smooth % 256, y, mode, None, WRAP, antialias=True), expected
        )


def test_a_column_on_the_seam_may_fall_to_either_side(rng):
    image, (y, x) = noise(rng, 128, 256), np.indices((30, 40), np.float32) * 2
    x -= 40
    expected = cvgeom.remap(image, x, y, 1, None, WRAP, antialias=True)
    x[::2, 20] += 256
    assert_same(cvgeom.remap(image, x, y, 1, None, WRAP, antialias=True)[2:-2], expected[2:-2])


@pytest.mark.parametrize("mark", [np.nan, np.inf, -1e6])
def test_a_hole_in_a_map_blurs_nothing_around_it(rng, mark):
    image, (y, x) = noise(rng, 128, 256), np.indices((30, 40), np.float32) * 3
    expected = cvgeom.remap(image, x, y, 1, antialias=True)
    x[10:20, 5:9], expected[10:20, 5:9] = mark, 0
    assert_same(cvgeom.remap(image, x, y, 1, antialias=True), expected)


def test_maps_that_do_not_shrink_keep_their_bits(rng, cv):
    image = noise(rng, 90, 3000, 3)
    for matrix in (cv.getRotationMatrix2D((9, 9), 3, 1), np.eye(2, 3) * 0.3):
        maps = np.float32(positions_of(matrix, (3000, 40)))
        assert_same(cv.remap(image, *maps, 1, antialias=True), cv.remap(image, *maps, 1))


def test_a_flat_floor_and_random_maps_stay_flat(rng):
    image = np.full((90, 70), 77, np.uint8)
    for maps in (positions_of(FLOOR, (80, 60)), rng.uniform(-1e4, 1e4, (2, 20, 30))):
        for mode in (1, 2, SMOOTH):
            assert (cvgeom.remap(image, *maps, mode, None, WRAP, antialias=True) == 77).all()


@pytest.mark.parametrize("border", [0, 1, 5, (3, 1)], ids=str)
@pytest.mark.parametrize("is_fisheye", [False, True])
def test_a_lens_takes_all_that_remap_takes(rng, is_fisheye, border):
    image = noise(rng, 60, 80, 2, "uint16") % 9 * 5000
    camera, wide = camera_of(image), camera_of(image) * [[0.6, 1, 1], [1, 0.6, 1], [1, 1, 1]]
    lens, coefficients = (cvgeom.fisheye, FISHEYE) if is_fisheye else (cvgeom, LENS[:4])
    maps = lens.initUndistortRectifyMap(camera, coefficients, None, wide, (80, 60), cvgeom.CV_32F)
    correct = cvgeom.fisheye.undistortImage if is_fisheye else cvgeom.undistort
    for mode, options in [
        (cvgeom.Nearest(), {"borderValue": (7, 8)}),
        (cvgeom.INTER_CUBIC, {"antialias": True}),
        (cvgeom.Linear(), {"nodata": 0, "min_valid": 0.7}),
        (cvgeom.Linear(), {"alpha": True, "linear_light": True, "antialias": True}),
        (SMOOTH, {}),
    ]:
        options |= {"interpolation": mode, "borderMode": border}
        actual = correct(image, camera, coefficients, image.copy(), wide, **options)
        expected = cvgeom.remap(image, *maps, dst=image.copy(), **options)
        assert np.mean(np.abs(np.int32(actual) - expected) > 2) < 0.002, options


def test_a_lens_moves_any_dtype_and_refuses_warp_flags():
    labels = np.arange(12).reshape(3, 4) + 2**60
    for mode in (cvgeom.INTER_NEAREST, SMOOTH):
        assert_same(cvgeom.undistort(labels, np.eye(3), None, interpolation=mode), labels)
    with pytest.raises(cvgeom.error, match="interpolation must be a filter, with no WARP_ flag"):
        cvgeom.undistort(labels, np.eye(3), None, interpolation=INVERSE)


def test_polar_warps_are_antialiased_all_round():
    checks, flags = (
        np.uint8(np.indices((400, 400)).sum(axis=0) % 2 * 200),
        1 | cvgeom.WARP_FILL_OUTLIERS,
    )
    forward = cvgeom.warpPolar(checks, (40, 60), (200, 200), 190, flags, antialias=True)
    back = cvgeom.warpPolar(checks, (41, 41), (20, 20), 30, flags | INVERSE, antialias=True)
    assert np.abs(forward[:, 3:] - 100.0).max() <= 8
    assert np.abs(back[np.hypot(*np.indices((41, 41)) - 20) > 3] - 100.0).max() <= 8
