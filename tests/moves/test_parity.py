"""Flips, turns, borders, patches and pyramids."""

from itertools import product

import numpy as np
import pytest

from ..support import BORDERS, DTYPES, NUMPY_PADS, assert_close, assert_same, noise
from .oracle import both

SIZES = [(1, 1), (1, 9), (7, 1), (2, 2), (5, 3), (16, 16), (33, 47), (131, 90), (259, 171)]

every_pixel_type = pytest.mark.parametrize(
    ("dtype", "channels"), list(product(DTYPES, range(1, 5)))
)


@every_pixel_type
def test_flips_and_turns(rng, dtype, channels):
    calls = [("transpose",), *product(["flip"], [0, 1, -1, 7]), *product(["rotate"], range(3))]
    for width, height in SIZES:
        image = noise(rng, height, width, channels, dtype)
        for function, *arguments in [*calls, *product(["flipND"], range(-2, 2))]:
            actual, expected = both(function, image, *arguments)
            assert_same(actual, expected, f"{function} {arguments} {image.shape}")
            assert actual.flags.c_contiguous
            assert not np.shares_memory(actual, image)


@pytest.mark.parametrize("shape", [(7,), (2, 3, 4, 5), (2, 1, 3, 1, 2)])
def test_flip_nd_of_other_shapes(rng, shape):
    array = rng.random(shape)
    for axis in range(-len(shape), len(shape)):
        assert_same(*both("flipND", array, axis))


@every_pixel_type
@pytest.mark.parametrize("border", NUMPY_PADS)
def test_copy_make_border(rng, dtype, channels, border):
    for (width, height), value in product(SIZES[:-1], [None, 3, (1.5, 300, -7, 2.5)]):
        image, margins = noise(rng, height, width, channels, dtype), rng.integers(0, 40, 4).tolist()
        assert_same(*both("copyMakeBorder", image, *margins, BORDERS[border], value=value))


@pytest.mark.parametrize("border", NUMPY_PADS)
def test_border_interpolate(border):
    for size, index in product([1, 2, 3, 10], range(-35, 36)):
        actual, expected = both("borderInterpolate", index, size, BORDERS[border])
        assert actual == expected


@pytest.mark.parametrize(("dtype", "patch_type"), [("uint8", -1), ("uint8", 5), ("float32", -1)])
@pytest.mark.parametrize("channels", [1, 3])
def test_get_rect_sub_pix(rng, dtype, patch_type, channels):
    for (width, height), _ in product(SIZES, range(20)):
        image = noise(rng, height, width, channels, dtype)
        size = tuple(rng.integers(1, 60, 2).tolist())
        centre = tuple(rng.uniform(0, (width - 1, height - 1)).tolist())
        actual, expected = both("getRectSubPix", image, size, centre, patchType=patch_type)
        share = 2e-4 * (255 if dtype == "uint8" else 1)
        assert_close(actual, expected, share_of_range=share, note=f"{image.shape} {size} {centre}")


@every_pixel_type
@pytest.mark.parametrize("border", list(NUMPY_PADS)[1:])
def test_pyr_down(rng, dtype, channels, border):
    for width, height in SIZES:
        image = noise(rng, height, width, channels, dtype)
        for size in [
            None,
            (width // 2 + 1, height // 2 + 1),
            ((width - 1) // 2, (height - 1) // 2),
        ]:
            results = both("pyrDown", image, dstsize=size, borderType=BORDERS[border])
            assert_close(*results, exact="int" in dtype, note=f"{image.shape} {size}")


@every_pixel_type
def test_pyr_up(rng, dtype, channels):
    for width, height in SIZES:
        image = noise(rng, height, width, channels, dtype)
        for wider, taller in product([0, -1, 1], repeat=2):
            size = (2 * width + wider, 2 * height + taller) if wider or taller else None
            actual, expected = both("pyrUp", image, dstsize=size)
            if width == 1 and wider == 1:  # OpenCV never writes this column
                expected[:, 2] = expected[:, 1]
            assert_close(actual, expected, exact="int" in dtype, note=f"{image.shape} {size}")
