"""Where OpenCV refuses or goes wrong, cvgeom and cvgeom.v4 both return the right value."""

from itertools import product

import numpy as np
import pytest
from scipy import ndimage

import cvgeom

from . import formulas
from .calls import FILL, IMAGE_TO_IMAGE, INTERPOLATING, INVERSE, MOVING, ROTATION, WITHOUT_DST
from .support import (
    BORDERS,
    DTYPES,
    MORE_DTYPES,
    MOVED_DTYPES,
    NUMPY_PADS,
    WARP_MODES,
    assert_close,
    assert_same,
    noise,
    positions_of,
    rounded_to,
)


def shift(x, y=0):
    return np.array([[1.0, 0, x], [0, 1, y]])


@pytest.mark.parametrize("mode", WARP_MODES.values())
def test_sides_over_32767(rng, cv, mode):
    wide = noise(rng, 3, 40_000)
    for image, (dx, dy) in [(wide, (39_000, 0)), (wide.T, (0, 39_000))]:
        size, expected = image[dy:, dx:].shape[::-1], image[dy:, dx:]
        maps = np.float32(positions_of(shift(dx, dy), size))
        assert_same(cv.remap(image, *maps, mode), expected)
        assert_same(cv.warpAffine(image, shift(-dx, -dy), size, flags=mode), expected)
        assert_same(cv.warpPerspective(image, np.eye(3), None, flags=mode), image)


def test_sides_over_32767_in_the_rest_of_the_family(cv):
    ramp = np.tile(np.arange(100_000.0), (3, 1))
    assert cv.getRectSubPix(ramp, (2, 1), (99_000.25, 1)).tolist() == [[98_999.75, 99_000.75]]
    np.testing.assert_array_equal(cv.pyrDown(ramp)[0, 1:-1], np.arange(2, 99_998, 2))
    np.testing.assert_array_equal(cv.pyrUp(ramp)[0, 2:-2], np.arange(2, 199_998) / 2)
    assert_same(cv.undistort(ramp, np.eye(3), None), ramp)
    spoke = cv.warpPolar(ramp, (70_000, 4), (0, 1), 99_000, cv.Linear() | FILL)[0]
    np.testing.assert_allclose(spoke, np.arange(70_000) * 99 / 70, atol=1e-6)
    rolled = cv.warpPolar(ramp, (50_000, 1), (0, 0), 60_000, cv.Linear() | FILL | INVERSE)[0]
    np.testing.assert_allclose(rolled, np.arange(50_000) * 10 / 6, atol=1e-6)


@pytest.mark.parametrize("border", ["WRAP", "REFLECT", "REFLECT_101"])
@pytest.mark.parametrize("mode", WARP_MODES.values())
def test_periodic_borders_go_on_for_ever(rng, cv, mode, border):
    image, options = noise(rng, 16, 16, 3), {"flags": mode | INVERSE, "borderMode": BORDERS[border]}
    tiled = np.pad(image, [(0, 600), (0, 600), (0, 0)], NUMPY_PADS[border])
    for offset in (0, 100_001, -100_001, 2**40 + 7):
        at = offset % 480  # 480 is a multiple of every border's period.
        actual = cv.warpAffine(image, shift(offset, offset), (64, 64), **options)
        assert_same(actual, tiled[at : at + 64, at : at + 64])


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_transparent_cubic_blends_each_pixel_with_its_own_backdrop(rng, channels):
    image, backdrop = (noise(rng, 20, 20, channels, "float32") for _ in range(2))
    positions, weight = positions_of(ROTATION, (20, 20)), formulas.cubic(-0.75)
    covered = formulas.sample(np.ones_like(image), *positions, weight, "CONSTANT")
    expected = formulas.sample(image, *positions, weight, "CONSTANT") + (1 - covered) * backdrop
    actual = cvgeom.warpAffine(image, ROTATION, None, backdrop, 2 | INVERSE, BORDERS["TRANSPARENT"])
    assert_close(actual, np.float32(expected))


@pytest.mark.parametrize("channels", [5, 129, 513])
@pytest.mark.parametrize("name", IMAGE_TO_IMAGE)
def test_any_number_of_channels(rng, cv, name, channels):
    """Channels are independent: each gives what it would among five copies of itself."""
    image = noise(rng, 12, 18, channels)
    result = IMAGE_TO_IMAGE[name](cv, image)
    assert result.shape[2] == channels
    for channel in (0, 4, channels - 1):
        alone = IMAGE_TO_IMAGE[name](cv, image[..., [channel] * 5])
        assert_close(result[..., channel], alone[..., 2])


