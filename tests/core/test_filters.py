"""Tests the filters Nearest, Linear, Cubic and Lanczos, with antialiasing and alignment."""

import copy
import pickle
from itertools import product

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import cvgeom
import cvgeom.v4
from cvgeom import Cubic, Lanczos, Linear, Nearest

from .. import formulas
from ..support import (
    BORDERS,
    DTYPES,
    MORE_DTYPES,
    NUMPY_PADS,
    assert_close,
    assert_same,
    noise,
    positions_of,
    random_affine,
    random_homography,
    rounded_to,
)

WEIGHTS = {
    Linear(): formulas.triangle,
    **{Cubic(a): formulas.cubic(a) for a in (-0.5, -0.75, -1, 0)},
    **{Lanczos(a): formulas.lanczos(a) for a in range(2, 9)},
}
PILLOW = {
    Linear(): Image.Resampling.BILINEAR,
    cvgeom.INTER_LINEAR: Image.Resampling.BILINEAR,
    Cubic(-0.5): Image.Resampling.BICUBIC,
    Lanczos(3): Image.Resampling.LANCZOS,
}


def assert_follows(actual, exact):
    share = 1e-3 if actual.dtype == np.float16 else 2e-5
    assert_close(actual, rounded_to(exact, actual.dtype), share_of_range=share)


def test_filters_are_values():
    for value in [Nearest("up"), *WEIGHTS, Lanczos() | cvgeom.WARP_INVERSE_MAP]:
        assert pickle.loads(pickle.dumps(value)) == copy.deepcopy(value) == value
        assert len({value, eval(repr(value))}) == 1
    assert (Nearest().ties, Cubic().a, Lanczos().a) == ("down", -0.75, 3)
    assert Cubic(-0.5) != Cubic() != Lanczos()
    assert np.int32(16) | Linear() | 8 == Linear() | 24
    with pytest.raises(AttributeError):
        Cubic().a = 1


@pytest.mark.parametrize("align", ["centers", "corners", "origin"])
@pytest.mark.parametrize("mode", WEIGHTS, ids=str)
def test_resize_follows_the_formula(rng, mode, align):
    for dtype, size in product(DTYPES + MORE_DTYPES, [(1, 1), (9, 31), (40, 11)]):
        image = noise(rng, 17, 23, rng.integers(1, 5), dtype)
        actual = cvgeom.resize(image, size, interpolation=mode, align=align)
        assert_follows(actual, formulas.resize(image, size, WEIGHTS[mode], align))


@pytest.mark.parametrize("border", NUMPY_PADS)
@pytest.mark.parametrize("mode", WEIGHTS, ids=str)
def test_warps_follow_the_formula_with_no_rounding_of_positions(rng, cv, mode, border):
    size, edge = (27, 19), BORDERS[border]
    for dtype in DTYPES + MORE_DTYPES:
        image = noise(rng, 17, 23, rng.integers(1, 5), dtype)
        affine, homography = (
            make(rng, (23, 17), size) for make in (random_affine, random_homography)
        )
        flags, maps = mode | cv.WARP_INVERSE_MAP, positions_of(homography, size)
        for actual, positions in [
            (cv.warpAffine(image, affine, size, None, flags, edge), positions_of(affine, size)),
            (cv.warpPerspective(image, homography, size, None, flags, edge), maps),
            (cv.remap(image, *maps, mode, None, edge), maps),
        ]:
            assert_follows(actual, formulas.sample(image, *positions, WEIGHTS[mode], border))


def test_linear_is_scipys(rng):
    image, (x, y) = noise(rng, 20, 30, 1, "float64"), rng.uniform(-9, 40, (2, 15, 15))
    actual = cvgeom.remap(image, x, y, Linear(), borderMode=cvgeom.BORDER_REFLECT_101)
    expected = ndimage.map_coordinates(image, [y, x], order=1, mode="mirror")
    np.testing.assert_allclose(actual, expected, atol=1e-6)


