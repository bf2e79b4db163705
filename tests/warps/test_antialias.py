"""Tests antialias=True in the warps."""

from functools import partial
from itertools import product

import numpy as np
import pytest

import cvgeom

from .. import formulas
from ..calls import INVERSE, ROTATION
from ..convert.support import DTYPES, OPTIONS, assert_follows_formula, image_for
from ..support import (
    BORDERS,
    NUMPY_PADS,
    WARP_MODES,
    assert_close,
    assert_same,
    noise,
    picture,
    random_affine,
    random_homography,
    rounded_to,
)

FILTERS = {
    cvgeom.Linear(): (formulas.triangle, 1),
    cvgeom.Cubic(-0.5): (formulas.cubic(-0.5), 2),
    cvgeom.Lanczos(3): (formulas.lanczos(3), 3),
}
# This homography shows a floor whose horizon lies between rows 20 and 21.
FLOOR = np.array([[40, 0.3, -4000], [0.2, 0, 9000], [0, 1, -20.5]])


def warp(image, matrix, size, mode=1, border="CONSTANT", **options):
    function = cvgeom.warpAffine if len(matrix) == 2 else cvgeom.warpPerspective
    options = {"borderMode": BORDERS[border], "antialias": True, **options}
    return function(image, matrix, size, flags=mode | INVERSE, **options)


@pytest.mark.parametrize("border", NUMPY_PADS)
@pytest.mark.parametrize("mode", FILTERS, ids=str)
def test_formulas(rng, mode, border):
    for dtype, make in product(DTYPES, (random_affine, random_homography)):
        image = noise(rng, *rng.choice([1, 2, 9, 40, 50], 2), rng.choice([1, 2, 3, 4, 7]), dtype)
        matrix = make(rng, (40, 40), (11, 9))
        matrix[:2, :2] *= rng.uniform(0.7, 6, 2)
        matrix[:2, 2] -= 20
        colour = image[0, 0]
        expected = formulas.antialiased_warp(image, matrix, (11, 9), *FILTERS[mode], border, colour)
        actual = warp(image, matrix, (11, 9), mode, border, borderValue=colour)
        share = 2e-3 if dtype == "float16" else 2e-5
        assert_close(actual, rounded_to(expected, dtype), share_of_range=share, note=f"{matrix}")


@pytest.mark.parametrize("mode", FILTERS, ids=str)
@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_with_the_weighting_options(rng, options, mode):
    for dtype, border in zip(DTYPES, ["REFLECT", "WRAP", "REPLICATE"] * 3, strict=True):
        image = image_for(rng, options, 30, 40, rng.choice([1, 4, 5]), dtype)
        matrix = random_homography(rng, (40, 30), (9, 8)) @ np.diag([1.7, 1.2, 1])
        weight, radius = FILTERS[mode]
        apply = partial(
            formulas.antialiased_warp,
            matrix=matrix,
            size=(9, 8),
            weight=weight,
            radius=radius,
            border=border,
        )
        actual = warp(image, matrix, (9, 8), mode, border, **options)
        assert_follows_formula(actual, apply, image, options, radius > 1)


@pytest.mark.parametrize("mode", [1, 2, 4, *FILTERS], ids=str)
def test_an_aligned_matrix_is_the_antialiased_resize(rng, mode):
    for image in (noise(rng, 600, 900, 3), picture(600, 900)):
        for size in [(400, 300), (1000, 100), (37, 24), (18, 12)]:
            x, y = 900 / size[0], 600 / size[1]
            actual = warp(image, [[x, 0, x / 2 - 0.5], [0, y, y / 2 - 0.5]], size, mode)
            expected = cvgeom.resize(image, size, interpolation=mode, antialias=True)
            assert_close(actual[5:-5, 5:-5], expected[5:-5, 5:-5], note=size)


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("mode", WARP_MODES)
def test_where_nothing_is_downscaled_it_is_the_plain_warp(rng, cv, mode, border):
    image, backdrop = noise(rng, 60, 80, 3), noise(rng, 60, 80, 3)
    given = {"flags": WARP_MODES[mode], "borderMode": BORDERS[border]}
    for scale in (1, 1.7):
        rotation = np.float32(cv.getRotationMatrix2D((40, 30), 31, scale))
        results = [
            cv.warpAffine(image, rotation, None, backdrop.copy(), **given, antialias=on)
            for on in (True, False)
        ]
        assert_same(*results)
    # Rows up to 19 upscale the source, and those from 40 on downscale it.
    matrix, given["flags"] = [[0.4, 0, 9], [0, 0.55, 2], [0, -0.007, 1]], given["flags"] | INVERSE
    smooth, plain = (
        cv.warpPerspective(image, matrix, None, backdrop.copy(), **given, antialias=on)
        for on in (True, False)
    )
    assert_same(smooth[:20], plain[:20])
    assert np.array_equal(smooth[40:], plain[40:]) == (mode == "NEAREST")


