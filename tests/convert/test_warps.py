"""Tests the weighting options alpha, nodata and linear_light in the warps."""

from functools import partial
from itertools import product

import numpy as np
import pytest

import cvgeom

from ..calls import HOMOGRAPHY, ROTATION
from ..support import (
    BORDERS,
    WARP_MODES,
    assert_close,
    assert_same,
    noise,
    positions_of,
)
from .support import OPTIONS, image_for


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("mode", WARP_MODES)
def test_an_opaque_image_without_nodata_matches_the_unweighted_result(rng, cv, mode, border):
    image, backdrop = (noise(rng, 70, 150, 4) // 2 | np.uint8([64, 64, 64, 255]) for _ in range(2))
    flag, given = (
        WARP_MODES[mode],
        {"borderMode": BORDERS[border], "borderValue": (99, 88, 77, 255)},
    )
    maps = cv.convertMaps(*positions_of(HOMOGRAPHY, (150, 70)), cv.CV_16SC2)
    for warp in [
        partial(cv.warpAffine, image, ROTATION, None, flags=flag),
        partial(cv.warpAffine, image, [[1.3, 0, 2.2], [0, 0.7, -1]], None, flags=flag),
        partial(cv.warpPerspective, image, HOMOGRAPHY, None, flags=flag),
        partial(cv.remap, image, *maps, flag),
        partial(cv.rotateBound, image, 0.1, 0.993, flags=flag),
    ]:
        plain = warp(dst=backdrop.copy(), **given)
        for options in ({"alpha": True}, {"nodata": 0}):
            if plain.shape == backdrop.shape or border != "TRANSPARENT":
                assert_close(warp(dst=backdrop.copy(), **given, **options), plain)


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_scattered_pixels_have_the_bits_of_neighbouring_ones(rng, options):
    image, order = image_for(rng, options, 300, 400, 4, "uint16"), rng.permutation(90 * 130)
    maps = np.float32(np.dstack(positions_of(ROTATION * 2.7, (130, 90))))
    maps[::7, ::9] = np.nan
    for mode, border in product([1, 2], [0, 1, 3]):
        remap = partial(
            cvgeom.remap, image, map2=None, interpolation=mode, borderMode=border, **options
        )
        shuffled = remap(maps.reshape(-1, 2)[order].reshape(maps.shape))
        assert_same(shuffled.reshape(-1, 4), remap(maps).reshape(-1, 4)[order])


def test_a_border_value_can_be_nodata():
    row, shift = np.float32([[10, 20]]), [[1, 0, 0.4], [0, 1, 0]]
    result = cvgeom.warpAffine(row, shift, (4, 1), borderValue=np.nan, nodata=np.nan)
    np.testing.assert_allclose(result, [[10, 16, np.nan, np.nan]], rtol=1e-6)
    result = cvgeom.warpAffine(row, shift, (4, 1), borderValue=0, nodata=np.nan)
    np.testing.assert_allclose(result, [[6, 16, 8, 0]], rtol=1e-6)


def test_a_logo_over_a_backdrop_blends_by_both_alphas():
    logo, backdrop = np.uint8([[[255, 0, 0, 255]]]), np.full((1, 3, 4), (0, 255, 0, 0), np.uint8)
    cvgeom.warpAffine(logo, [[1, 0, 0.5], [0, 1, 0]], (3, 1), backdrop, 1, 5, alpha=True)
    assert backdrop.tolist() == [[[255, 0, 0, 128], [255, 0, 0, 128], [0, 255, 0, 0]]]


@pytest.mark.parametrize("scale", [1.3, 0.6, 0.02])
@pytest.mark.parametrize("mode", [2, 4, cvgeom.Lanczos(3)], ids=str)
def test_a_small_total_weight_limits_overshoot(rng, mode, scale):
    values, is_valid = (
        noise(rng, 300, 400, 1, "float32") + 10,
        rng.random((300, 400)) < 0.1 * scale**2,
    )
    rotate = partial(cvgeom.rotateBound, angle=20, scale=scale, flags=mode, antialias=True)
    depth = rotate(values * is_valid, nodata=0, min_valid=0)
    picture = rotate(np.dstack([values, is_valid]), alpha=True)
    is_weak = (picture[..., 1] > 1e-9) & (picture[..., 1] < 0.499)
    for result in (depth[is_weak], picture[is_weak, 0]):
        assert 9.5 - 1e-3 <= result.min() < result.max() <= 11.5 + 1e-3


def test_moves_check_the_options_and_ignore_them(rng):
    labels = noise(rng, 5, 7, 1, "int64")
    assert_same(cvgeom.rotateBound(labels, 90, nodata=2**40, antialias=True), np.rot90(labels))
    with pytest.raises(cvgeom.error, match="alpha must be False"):
        cvgeom.rotateBound(labels, 90, alpha=True)
    with pytest.raises(cvgeom.error, match="nodata must be"):
        cvgeom.warpAffine(labels, ROTATION, None, flags=0, nodata=0.5)
