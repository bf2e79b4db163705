"""At a whole position a warp gives that pixel, so that a NaN or an infinity does not spread."""

from itertools import product

import numpy as np
import pytest

import cvgeom

from ..support import BORDERS, assert_same, noise

MODES = [1, 2, 4, cvgeom.Linear(), cvgeom.Cubic(-0.5), cvgeom.Lanczos(3)]
FLOATS = ["float16", "float32", "float64"]


def spotted(rng, channels, dtype):
    image = noise(rng, 37, 37, channels, dtype)
    for value in np.nan, np.inf, -np.inf:
        image[rng.random(image.shape) < 0.03] = value
    return image


@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize("dtype", FLOATS)
def test_matrices_of_whole_numbers(rng, cv, dtype, mode):
    for channels, border in product((1, 2, 3), BORDERS.values()):
        image, given = spotted(rng, channels, dtype), {"flags": mode, "borderMode": border}
        for quarters, antialias in product(range(4), (False, True)):
            turn = cv.getRotationMatrix2D((18, 18), 90 * quarters, 1)
            homography, expected = np.vstack([turn, [0, 0, 1]]) * 3, np.rot90(image, quarters)
            assert_same(cv.warpAffine(image, turn, None, **given, antialias=antialias), expected)
            assert_same(cv.warpPerspective(image, homography, None, **given), expected)
        assert_same(cv.warpAffine(image, np.eye(2, 3) / 3, (13, 13), **given), image[::3, ::3])


@pytest.mark.parametrize("options", [{}, {"nodata": 7}, {"nodata": np.nan}], ids=str)
@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize("dtype", FLOATS)
def test_maps_and_options(rng, cv, instruction_set, dtype, mode, options):
    for channels, border in product((1, 3, 5), list(BORDERS.values())[:-1]):
        image, given = spotted(rng, channels, dtype), {"borderMode": border, **options}
        maps = np.float32(rng.integers(-9, 46, (2, 20, 70)))
        expected = cv.remap(image, *maps, cv.INTER_NEAREST, **given)
        maps[0, :, ::5] += 0.25
        is_whole = maps[0] % 1 == 0
        for pair in maps, cv.convertMaps(*maps, cv.CV_16SC2):
            assert_same(cv.remap(image, *pair, mode, **given)[is_whole], expected[is_whole])
        turn = cv.getRotationMatrix2D((18, 18), 90, 1)
        assert_same(cv.warpAffine(image, turn, None, flags=mode, **given), np.rot90(image))