def test_a_transparent_border_blends_with_dst_once(rng):
    image, matrix = (
        noise(rng, 30, 40, 1, "float32"),
        np.array([[0.6, 0.1, -5], [0, 0.5, -3], [0, -0.02, 1]]),
    )
    backdrop = noise(rng, 30, 70, 1, "float32")
    covered = formulas.antialiased_warp(np.ones((30, 40)), matrix, (70, 30), formulas.triangle, 1)
    expected = (
        formulas.antialiased_warp(image, matrix, (70, 30), formulas.triangle, 1)
        + (1 - covered) * backdrop
    )
    assert_close(
        warp(image, matrix, (70, 30), cvgeom.Linear(), "TRANSPARENT", dst=backdrop),
        np.float32(expected),
    )


def supersampled(image, matrix, size, border, times=16):
    finer = np.array(
        [[1 / times, 0, 0.5 / times - 0.5], [0, 1 / times, 0.5 / times - 0.5], [0, 0, 1]]
    )
    fine = warp(image, matrix @ finer, np.multiply(size, times), 1, border, antialias=False)
    return cvgeom.resize(fine, size, interpolation=cvgeom.Linear(), antialias=True)


@pytest.mark.parametrize("matrix", [ROTATION * 5, FLOOR], ids=["rotation", "floor"])
def test_it_is_far_nearer_to_supersampling_than_the_plain_warp(matrix):
    y, x = np.indices((512, 512))
    image = np.float32((x // 2 + y // 2) % 2 / 2 + np.sin(x * np.pi / 128) / 4)
    expected = supersampled(image, matrix, (200, 120), "WRAP")[45:-2, 2:-2]
    smooth, plain = (
        np.abs(
            warp(image, matrix, (200, 120), 1, "WRAP", antialias=on)[45:-2, 2:-2] - expected
        ).mean()
        for on in (True, False)
    )
    assert smooth < min(plain / 5, 0.02)


def test_far_past_a_corner_replicate_gives_that_pixel(rng):
    image = noise(rng, 50, 70)
    assert (
        warp(image, [[300, 0, 999], [0, 300, -9999]], (9, 9), 2, "REPLICATE") == image[0, -1]
    ).all()


@pytest.mark.parametrize("border", ["CONSTANT", "REFLECT", "WRAP", "REFLECT_101"])
@pytest.mark.parametrize("dtype", ["uint8", "float64"])
def test_the_pyramid_is_near_the_formula(dtype, border):
    image = picture(301, 443, 3).astype(dtype)
    for scale in (40, 90, 700):
        matrix = ROTATION * scale + [[0, 0, 100 - 7 * scale], [0, 0, 100 + 2 * scale]]
        expected = formulas.antialiased_warp(
            image, matrix, (9, 7), formulas.triangle, 1, border, 255
        )
        difference = np.abs(
            warp(image, matrix, (9, 7), 1, border, borderValue=[255] * 3) - expected
        )
        assert difference.mean() < (1 if border == "CONSTANT" else 2), scale


@pytest.mark.parametrize("border", ["WRAP", "REFLECT", "REFLECT_101", "REPLICATE"])
@pytest.mark.parametrize("mode", FILTERS, ids=str)
def test_a_flat_floor_stays_flat_to_its_horizon(mode, border):
    for nearness in (0, 0.499, 0.5 - 1e-9):
        matrix = FLOOR + np.diag([0, 0, nearness])
        assert (
            warp(np.full((203, 301), 200, np.uint8), matrix, (150, 60), mode, border) == 200
        ).all()


def test_the_horizon_of_a_large_chequered_floor_is_grey():
    """Without the pyramid, the taps of the first rows alone would take hours to read."""
    y, x = np.indices((3000, 3000), np.uint16)
    board = np.uint8((x // 3 + y // 3) % 2 * 200)
    result = warp(board, FLOOR * [[30], [30], [1]], (2000, 40), 1, "WRAP")
    assert np.abs(result - 100.0).max() <= 2


def test_rotate_bound(rng):
    image = noise(rng, 90, 120, 3)
    matrix, size = cvgeom.fitTransform(cvgeom.getRotationMatrix2D((0, 0), 30, 0.3), (120, 90))
    expected = cvgeom.warpAffine(image, matrix, size, antialias=True)
    assert_close(cvgeom.rotateBound(image, 30, 0.3, antialias=True), expected)
    assert expected[20:25, 20:25].std() < image.std() / 3
