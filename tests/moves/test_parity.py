"""Compares flips, right-angle rotations and borders with OpenCV's."""

from itertools import product

import numpy as np
import pytest

from ..oracle import both
from ..support import BORDERS, DTYPES, NUMPY_PADS, assert_same, noise

SIZES = [(1, 1), (1, 9), (7, 1), (2, 2), (5, 3), (16, 16), (33, 47), (131, 90), (259, 171)]

every_pixel_type = pytest.mark.parametrize(
    ("dtype", "channels"), list(product(DTYPES, range(1, 5)))
)


@every_pixel_type
def test_flips_and_rotations(rng, dtype, channels):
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
        image, margins = noise(rng, height, width, channels, dtype), rng.integers(0, 70, 4).tolist()
        assert_same(*both("copyMakeBorder", image, *margins, BORDERS[border], value=value))


@every_pixel_type
def test_a_replicated_border_that_is_filled_as_one_run(rng, dtype, channels):
    image = noise(rng, 3, 5, channels, dtype)
    assert_same(*both("copyMakeBorder", image, 1, 2, 256, 301, BORDERS["REPLICATE"]))


@pytest.mark.parametrize("border", NUMPY_PADS)
def test_border_interpolate(border):
    for size, index in product([1, 2, 3, 10], range(-35, 36)):
        actual, expected = both("borderInterpolate", index, size, BORDERS[border])
        assert actual == expected
