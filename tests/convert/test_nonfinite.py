"""nodata="nonfinite" gives what nodata=NaN gives once the infinities have been made NaN."""

from functools import partial
from itertools import product

import numpy as np
import pytest

import cvgeom

from ..calls import HOMOGRAPHY, ROTATION
from ..support import BORDERS, assert_same, noise

FLOATS = ["float16", "float32", "float64"]


def depth_maps(rng, channels, dtype):
    """Returns an image with NaN and both infinities, and the same with NaN alone."""
    image = noise(rng, 40, 70, channels, dtype)
    is_missing = rng.random(image.shape) < 0.3
    image[is_missing] = rng.choice([np.nan, np.inf, -np.inf], is_missing.sum())
    image.flat[::50] = np.finfo(dtype).max / 4
    return image, np.where(np.isfinite(image), image, np.nan)


@pytest.mark.parametrize("dtype", FLOATS)
def test_resize(rng, instruction_set, dtype):
    sizes = [(35, 20), (9, 7), (100, 61)]
    for channels, size, mode, antialias in product((1, 3), sizes, (1, 2, 3), (False, True)):
        image, plain = depth_maps(rng, channels, dtype)
        options = {"interpolation": mode, "antialias": antialias, "min_valid": rng.integers(3) / 2}
        result = cvgeom.resize(image, size, nodata="nonfinite", **options)
        assert_same(result, cvgeom.resize(plain, size, nodata=np.nan, **options))


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("dtype", FLOATS)
def test_warps(rng, instruction_set, dtype, border):
    matrices = [HOMOGRAPHY, np.diag([2, 2, 1]), np.vstack([ROTATION * 0.4, [0, 0, 1]])]
    for channels, matrix, mode, colour in product((1, 2), matrices, (1, 2), (None, np.inf)):
        image, plain = depth_maps(rng, channels, dtype)
        canvas = noise(rng, 40, 70, channels, dtype)
        options = {"flags": mode, "borderMode": BORDERS[border], "antialias": True}
        warp = partial(cvgeom.warpPerspective, M=matrix, dsize=None, **options)
        actual = warp(image, dst=canvas.copy(), borderValue=colour, nodata="nonfinite")
        assert_same(actual, warp(plain, dst=canvas, nodata=np.nan))


@pytest.mark.parametrize("dtype", [*FLOATS, "longdouble"])
def test_nearest_leaves_a_canvas_under_an_infinity(dtype):
    row, canvas = np.array([[1, np.inf, -np.inf, np.nan]], dtype), np.full((1, 4), 5, dtype)
    options = {"borderMode": cvgeom.BORDER_TRANSPARENT, "nodata": "nonfinite"}
    cvgeom.warpAffine(row, np.eye(2, 3), None, canvas, 0, **options)
    assert canvas.tolist() == [[1, 5, 5, 5]]
    result = cvgeom.batch.warpAffine(row, np.eye(2, 3), None, 0, **options)
    assert_same(result, np.array([[1, np.nan, np.nan, np.nan]], dtype))


@pytest.mark.parametrize(("dtype", "word"), [("uint8", "nonfinite"), ("float32", "nan")])
def test_other_words_and_integers_are_refused(dtype, word):
    with pytest.raises(cvgeom.error, match='nodata must be a number, or "nonfinite"'):
        cvgeom.resize(np.ones((3, 3), dtype), (2, 2), nodata=word)
