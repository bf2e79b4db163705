"""Tests what nodata means at a border, on a canvas, for whole pixels and at its limits."""

from functools import partial
from itertools import product

import numpy as np
import pytest

import cvgeom
import cvgeom.dask as lazy

from ..calls import HOMOGRAPHY, INVERSE, ROTATION
from ..support import MOVED_DTYPES, assert_same, noise, positions_of
from .support import DTYPES

MODES = [0, 1, 2, 4, cvgeom.Nearest(), cvgeom.Linear(), cvgeom.Lanczos(3)]
TRANSPARENT = cvgeom.BORDER_TRANSPARENT


def warps_of(cv, image, mode):
    """Returns each kind of warp, to a result of 60 x 50 that the picture does not fill."""
    affine, size = partial(cv.warpAffine, image, flags=mode | INVERSE), (60, 50)
    maps = np.float32(positions_of(ROTATION, size))
    maps[:, ::7, ::5] = np.nan
    return [
        partial(affine, ROTATION, size),
        partial(affine, [[1, 0, -7], [0, 1, -3]], size),
        partial(affine, [[1, 0, -7.3], [0, 0.9, -3.3]], size),
        partial(affine, ROTATION * [[1.7], [1.2]], size, antialias=True),
        partial(cv.warpPerspective, image, HOMOGRAPHY, size, flags=mode | INVERSE),
        partial(cv.remap, image, *maps, mode),
    ]


@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize(("dtype", "nodata"), [("int16", -9999), ("f4", np.nan), ("f8", -9999.9)])
def test_outside_is_missing_unless_the_border_has_a_value(cv, dtype, nodata, mode):
    for channels in 1, 3, 6:
        heights = np.full((30, 40, channels), 500, dtype)
        turn = partial(cv.rotateBound, heights, 30, flags=mode)
        for warp in [*warps_of(cv, heights, mode), turn]:
            result = warp(nodata=nodata)
            is_missing = np.isclose(result, nodata, equal_nan=True)
            assert 0.1 < is_missing.mean() < 0.9
            np.testing.assert_allclose(result[~is_missing], 500, rtol=1e-5)
            assert_same(warp(nodata=nodata, borderValue=nodata), result)
            assert (warp(nodata=nodata, borderValue=0) == 0).any()


def test_a_border_of_several_numbers_is_taken_as_it_is():
    image, away = np.ones((2, 2, 3), np.uint8), [[1, 0, 9], [0, 1, 0]]
    for colour, expected in [((7, 0), [7, 0, 0]), (7, [7, 7, 7]), ([7], [7, 7, 7]), (8, [8, 0, 0])]:
        for module in cvgeom, lazy:
            result = module.warpAffine(image, away, (1, 1), borderValue=colour, nodata=7)
            assert np.asarray(result).tolist() == [[expected]]


@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize("dtype", DTYPES)
def test_nodata_leaves_a_transparent_canvas(cv, instruction_set, dtype, mode):
    for channels, nodata in (1, 3), (3, 3), (2, (3, 4)):
        tile = np.full((30, 40, channels), 50, dtype)
        tile[5:20, 10:30] = nodata
        for warp in warps_of(cv, tile, mode):
            alone = warp(borderMode=TRANSPARENT, nodata=nodata)
            is_missing = (np.atleast_3d(alone) == nodata).all(axis=2)
            assert is_missing.mean() > 0.2
            np.testing.assert_allclose(alone[~is_missing], 50, rtol=1e-3)
            canvas = np.full_like(alone, 50)
            assert warp(dst=canvas, borderMode=TRANSPARENT, nodata=nodata) is canvas
            np.testing.assert_allclose(canvas, 50, rtol=1e-3)
            assert_same(warp(dst=canvas[1:], borderMode=TRANSPARENT, nodata=nodata), alone)


@pytest.mark.parametrize("dtype", [*MOVED_DTYPES, *DTYPES])
def test_nearest_leaves_a_canvas_of_any_dtype(rng, dtype):
    for nodata in [0, np.nan][: 1 + (np.dtype(dtype).kind in "fc")]:
        tile, canvas = noise(rng, 9, 9, 2, dtype), noise(rng, 9, 9, 2, dtype)
        is_hole = (rng.random(tile.shape) < 0.4) | (tile == nodata)
        tile[is_hole] = -0.0 if nodata == 0 else -nodata
        given = {"borderMode": TRANSPARENT, "nodata": nodata}
        expected = np.where(is_hole, canvas, tile)
        assert_same(
            cvgeom.warpAffine(tile, np.eye(2, 3), None, canvas.copy(), 0, **given), expected
        )
        turned = cvgeom.rotateBound(np.rot90(tile, -1), 90, dst=canvas.copy(), **given)
        assert_same(turned, expected)


def test_tiles_make_a_mosaic():
    mosaic = None
    for left, height in (0, 10), (2, 20):
        tile = np.int16([[-1, height, height, -1]])
        shift = [[1, 0, left + 0.25], [0, 1, 0]]
        mosaic = cvgeom.warpAffine(tile, shift, (7, 1), mosaic, 1, TRANSPARENT, nodata=-1)
    assert mosaic.tolist() == [[-1, 10, 10, 20, 20, -1, -1]]