@pytest.mark.parametrize("channels", [5, 513])
def test_many_channels_by_the_formulas(rng, cv, channels):
    image = noise(rng, 6, 9, channels, "float32")
    means = image.repeat(2, 0).repeat(2, 1).reshape(4, 3, 6, 3, -1).mean(axis=(1, 3))
    assert_close(cv.resize(image, (6, 4), interpolation=cv.INTER_AREA), means)
    matrix = shift(0.25, -0.5)
    expected = formulas.sample(
        image, *positions_of(matrix, (9, 6)), formulas.cubic(-0.75), margin=9
    )
    assert_close(cv.warpAffine(image, matrix, None, None, 2 | INVERSE, 1), np.float32(expected))
    assert_same(cv.flipND(image, 2), image[..., ::-1])


@pytest.mark.parametrize("name", MOVING)
def test_moving_keeps_every_dtype_and_picks_the_same_pixels(rng, cv, name):
    numbers = np.arange(1, 1 + 37 * 41, dtype=np.uint16).reshape(37, 41)
    picked = MOVING[name](cv, numbers)
    for dtype, channels in product(DTYPES + MORE_DTYPES + MOVED_DTYPES, [1, 3]):
        table = noise(rng, 1 + numbers.size, 1, channels, dtype)[:, 0]
        table[0] = 0
        assert_same(MOVING[name](cv, table[numbers]), table[picked], dtype)


def test_a_wide_border_value_is_kept(cv):
    mask, label = np.zeros((2, 2), np.int64), 2**62 + 5
    assert cv.warpAffine(mask, shift(9), None, flags=0, borderValue=label)[0, 0] == label
    assert cv.copyMakeBorder(mask, 1, 0, 0, 0, 0, value=label)[0, 0] == label


@pytest.mark.parametrize("dtype", MORE_DTYPES)
def test_more_dtypes_are_interpolated_and_rounded(rng, cv, dtype):
    image, share = noise(rng, 20, 24, 3, dtype), 1e-3 if dtype == "float16" else 1e-7

    def check(actual, exact):
        assert_close(actual, rounded_to(exact, dtype), share_of_range=share)

    check(cv.resize(image, (48, 40)), formulas.resize(image, (48, 40), formulas.triangle))
    shifted = formulas.sample(image, *positions_of(shift(0.25, 0.5), (24, 20)), formulas.triangle)
    check(cv.warpAffine(image, shift(0.25, 0.5), None, None, 1 | INVERSE, 1), shifted)
    check(cv.getRectSubPix(image, (24, 20), (11.75, 10)), shifted)
    binomial = np.outer([1, 4, 6, 4, 1], [1, 4, 6, 4, 1])[..., None] / 256
    check(cv.pyrDown(image), ndimage.convolve(np.float64(image), binomial, mode="mirror")[::2, ::2])
    spread = np.zeros((40, 48, 3))
    spread[::2, ::2] = image
    check(
        cv.pyrUp(image)[:-2, :-2], 4 * ndimage.convolve(spread, binomial, mode="mirror")[:-2, :-2]
    )


@pytest.mark.parametrize("name", INTERPOLATING | WITHOUT_DST)
def test_every_function_takes_more_dtypes(cv, name):
    ramp = np.add.outer(np.arange(30), np.arange(40))
    expected = IMAGE_TO_IMAGE[name](cv, np.float32(ramp))
    for dtype in MORE_DTYPES:
        actual = IMAGE_TO_IMAGE[name](cv, ramp.astype(dtype))
        assert actual.dtype == dtype
        assert np.abs(actual - (expected.clip(0) if dtype == "uint32" else expected)).max() <= 0.51


def test_area_drops_no_slivers(cv):
    flat = np.full((1077, 1077), 60_000, np.uint16)
    assert (cv.resize(flat, (1024, 1024), interpolation=cv.INTER_AREA) == 60_000).all()


@pytest.mark.parametrize("mode", WARP_MODES.values())
def test_an_int16_map_alone_holds_integer_positions(rng, cv, mode):
    image, pairs = noise(rng, 20, 20, 3), rng.integers(0, 20, (9, 9, 2), np.int16)
    assert_same(cv.remap(image, pairs, None, mode), image[pairs[..., 1], pairs[..., 0]])


def test_plain_python_and_float64_arguments(rng, cv):
    image, (y, x) = noise(rng, 6, 8), np.indices((6, 8), np.float64)
    assert_same(cv.remap(image, 7 - x, y, cv.INTER_LINEAR), image[:, ::-1])
    assert_same(cv.remap(image, np.float32(7 - x), y, cv.INTER_LINEAR), image[:, ::-1])
    assert_same(cv.warpAffine(image, [[0, 1, 0], [1, 0, 0]], (12 / 2, 16 / 2)), image.T)
    assert cv.getAffineTransform([[0, 0], [1, 0], [0, 1]], [[0, 0], [2, 0], [0, 2]])[0, 0] == 2
    assert cv.getRotationMatrix2D(np.array([3, 4]), 0, 0)[:, 2].tolist() == [3, 4]
    assert cv.perspectiveTransform([[2, 4]], [[1, 0, 0], [0, 1, 0], [0, 0, 4]]).tolist() == [
        [0.5, 1]
    ]
    assert cv.transform([[[2, 4]]], [[1, 1, 2**40]]).tolist() == [[2**40 + 6]]
    with pytest.raises(cv.error, match=r"dsize must be two whole numbers.*3\.5"):
        cv.resize(image, (7 / 2, 3))


