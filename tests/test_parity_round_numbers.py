"""Compares with OpenCV at round scales, angles, centres and shifts, where many positions tie."""

from itertools import product

import numpy as np
import pytest

from .oracle import (
    FUSES_EVERYWHERE,
    IS_V4,
    assert_same_but_at_ties,
    assert_warp_close,
    avoid_ipp,
    both,
    opencv,
    ours,
)
from .support import (
    BORDERS,
    RESIZE_MODES,
    WARP_MODES,
    assert_close,
    assert_same,
    differences,
    noise,
    positions_of,
)

SCALES = [0.4, 0.5, 0.64, 0.8, 1, 1.2, 1.25, 1.28, 1.5, 2, 2.4, 3, 6]
ANGLES = [0, 30, 45, 60, 90, 180, -90]
SIZES = [(100, 100), (224, 131), (301, 9), (15, 40)]
PIXELS = [("uint8", 1), ("uint8", 2), ("uint8", 3), ("float32", 4), ("int16", 1)]


def round_matrices(width, height):
    centres = [((width - 1) / 2, (height - 1) / 2), (width / 2, height / 2), (0, 0)]
    for centre, angle, scale in product(centres, ANGLES, SCALES):
        yield ours.getRotationMatrix2D(centre, angle, scale)
    for scale, shift in product(SCALES, [0.5, -2.5, 0.1, 10.25]):
        yield np.array([[scale, 0, shift], [0, 1 / scale, -shift]])
        yield np.array([[1, scale / 4, shift], [0, 1, shift]])


def homography_of(matrix, tilt=0.0):
    return np.vstack([matrix, [tilt, 0, 1]])


@pytest.mark.parametrize("size", SIZES, ids=str)
@pytest.mark.parametrize("direction", [0, ours.WARP_INVERSE_MAP])
@pytest.mark.parametrize(("dtype", "channels"), [("uint8", 1), ("uint8", 3), ("float32", 4)])
def test_nearest_warps_pick_opencvs_pixels(rng, dtype, channels, direction, size, uses_ipp):
    image = noise(rng, *size[::-1], channels, dtype)
    for matrix in round_matrices(*size):
        results = both("warpAffine", image, matrix, size, flags=direction)
        inverse = matrix if direction else ours.invertAffineTransform(matrix)
        if uses_ipp and not IS_V4:
            assert_same_but_at_ties(*results, inverse)
        elif FUSES_EVERYWHERE or IS_V4:
            assert_same(*results, matrix)
        else:
            assert_same_but_at_ties(*results, inverse, 1e-4)
        for homography in (
            homography_of(matrix),
            homography_of(matrix, 0.001),
            3 * homography_of(matrix),
        ):
            results = both("warpPerspective", image, homography, size, flags=direction)
            if FUSES_EVERYWHERE:
                assert_same(*results, homography)
            else:
                inverse = homography if direction else np.linalg.inv(homography)
                assert_same_but_at_ties(*results, inverse, 1e-4)


@pytest.mark.parametrize("border", ["CONSTANT", "REPLICATE", "TRANSPARENT"])
@pytest.mark.parametrize(("dtype", "channels"), PIXELS)
@pytest.mark.parametrize("mode", ["LINEAR", "CUBIC", "LANCZOS4"])
def test_interpolating_warps(rng, mode, dtype, channels, border):
    if (mode, border) == ("CUBIC", "TRANSPARENT") and not IS_V4:
        channels = 2  # OpenCV 5.1 smears dst for other channel counts.
    if IS_V4 and (mode, dtype) == ("LINEAR", "int16"):
        avoid_ipp()  # It misplaces the pixels of a homography.
    image, backdrop = (noise(rng, 40, 100, channels, dtype) for _ in range(2))
    options = {"dst": backdrop, "flags": WARP_MODES[mode], "borderMode": BORDERS[border]}
    for matrix in round_matrices(100, 40):
        assert_warp_close(*both("warpAffine", image, matrix, None, **options))
        assert_warp_close(*both("warpPerspective", image, homography_of(matrix), None, **options))


@pytest.mark.parametrize("mode", WARP_MODES)
def test_maps(rng, mode):
    image = noise(rng, 40, 50, 3)
    for matrix in round_matrices(50, 40):
        maps = np.float32(positions_of(matrix, (50, 40)))
        assert_warp_close(*both("remap", image, *maps, WARP_MODES[mode]), mode)
        for actual, expected in zip(*both("convertMaps", *maps, ours.CV_16SC2), strict=True):
            assert_same(actual, expected)


@pytest.mark.parametrize("mode", RESIZE_MODES)
def test_resize(rng, mode):
    is_exact = "NEAREST" in mode or "LINEAR" in mode
    for (width, height), scale in product(SIZES, SCALES):
        image, size = noise(rng, height, width, 3), (round(width * scale), round(height * scale))
        for options in ({"dsize": size}, {"dsize": None, "fx": scale, "fy": scale}):
            results = both("resize", image, interpolation=RESIZE_MODES[mode], **options)
            assert_close(*results, exact=is_exact, note=f"{image.shape} {options}")


@pytest.mark.parametrize("form", [0, ours.WARP_POLAR_LOG, ours.WARP_INVERSE_MAP])
@pytest.mark.parametrize("mode", ["NEAREST", "LINEAR"])
def test_polar(rng, mode, form):
    image, flags = noise(rng, 100, 100), WARP_MODES[mode] | form | ours.WARP_FILL_OUTLIERS
    sizes, centres = [(100, 100), (40, 360), (64, 8)], [(50, 50), (49.5, 49.5), (0, 0)]
    for size, centre, radius in product(sizes, centres, [20, 50, 64, 100, 125]):
        assert_warp_close(*both("warpPolar", image, size, centre, radius, flags), mode)


def test_undistort(rng, uses_ipp):
    """OpenCV's running sums decide these ties, differently in its SIMD and scalar code."""
    image = noise(rng, 100, 100, 3)
    for scale, centre, lens in product(SCALES, [49.5, 50], [None, np.array([-0.25, 0, 0, 0])]):
        camera = np.array([[100, 0, centre], [0, 100, centre], [0, 0, 1]])
        view = camera * [scale, scale, 1]
        agrees = np.zeros(image.shape[:2], bool)
        for is_optimized in (False, True):
            opencv.setUseOptimized(is_optimized)
            opencv.ipp.setUseIPP(uses_ipp)
            agrees |= differences(*both("undistort", image, camera, lens, None, view)) <= 1
        assert np.mean(~agrees) <= 0.004


def test_patches(rng):
    image = noise(rng, 40, 40, 3)
    for size, x, y in product([(15, 15), (8, 6)], [0, 0.5, 20, 20.25, 39], [0.5, 19.5, 20]):
        assert_close(*both("getRectSubPix", image, size, (x, y)))


@pytest.mark.parametrize("mode", WARP_MODES.values())
def test_a_divisor_of_zero(rng, mode):
    """OpenCV 4.14 samples (0, 0). For 5.1 we give the border value, as it mostly does."""
    image = noise(rng, 20, 20, 3)
    for matrix in (np.zeros((3, 3)), np.array([[1, 0, 0], [0, 1, 0], [0.25, 0, -1]])):
        options = {"flags": mode | ours.WARP_INVERSE_MAP, "borderValue": (9, 9, 9)}
        actual, expected = both("warpPerspective", image, matrix, None, **options)
        assert (actual[:, 4] == (expected[:, 4] if IS_V4 else 9)).all()