@pytest.mark.parametrize("options", [{"nodata": 99}, {"alpha": True}, {"antialias": True}], ids=str)
def test_area_under_an_option_takes_each_axis_by_itself(options):
    row = np.dstack([np.float32([[0, 0, 0, 0, 0, 9]]), np.ones((1, 6), np.float32)])
    for image, size in (row, (1, 2)), (row.swapaxes(0, 1), (2, 1)):
        area = partial(cvgeom.resize, image, size, interpolation=cvgeom.INTER_AREA)
        np.testing.assert_allclose(area(**options)[..., 0], 1.5, rtol=1e-6)
        assert not area()[..., 0].any()


@pytest.mark.parametrize("mode", [1, 2, 3, cvgeom.Linear(), cvgeom.Lanczos(3)], ids=str)
@pytest.mark.parametrize("dtype", DTYPES)
def test_no_hole_gets_through_a_min_valid_of_1(instruction_set, dtype, mode):
    image = np.ones((6, 6), dtype)
    image[3, 3] = 0
    zoom = [[15.53, 0.01, 0], [0.02, 15.51, 0]]
    for call in [
        partial(cvgeom.resize, dsize=(93, 93), interpolation=mode),
        partial(cvgeom.resize, dsize=(5, 93), interpolation=mode, antialias=True),
        partial(cvgeom.warpAffine, M=zoom, dsize=(93, 93), flags=mode, borderMode=1),
    ]:
        # This is the hole's weight. An option that finds no nodata keeps the same positions.
        share = call(
            np.asarray(image == 0, "f8" if dtype in ("int16", "float64") else "f4"), nodata=7
        )
        result = call(image, nodata=0, min_valid=1)
        assert not result[np.abs(share) > 1e-12].any()
        np.testing.assert_allclose(result[share == 0], 1, rtol=1e-5)


@pytest.mark.parametrize("dtype", ["float16", "float32", "float64"])
@pytest.mark.parametrize("nodata", [0, 5])
def test_a_valid_float_never_becomes_nodata(instruction_set, dtype, nodata):
    pairs, kind = np.tile(np.array([-1, 1], dtype) + nodata, (2, 40)), np.dtype(dtype).type
    for result in [
        cvgeom.resize(pairs, (40, 1), nodata=nodata),
        cvgeom.resize(pairs, (40, 1), interpolation=cvgeom.INTER_AREA, nodata=nodata, min_valid=1),
        cvgeom.warpAffine(pairs, [[1, 0, -0.5], [0, 1, 0]], (79, 2), nodata=nodata),
    ]:
        assert (result == np.nextafter(kind(nodata), kind(9))).all()


def test_a_float16_that_would_round_to_nodata_moves_away_from_it():
    image = np.float16([[999.5, 1000.5]])
    result = cvgeom.resize(image, (9, 1), align="corners", nodata=1000)
    assert result.tolist() == [[999.5] * 4 + [1000.5] * 5]


def test_each_zero_is_its_own_nodata():
    holes = np.zeros((4, 4), np.float32)
    for nodata in -0.0, 0.0, -0.0:
        for result in [
            cvgeom.resize(holes, (3, 3), nodata=nodata),
            cvgeom.rotateBound(holes, 30, nodata=nodata),
            cvgeom.rotateBound(holes, 30, 0.5, nodata=nodata, antialias=True),
            lazy.resize(holes, (3, 3), nodata=nodata).compute(),
        ]:
            assert (np.signbit(result) == np.signbit(nodata)).all()


@pytest.mark.parametrize("dtype", DTYPES)
def test_a_tuple_is_nodata_only_where_a_whole_pixel_matches(dtype):
    row = np.array([[(126, 0, 0), (100, 20, 40), (0, 0, 0), (0, 0, 0)]], dtype)
    assert cvgeom.resize(row, (2, 1), nodata=0).tolist() == [[[113, 20, 40], [0, 0, 0]]]
    for nodata in (0, 0, 0), [0, 0, 0], np.zeros(3):
        assert cvgeom.resize(row, (2, 1), nodata=nodata).tolist() == [[[113, 10, 20], [0, 0, 0]]]
    assert cvgeom.resize(row[..., ::-1], (2, 1), nodata=(0, 0, 126))[0, 0].tolist() == [40, 20, 100]
    # The mean of these two would be the missing pixel.
    mean = cvgeom.resize(np.array([[(4, 7), (6, 7)]], dtype), (1, 1), nodata=(5, 7))
    assert 5 < mean[0, 0, 0] <= 6
    assert mean[0, 0, 1] == 7


def test_a_tuple_needs_a_valid_number_for_each_channel():
    for nodata in (0, 0), (0, 0, 300), (0, None, 0), (), np.zeros((3, 3)):
        with pytest.raises(cvgeom.error, match="nodata must be"):
            cvgeom.resize(np.zeros((4, 4, 3), np.uint8), (2, 2), nodata=nodata)


@pytest.mark.parametrize("dtype", ["float16", "float32", "float64"])
def test_any_colour_under_an_alpha_of_0_is_ignored(rng, instruction_set, dtype):
    for channels, junk, light in product((2, 4), (np.nan, np.inf), (False, True)):
        image = noise(rng, 30, 40, channels, dtype)
        is_clear = rng.random((30, 40)) < 0.3
        image[is_clear] = 0
        spoiled = image.copy()
        spoiled[is_clear, :-1] = junk
        for call in [
            partial(cvgeom.resize, dsize=(50, 20), interpolation=2),
            partial(cvgeom.resize, dsize=(9, 7), antialias=True),
            partial(cvgeom.rotateBound, angle=20),
            partial(cvgeom.rotateBound, angle=20, scale=0.02, antialias=True),
        ]:
            options = {"alpha": True, "linear_light": light}
            assert_same(call(spoiled, **options), call(image, **options))
