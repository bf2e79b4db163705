"""Compares resize with OpenCV's, in every mode."""

import numpy as np
import pytest

from ..oracle import both
from ..support import DTYPES, RESIZE_MODES, assert_close, differences, noise, tolerance

SIZES = [(1, 1), (1, 9), (7, 1), (2, 2), (5, 3), (16, 16), (33, 47), (64, 48), (131, 90)]


def covers_a_sliver(size, outputs, factor):
    """Says which outputs cover under a thousandth of some pixel, which OpenCV's area drops."""
    edges = np.arange(outputs + 1) * (1 / factor if factor else size / outputs)
    distances = np.abs(edges - np.rint(edges))
    is_near = (distances > 1e-6) & (distances < 1.01e-3)
    return is_near[:-1] | is_near[1:]


def check(image, mode, dsize, **factors):
    actual, expected = both("resize", image, dsize, interpolation=RESIZE_MODES[mode], **factors)
    exact = "NEAREST" in mode or ("LINEAR" in mode and image.dtype == np.uint8)
    note = f"{image.shape} to {dsize} {factors}"
    if mode != "AREA":
        assert_close(actual, expected, exact=exact, note=note)
        return
    rows, columns = map(covers_a_sliver, image.shape, actual.shape, map(factors.get, ("fy", "fx")))
    limits = tolerance(image.dtype, np.where(rows[:, None] | columns, 2e-3, 2e-5))
    assert (differences(actual, expected) <= limits).all(), note


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("mode", RESIZE_MODES)
class TestEveryMode:
    def test_by_size(self, rng, mode, dtype, channels):
        for width, height in SIZES:
            image = noise(rng, height, width, channels, dtype)
            for dsize in [*SIZES, tuple(rng.integers(1, 300, 2).tolist())]:
                check(image, mode, dsize)

    def test_by_factors(self, rng, mode, dtype, channels):
        for width, height in [(5, 7), (7, 5), (35, 43), (64, 48), (131, 90)]:
            image = noise(rng, height, width, channels, dtype)
            fixed = [(0.5, 0.5), (1 / 3, 0.25), (2, 2), (1.5, 0.5), (1.003, 1.003)]
            for fx, fy in [*fixed, *rng.uniform(0.15, 3, (3, 2))]:
                check(image, mode, None, fx=fx, fy=fy)


@pytest.mark.parametrize("channels", [1, 3, 4])
@pytest.mark.parametrize("mode", RESIZE_MODES)
def test_full_hd(rng, mode, channels):
    image = noise(rng, 1080, 1920, channels)
    for dsize in [(1280, 720), (960, 540), (224, 224), (37, 21), (2049, 1100)]:
        check(image, mode, dsize)


@pytest.mark.parametrize("channels", [5, 7, 9, 40])
@pytest.mark.parametrize("dtype", ["uint8", "float32"])
@pytest.mark.parametrize("mode", [mode for mode in RESIZE_MODES if mode != "AREA"])
def test_many_channels(rng, mode, dtype, channels):
    image = noise(rng, 30, 42, channels, dtype)
    for dsize in [(21, 15), (50, 17), (3, 64)]:
        check(image, mode, dsize)
