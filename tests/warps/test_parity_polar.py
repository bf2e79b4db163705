"""Compares the polar warps with OpenCV's."""

import numpy as np
import pytest

from ..oracle import IS_V4, assert_warp_close, both, opencv, ours
from ..support import DTYPES, WARP_MODES, assert_same, noise

FILL, INVERSE, LOG = ours.WARP_FILL_OUTLIERS, ours.WARP_INVERSE_MAP, ours.WARP_POLAR_LOG
CENTRE, RADIUS = (61.3, 48.6), 71.5


def away_from_the_seam(size, angles, taps):
    """Returns a mask of the pixels whose taps do not cross the seam at angle 0.

    OpenCV closes the circle with one row, so longer filters meet its border there.
    """
    y, x = np.mgrid[: size[1], : size[0]]
    row = np.arctan2(y - CENTRE[1], x - CENTRE[0]) / (2 * np.pi) * angles
    return np.abs(row) >= (taps / 2 if taps > 2 else 0)


def unrolled(polar, share_of):
    """Returns a polar image with its circle closed, and where an inverse of 130 x 100 reads it."""
    y, x = np.float32(np.mgrid[:100, :130]) - np.float32(CENTRE[::-1])[:, None, None]
    radius, angle = opencv.cartToPolar(x, y)
    maps = share_of(radius) * polar.shape[1], angle * len(polar) / (2 * np.pi) + 4
    return np.concatenate([polar[-4:], polar, polar[:4]]), np.float32(maps)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("mode", WARP_MODES)
class TestEveryMode:
    @pytest.mark.parametrize("scale", [0, LOG])
    def test_forward(self, rng, mode, dtype, channels, scale):
        image, flags = noise(rng, 100, 130, channels, dtype), WARP_MODES[mode] | scale | FILL
        for size in [None, (90, 0), (83, 141)]:
            assert_warp_close(*both("warpPolar", image, size, CENTRE, RADIUS, flags), mode)

    def test_inverse(self, rng, mode, dtype, channels):
        polar, flags = noise(rng, 150, 80, channels, dtype), WARP_MODES[mode] | INVERSE | FILL
        actual, expected = both("warpPolar", polar, (130, 100), CENTRE, RADIUS, flags)
        kept = away_from_the_seam((130, 100), 150, {"CUBIC": 4, "LANCZOS4": 8}.get(mode, 2))
        source, maps = unrolled(polar, lambda radius: radius / RADIUS)
        assert_warp_close(
            actual[kept][None], expected[kept][None], mode, source, maps[:, None, kept]
        )


@pytest.mark.parametrize("mode", ["NEAREST", "LINEAR"])
def test_inverse_log(rng, mode):
    """OpenCV's inverse is wrong with IPP off, so the oracle is remap at the right positions."""
    polar = noise(rng, 150, 80, 3)
    closed, maps = unrolled(polar, lambda radius: np.log(radius + 1.0) / np.log(RADIUS))
    flags = WARP_MODES[mode] | INVERSE | FILL | LOG
    actual = ours.warpPolar(polar, (130, 100), CENTRE, RADIUS, flags)
    assert_warp_close(actual, opencv.remap(closed, *maps, WARP_MODES[mode]), mode, closed, maps)


@pytest.mark.parametrize("mode", ["NEAREST", "LINEAR"])
def test_outliers_keep_dst(rng, mode):
    arguments = noise(rng, 100, 130, 3), (120, 90), CENTRE, RADIUS, WARP_MODES[mode]
    assert_warp_close(*both("warpPolar", *arguments, dst=noise(rng, 90, 120, 3)), mode)


@pytest.mark.parametrize("mode", ["NEAREST", "LINEAR"])
def test_the_older_functions_exist_as_in_opencv(rng, mode):
    for name in ("linearPolar", "logPolar", "undistortPointsIter"):
        assert hasattr(ours, name) == hasattr(opencv, name) == IS_V4
    if IS_V4:
        image, flags = noise(rng, 100, 130, 3), WARP_MODES[mode] | FILL
        assert_warp_close(*both("linearPolar", image, CENTRE, RADIUS, flags), mode)
        inverses = both("linearPolar", image, CENTRE, RADIUS, flags | INVERSE)
        assert_warp_close(*inverses, mode, *unrolled(image, lambda radius: radius / RADIUS))
        assert_warp_close(*both("logPolar", image, CENTRE, 31.5, flags), mode)
        assert_same(
            ours.logPolar(image, CENTRE, 130 / np.log(64), flags | INVERSE),
            ours.warpPolar(image, (130, 100), CENTRE, 64, flags | INVERSE | LOG),
        )
