"""invertMap and remapPoints undo a remap."""

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

import cvgeom

from ..calls import HOMOGRAPHY, LENS, camera_of
from ..support import assert_same, positions_of

SIZE = (300, 200)
PIXELS = np.indices(SIZE, np.float64).T  # These are the (x, y) of every pixel.


def elastic(rng, amount, cells=(5, 7)):
    shifts = cvgeom.resize(rng.uniform(-1, 1, (*cells, 2)), SIZE, interpolation=cvgeom.Cubic())
    return np.float32(PIXELS + amount * shifts).transpose(2, 0, 1).copy()


def through(maps, points):
    """Returns the maps' positions at these points, which are linear between pixels."""
    places = np.moveaxis(np.float64(points), -1, 0)[::-1]
    return np.stack([map_coordinates(np.float64(part), places, order=1) for part in maps], -1)


def assert_undoes(maps, inverse):
    """Asserts the round trip of the pixels that land, and returns which do."""
    points = np.dstack(inverse)
    lands = ~np.isnan(points[..., 0])
    assert np.array_equal(lands, ~np.isnan(points[..., 1]))
    pixels = np.indices(lands.shape[::-1]).T
    assert np.abs(through(maps, points[lands]) - pixels[lands]).max() < 0.01
    return lands


@pytest.mark.parametrize(
    "matrix",
    [
        HOMOGRAPHY,
        np.diag([7, 0.3, 1]),
        [[-1, 0.2, 250], [0, 1, -9], [0, 0, 1]],
        [[0, 1, 0], [-1, 0, 199], [0, 0, 1]],
        [[0.1, 0.1, 100], [-0.1, 0.1, 90], [0, 0, 1]],
        [[20, 0.1, 0], [20, 0.3, 0], [0, 0, 1]],
    ],
)
def test_the_inverse_of_a_matrix(matrix):
    inverse = cvgeom.invertMap(*positions_of(np.float64(matrix), SIZE), SIZE)
    assert [(part.dtype, part.shape) for part in inverse] == [(np.float32, SIZE[::-1])] * 2
    expected, actual = np.dstack(positions_of(np.linalg.inv(matrix), SIZE)), np.dstack(inverse)
    depth = np.minimum(expected, np.subtract(SIZE, 1) - expected).min(axis=2)
    assert np.abs(actual - expected)[depth > 0.01].max() < 0.01
    assert np.isnan(actual[depth < -0.01]).all()


def test_the_identity_lands_every_pixel():
    assert_same(np.dstack(cvgeom.invertMap(PIXELS, None, SIZE)), np.float32(PIXELS))


@pytest.mark.parametrize("amount", [8, 80], ids=["smooth", "folded"])
def test_an_elastic_map_has_no_gaps(rng, amount):
    maps = elastic(rng, amount)
    lands = assert_undoes(maps, cvgeom.invertMap(*maps, SIZE))
    assert lands[amount + 8 : -amount - 8, amount + 8 : -amount - 8].all()
    points = through(maps, rng.uniform(0, 1, (2000, 2)) * np.subtract(SIZE, 1))
    assert np.abs(through(maps, cvgeom.remapPoints(points, *maps)) - points).max() < 0.01


def test_points_land_where_pixels_do(rng):
    maps = elastic(rng, 10)
    actual, expected = cvgeom.remapPoints(np.float32(PIXELS), *maps), cvgeom.invertMap(*maps, SIZE)
    np.testing.assert_allclose(actual, np.dstack(expected), atol=1e-3, strict=True)


@pytest.mark.parametrize("form", [cvgeom.CV_32FC1, cvgeom.CV_32FC2, cvgeom.CV_16SC2])
def test_points_through_a_lens_in_every_form(rng, form):
    camera, points = camera_of(PIXELS), rng.uniform(40, 160, (50, 1, 2))
    maps = cvgeom.initUndistortRectifyMap(camera, LENS[:5], None, camera, SIZE, form)
    expected = cvgeom.undistortPoints(points, camera, LENS[:5], P=camera, criteria=(1, 50, 0))
    actual = cvgeom.remapPoints(points, *maps)
    assert actual.dtype == np.float64
    assert np.abs(actual - expected).max() < (0.03 if form == cvgeom.CV_16SC2 else 0.01)


def test_a_coarse_map_and_a_twisted_cell():
    maps = np.float32([[[0, 250], [30, 299]], [[0, 40], [199, 120]]])
    assert assert_undoes(maps, cvgeom.invertMap(*maps, SIZE)).mean() > 0.5
    maps[0, 1] = maps[0, 1, ::-1]
    assert assert_undoes(maps, cvgeom.invertMap(*maps, SIZE)).mean() > 0.1


@pytest.mark.parametrize("mark", [np.nan, np.inf, -1000])
def test_nothing_lands_in_a_seam_or_a_hole(mark):
    y, x = np.indices((200, 60), np.float32)
    x = (x + 270) % 300
    x[50:60, 10:20] = mark
    lands = ~np.isnan(cvgeom.invertMap(x, y, SIZE)[0])
    expected = np.tile((np.arange(300) < 30) | (np.arange(300) >= 270), (200, 1))
    expected[50:60, 280:290] = False
    assert_same(lands, expected)


def test_noise_and_collapsed_maps_end(rng):
    noise = np.float32(rng.uniform(0, 300, (2, 400, 400)))
    assert assert_undoes(noise, cvgeom.invertMap(*noise, (300, 300))).mean() > 0.9
    assert np.isnan(cvgeom.invertMap(*np.full((2, 400, 400), 5.5), SIZE)).all()


def test_shapes_of_points():
    for points in ([], np.zeros((0, 4, 2)), (3, 4), np.ones((2, 3, 4, 2), int)):
        assert_same(cvgeom.remapPoints(points, PIXELS, None), np.float64(points))
    assert np.isnan(cvgeom.remapPoints([(np.nan, 1), (1, np.inf), (1e300, 0)], PIXELS, None)).all()
    with pytest.raises(cvgeom.error, match="points must be numbers whose last axis"):
        cvgeom.remapPoints([(1, 2, 3)], PIXELS, None)
    with pytest.raises(cvgeom.error, match="map1 must be at least 2 x 2"):
        cvgeom.invertMap(PIXELS[:1], None, SIZE)
