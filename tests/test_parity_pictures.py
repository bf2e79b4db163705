"""On an image like a photograph, the 8-bit modes that may differ by a level seldom do."""

import numpy as np
import pytest

from .oracle import both, ours
from .support import RESIZE_MODES, WARP_MODES, assert_same, picture, positions_of, random_homography

SIZE = (480, 360)
MOST_DIFFERING = 0.005


@pytest.fixture(scope="module", params=[1, 2, 3, 4], ids="{} channels".format)
def image(request):
    return picture(*SIZE[::-1], request.param)


def assert_seldom_differ(function, *arguments, **options):
    actual, expected = both(function, *arguments, **options)
    assert actual.shape == expected.shape
    assert np.mean(actual != expected) <= MOST_DIFFERING, (function, arguments[1:])


@pytest.mark.parametrize("mode", RESIZE_MODES)
def test_resize(image, mode):
    round_sizes = [
        (120, 90),
        (160, 120),
        (240, 180),
        (320, 240),
        (360, 270),
        (720, 540),
        (960, 720),
    ]
    for size in [*round_sizes, (224, 224), (101, 333), (451, 339), (777, 501)]:
        assert_seldom_differ("resize", image, size, interpolation=RESIZE_MODES[mode])


@pytest.mark.parametrize("ratios", [(3, 2), (4, 4), (6, 6), (10, 12), (1, 6), (160, 90)], ids=str)
def test_area_at_integer_ratios_is_identical(image, ratios):
    size = np.floor_divide(SIZE, ratios).tolist()
    assert_same(*both("resize", image, size, interpolation=ours.INTER_AREA))


@pytest.mark.parametrize("mode", ["LINEAR", "CUBIC", "LANCZOS4"])
def test_warps(rng, image, mode):
    flags = WARP_MODES[mode]
    for angle, scale in [(30, 1), (-7, 0.8), (0, 1.3), (0, 1.5), (0, 2), (0, 0.5), (90, 1.25)]:
        matrix = ours.getRotationMatrix2D((240, 180), angle, scale)
        assert_seldom_differ("warpAffine", image, matrix, SIZE, flags=flags)
    homography = random_homography(rng, SIZE, SIZE)
    assert_seldom_differ("warpPerspective", image, homography, SIZE, flags=flags)
    assert_seldom_differ("remap", image, *np.float32(positions_of(homography, SIZE)), flags)
    polar_flags = flags | ours.WARP_FILL_OUTLIERS
    assert_seldom_differ("warpPolar", image, SIZE, (240, 180), 200, polar_flags)


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("centre", [(240, 180), (240.5, 180), (233.317, 171.943)], ids=str)
def test_patches(channels, centre):
    assert_seldom_differ("getRectSubPix", picture(*SIZE[::-1], channels), (300, 201), centre)


def test_transform(rng, image):
    channels = np.atleast_3d(image).shape[2]
    assert_seldom_differ("transform", image, rng.uniform(0, 2 / channels, (channels, channels + 1)))


def test_transform_of_three_channels_is_identical(rng):
    for matrix in [*rng.uniform(-1, 1.5, (20, 3, 4)), np.full((3, 3), 0.25), np.eye(3) * 1.1]:
        assert_same(*both("transform", picture(90, 120, 3), matrix))
