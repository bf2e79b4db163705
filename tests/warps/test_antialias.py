"""Tests antialias=True in the warps."""

from functools import partial
from itertools import product

import numpy as np
import pytest

import cvgeom

from .. import formulas
from ..calls import INVERSE, ROTATION
from ..convert.support import DTYPES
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


def turned_and_squeezed(degrees, factor, centre, size):
    """Returns the matrix, from result to source, of a turn that is then squeezed in y."""
    linear = cvgeom.getRotationMatrix2D((0, 0), degrees, 1)[:, :2] * (1, factor)
    return np.column_stack([linear, centre - linear @ np.subtract(size, 1) / 2])


@pytest.mark.parametrize("mode", [1, *FILTERS], ids=str)
@pytest.mark.parametrize(("degrees", "factor"), [(45, 8), (-20, 5), (100, 30), (135, 600)])
def test_the_footprint_follows_the_jacobians_own_axes(degrees, factor, mode):
    size = (40, 12 if factor < 100 else 1)
    side = min(20 * factor + 100, 2700)
    matrix = turned_and_squeezed(degrees, factor, side / 2, size)
    y, x = np.indices((side, side), np.float32)

    def kept(axis, period):
        direction = matrix[:, axis] / np.hypot(*matrix[:, axis])
        wave = np.sin((x * direction[0] + y * direction[1]) * (2 * np.pi / period))
        return np.abs(warp(np.float32(wave), matrix, size, mode)).max()

    assert kept(0, 8 if factor < 100 else 16) > 0.75
    assert kept(1, 1.1 * factor) < 0.05


def test_a_diagonal_squeeze_counts_though_both_axes_grow(rng):
    image, matrix = noise(rng, 60, 60), turned_and_squeezed(45, 14, 30, (20, 20)) * [0.1, 0.1, 0]
    matrix[:, 2] = 20
    expected = formulas.antialiased_warp(image, matrix, (20, 20), formulas.triangle, 1)
    assert_close(warp(image, matrix, (20, 20), cvgeom.Linear()), rounded_to(expected, "uint8"))
    assert np.abs(expected - warp(image, matrix, (20, 20), antialias=False)).max() > 20


@pytest.mark.parametrize("border", ["CONSTANT", "REPLICATE", "WRAP"])
@pytest.mark.parametrize(("shape", "factor"), [((64, 40_000), 5000), ((5, 400_000), 50_000)])
def test_a_long_thin_footprint_is_not_blurred_sideways(shape, factor, border):
    rows = np.uint8(np.arange(shape[0]) % 2 * 100 + 50)
    strip = rows[:, None] + np.uint8(np.arange(shape[1]) // 3 % 2 * 100)
    matrix, size = np.array([[factor, 0, (factor - 1) / 2], [0, 1, 0]]), (8, shape[0])
    for result in [
        warp(strip, matrix, size, 1, border),
        warp(strip.T, matrix[::-1, [1, 0, 2]], size[::-1], 1, border).T,
    ]:
        assert (result[:, 1:-1] == rows[:, None] + 50).all()


def test_a_nan_beside_a_slanted_footprint_does_not_count(instruction_set):
    image, matrix = np.ones((200, 200), np.float32), turned_and_squeezed(45, 20, 100, (40, 3))
    image[100, 100] = np.nan
    assert 0 < np.isnan(warp(image, matrix, (40, 3))).sum() <= 6


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("share", [-1, 1, 3e-3])
def test_the_largest_floats_stay_flat(instruction_set, dtype, share):
    for channels in 1, 3:
        flat = np.full((128, 192, channels), np.finfo(dtype).max * share, dtype)
        results = [cvgeom.resize(flat, (96, 64), interpolation=mode) for mode in (1, 3)]
        for mode, scale, options in product(FILTERS, (2, 3.3, 32, 90), ({}, {"nodata": np.nan})):
            for matrix in ROTATION * scale, ROTATION * (1, scale, 1):
                results.append(warp(flat, matrix, (9, 7), mode, "REFLECT", **options))
            resize = partial(cvgeom.resize, flat, None, fx=1 / scale, fy=1 / scale, **options)
            results += [resize(interpolation=mode, antialias=True), resize(interpolation=3)]
        for result in results:
            np.testing.assert_allclose(result, flat.flat[0], rtol=1e-5)


@pytest.mark.parametrize("border", ["CONSTANT", "WRAP"])
def test_a_small_result_reads_only_its_part_of_a_large_source(border):
    """The whole pyramid of this source would take terabytes."""
    vast = np.broadcast_to(np.full(4_000_000, 200, np.uint8), (4_000_000, 4_000_000))
    for scale in 40, 300:
        matrix = ROTATION * (scale, scale, 0 if border == "WRAP" else 1)
        matrix[:, 2] += 1e6 * (border == "CONSTANT")
        assert (warp(vast, matrix, (8, 8), 1, border) == 200).all()
