"""Holds cvgeom to OpenCV's last bit where it copies the arithmetic, with IPP on and off."""

from itertools import product

import numpy as np
import pytest

from .calls import HOMOGRAPHY, ROTATION
from .oracle import FUSES_EVERYWHERE, IS_V4, both, is_patch_wrong_in_ipp, ours
from .support import BORDERS, assert_same, differences, noise, picture, positions_of

SIZE = (600, 150)  # From column 256 on, the uint8 sampler takes a shortcut.
ZOOM = np.array([[1.31, 0, -3.2], [0, 0.77, 4.1]])
every_count = pytest.mark.parametrize("channels", [1, 3, 4])


def share_differing(actual, expected):
    assert differences(actual, expected).max() <= 1
    return np.mean(actual != expected)


@every_count
@pytest.mark.parametrize("border", ["CONSTANT", "REPLICATE", "WRAP"])
@pytest.mark.parametrize("dtype", ["uint8"] if IS_V4 else ["uint8", "uint16", "float32"])
def test_a_linear_remap_is_identical(rng, dtype, border, channels):
    image = noise(rng, *SIZE[::-1], channels, dtype)
    # Within half a pixel of 0, a float32 has more bits of fraction than cvgeom keeps.
    maps = np.float32(positions_of(HOMOGRAPHY, SIZE))
    maps[np.abs(maps) < 0.5] = 0
    results = both("remap", image, *maps, 1, borderMode=BORDERS[border], borderValue=(9,) * 4)
    last_bit = {"uint8": 0, "uint16": 1, "float32": 2.0**-23}[dtype]
    assert differences(*results).max() <= (0 if FUSES_EVERYWHERE else last_bit)


@every_count
@pytest.mark.parametrize("border", ["CONSTANT", "REPLICATE", "REFLECT_101"])
def test_linear_warps_of_uint8_all_but_never_differ(rng, border, channels):
    """Outside a replicated source, IPP has other last bits."""
    image = noise(rng, 400, 700, channels)
    inward = np.array([[1, 0, 70], [0, 0.5, 20], [0, 0, 1]])
    options = {"flags": 1 | ours.WARP_INVERSE_MAP, "borderMode": BORDERS[border]}
    for function, matrix in [
        ("warpAffine", inward[:2] @ np.vstack([ROTATION, [0, 0, 1]])),
        ("warpAffine", ZOOM),
        ("warpPerspective", inward @ HOMOGRAPHY),
    ]:
        assert share_differing(*both(function, image, matrix, SIZE, **options)) <= 1e-4


@every_count
@pytest.mark.parametrize("border", ["CONSTANT", "REPLICATE", "REFLECT"])
@pytest.mark.parametrize("mode", [0, 1])
@pytest.mark.parametrize("shape", [(21, 37), (3, 3), (1, 9), (9, 1)], ids=str)
def test_exact_ties_in_a_warp(rng, shape, mode, border, channels):
    image = noise(rng, *shape, channels)
    matrices = [[[1, 0, 0.5], [0, 1, -0.5]], [[2, 0, 0], [0, 2, 0]], [[1, 0.5, 0], [0, 1, 0.5]]]
    for matrix in np.array([*matrices, [[-2, 0, 70], [0, 4, 1]], [[0, 2, 0], [1, 0, -0.5]]]):
        options = {"flags": mode, "borderMode": BORDERS[border]}
        assert_same(*both("warpAffine", image, matrix, (80, 90), **options), matrix)


@pytest.mark.parametrize("channels", [1, 3])
def test_patches_of_uint8_are_identical(rng, channels, uses_ipp):
    image = noise(rng, 60, 70, channels)
    for size, x, y in product(
        [(41, 33), (5, 2)], [1.5, 30.1, 30.75, 49, 66.31], [2.2, 3.5, 30, 30.5, 58.1]
    ):
        ours.ipp.setUseIPP(uses_ipp and not is_patch_wrong_in_ipp(image, size, (x, y)))
        assert_same(*both("getRectSubPix", image, size, (x, y)), (size, x, y))


@every_count
def test_a_cubic_halving_of_a_ramp(uses_ipp, channels):
    """Every value is a tie. Without IPP OpenCV rounds most to even, and cvgeom rounds them up."""
    ramp = np.tile(np.arange(256, dtype=np.uint8)[:, None], (16, 1, channels))
    share = share_differing(*both("resize", ramp, (128, 8), interpolation=ours.INTER_CUBIC))
    assert share <= (0 if uses_ipp else 1)


@every_count
def test_cubic_resizes_of_a_picture(channels):
    image = picture(240, 320, channels)
    for size in [(224, 224), (640, 480), (427, 311), (160, 120)]:
        assert share_differing(*both("resize", image, size, interpolation=2)) <= 0.004


@every_count
@pytest.mark.parametrize("dtype", ["uint16", "int16"])
def test_a_linear_halving_of_16_bits_is_identical(rng, dtype, channels):
    assert_same(*both("resize", noise(rng, 40, 102, channels, dtype), (51, 20)))


@pytest.mark.parametrize("mode", [1, 2])
@pytest.mark.parametrize(("channels", "height"), [(1, 4), (1, 3), (1, 1), (2, 4), (3, 4)])
def test_a_long_float_row_has_opencvs_positions(rng, mode, channels, height):
    """Exact positions and those in float32 differ by about 1e-3 here."""
    image = noise(rng, height, 30_000, channels, "float32")
    assert differences(*both("resize", image, (21_011, 5), interpolation=mode)).max() < 1e-5


@pytest.mark.parametrize(
    ("inputs", "outputs"), [(1, 1), (1, 3), (2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (3, 3), (3, 4)]
)
def test_transform_of_float32_sums_in_opencvs_order(rng, inputs, outputs):
    """OpenCV has another order for the last pixel of a 3 x 3 transform."""
    image = noise(rng, 40, 64, inputs, "float32")
    matrix = rng.uniform(0.1, 1, (outputs, inputs + 1)) / (inputs + 1)
    scales_and_shifts = matrix * (np.eye(outputs, inputs + 1) + (np.arange(inputs + 1) == inputs))
    for each in (matrix, matrix[:, :-1], scales_and_shifts):
        errors = differences(*both("transform", image, each))[:-1]
        assert errors.max() <= (0 if FUSES_EVERYWHERE else 2.0**-22)