def test_cubic_of_minus_a_half_is_hermite_bicubic(rng):
    image, (x, y) = rng.random((4, 4)), rng.random((2, 1, 50))
    fy, fx = np.gradient(image)
    f, fx, fy, fxy = (part[1:3, 1:3] for part in (image, fx, fy, np.gradient(fx, axis=0)))
    hermite = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [-3, 3, -2, -1], [2, -2, 1, 1]])
    coefficients = hermite @ np.block([[f, fx], [fy, fxy]]) @ hermite.T
    expected = np.polynomial.polynomial.polyval2d(y, x, coefficients)
    np.testing.assert_allclose(cvgeom.remap(image, x + 1, y + 1, Cubic(-0.5)), expected, atol=1e-6)


@pytest.mark.parametrize(("ties", "step"), [("down", 0), ("up", 1)])
def test_ties(rng, cv, ties, step):
    image, mode = noise(rng, 12, 12), Nearest(ties)
    assert_same(cv.resize(image, (6, 6), interpolation=mode), image[step::2, step::2])
    halfway, expected = np.array([[1, 0, 0.5], [0, 1, 0.5]]), image[step:, step:][:11, :11]
    assert_same(cv.warpAffine(image, halfway, (11, 11), flags=mode | cv.WARP_INVERSE_MAP), expected)
    assert_same(cv.remap(image, *np.float32(positions_of(halfway, (11, 11))), mode), expected)


@pytest.mark.parametrize(("align", "picked"), [("corners", [0, 3, 6, 9]), ("origin", [0, 2, 5, 7])])
def test_nearest_is_aligned_too(align, picked):
    assert cvgeom.resize(np.arange(10), (4, 1), None, 0, 0, Nearest(), align=align).tolist() == [
        picked
    ]


def pillow_resize(image, size, mode):
    planes = np.float32(np.atleast_3d(image)).transpose(2, 0, 1)
    results = [np.asarray(Image.fromarray(plane).resize(size, mode)) for plane in planes]
    return np.dstack(results).reshape(size[::-1] + image.shape[2:])


@pytest.mark.parametrize("channels", [1, 3, 4])
@pytest.mark.parametrize("mode", PILLOW, ids=str)
def test_antialiasing_is_pillows(rng, mode, channels):
    for size in [(1, 1), (3, 2), (50, 31), (77, 200), (160, 9), (161, 97), (400, 300)]:
        floats = noise(rng, 97, 161, channels, "float32")
        actual = cvgeom.resize(floats, size, interpolation=mode, antialias=True)
        assert_close(actual, pillow_resize(floats, size, PILLOW[mode]), share_of_range=1e-4)
        # This image overshoots, so it would show any clamping between the passes.
        binary = np.uint8(floats > 0.5) * np.uint8(255)
        actual = cvgeom.resize(binary, size, interpolation=mode, antialias=True)
        assert_close(actual, rounded_to(pillow_resize(binary, size, PILLOW[mode]), "uint8"))


@pytest.mark.parametrize(
    ("flag", "weight"),
    [(2, formulas.cubic(-0.75)), (4, formulas.lanczos(4)), (5, formulas.triangle)],
)
def test_antialiasing_widens_the_flags_filters(rng, flag, weight):
    line = noise(rng, 1, 100, 1, "float64")
    weights = weight((np.arange(100) - ((np.arange(13)[:, None] + 0.5) * 100 / 13 - 0.5)) * 0.13)
    actual = cvgeom.resize(line, (13, 1), interpolation=flag, antialias=True)
    np.testing.assert_allclose(actual[0], weights @ line[0] / weights.sum(axis=1), atol=1e-12)


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "int32"])
@pytest.mark.parametrize("mode", WEIGHTS, ids=str)
def test_a_flat_image_stays_flat(rng, mode, dtype):
    level = np.iinfo(dtype).max - 3
    flat, matrix = np.full((90, 301, 3), level, dtype), random_affine(rng, (301, 90), (99, 99))
    assert (cvgeom.warpAffine(flat, matrix, None, flags=mode, borderMode=1) == level).all()
    for size, antialias in product([(7, 5), (400, 61)], [False, True]):
        assert (cvgeom.resize(flat, size, interpolation=mode, antialias=antialias) == level).all()