def test_perspective_transform_divides_in_any_dimension(rng, cv):
    points, matrix = rng.random((9, 1, 2)), rng.random((4, 3))
    projected = points @ matrix[:, :2].T + matrix[:, 2]
    expected = projected[..., :3] / projected[..., 3:]
    np.testing.assert_allclose(cv.perspectiveTransform(points, matrix), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("value", "expected"), [(range(1, 7), [1, 2, 3, 4, 5, 6]), (np.uint8(9), [9, 0, 0, 0, 9, 0])]
)
def test_border_values(cv, value, expected):
    image = np.zeros((2, 2, 6), np.uint8)
    assert cv.warpAffine(image, shift(9), None, borderValue=value)[0, 0].tolist() == expected
    assert cv.copyMakeBorder(image, 1, 0, 0, 0, 0, value=value)[0, 0].tolist() == expected


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("mode", WARP_MODES.values())
def test_positions_that_are_not_finite_get_the_border_value(cv, instruction_set, mode, border):
    expected = 3 if border == "TRANSPARENT" else 9
    for dtype, non_finite in product(["uint8", "float32"], [np.nan, np.inf, -np.inf]):
        image, backdrop = np.full((40, 40), 100, dtype), np.full((40, 40), 3, dtype)
        for precision, axis in product([np.float32, np.float64], range(2)):
            maps = np.full((2, 40, 40), 20, precision)
            maps[axis, :, ::3] = non_finite
            result = cv.remap(image, *maps, mode, backdrop.copy(), BORDERS[border], 9)
            assert_same(result, np.where(np.isfinite(maps[axis]), image, expected).astype(dtype))
        options = (None, backdrop, mode | INVERSE, BORDERS[border], 9)
        assert (cv.warpAffine(image, shift(non_finite), *options) == expected).all()
        assert (cv.warpPerspective(image, np.diag([1, 1, np.nan]), *options) == expected).all()
        assert (cvgeom.warpPerspective(image, np.diag([1, 1, 0]), *options) == expected).all()


@pytest.mark.parametrize("mode", WARP_MODES.values())
def test_huge_positions_and_singular_matrices(rng, cv, instruction_set, mode):
    image = noise(rng, 40, 40)
    for far in (3e9, 1e30):
        maps = np.full((2, 5, 40), far, np.float32)
        assert (cv.remap(image, *maps, mode, borderValue=9) == 9).all()
        assert (cv.remap(image, maps[0], -maps[1], mode, borderMode=1) == image[0, -1]).all()
    # As in OpenCV, the inverse of a singular matrix is all zeros.
    assert (cv.warpAffine(image, np.ones((2, 3)), None, flags=mode) == image[0, 0]).all()
    collapsed = cv.warpPerspective(image, np.ones((3, 3)), None, flags=mode, borderValue=9)
    assert (collapsed == (9 if cv is cvgeom else image[0, 0])).all()
    assert not cv.undistort(image, np.zeros((3, 3)), None).any()
    assert not cv.undistort(image, np.eye(3), [np.nan] * 4).any()
    assert not cv.transform(image, [[np.nan]]).any()
    assert (cv.transform(image, [[0, 1e300]]) == 255).all()
    assert (cv.getRectSubPix(image, (3, 3), (1e30, -1e30)) == image[0, -1]).all()


@pytest.mark.parametrize("direction", [0, INVERSE])
def test_no_output_holds_leftover_memory(cv, direction):
    image = np.full((50, 50), 200, np.uint8)
    for _ in range(5):
        np.full((50, 50), 77, np.uint8)  # The allocator may hand this memory out again.
        assert not cv.warpAffine(image, shift(99), None, borderMode=BORDERS["TRANSPARENT"]).any()
        np.full((50, 50), 77, np.uint8)
        polar = cv.warpPolar(image, (50, 50), (25, 25), 10 if direction else 99, direction)
        assert set(np.unique(polar)) == {0, 200}


def test_inverse_log_polar(cv):
    columns, (y, x) = np.tile(np.arange(200, dtype=np.float32), (90, 1)), np.indices((41, 41))
    flags = cv.Linear() | FILL | INVERSE | cv.WARP_POLAR_LOG
    expected = np.log(np.hypot(x - 20, y - 20) + 1) * 200 / np.log(64)
    np.testing.assert_allclose(
        cv.warpPolar(columns, (41, 41), (20, 20), 64, flags), expected, atol=1e-3
    )


@pytest.mark.parametrize("mode", WARP_MODES.values())
def test_the_inverse_polar_has_no_seam(cv, mode):
    rolled = cv.warpPolar(
        np.full((60, 50), 200, np.uint8), (81, 81), (40, 40.2), 100, mode | FILL | INVERSE
    )
    assert (rolled[:, 52:] == 200).all()
