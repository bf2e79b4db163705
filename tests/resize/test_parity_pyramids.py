"""Compares getRectSubPix, pyrDown and pyrUp with OpenCV's."""

from itertools import product

import pytest

from ..oracle import both, is_patch_wrong_in_ipp, ours
from ..support import BORDERS, DTYPES, NUMPY_PADS, assert_close, noise

SIZES = [(1, 1), (1, 9), (7, 1), (2, 2), (5, 3), (16, 16), (33, 47), (131, 90), (259, 171)]

every_pixel_type = pytest.mark.parametrize(
    ("dtype", "channels"), list(product(DTYPES, range(1, 5)))
)


@pytest.mark.parametrize(("dtype", "patch_type"), [("uint8", -1), ("uint8", 5), ("float32", -1)])
@pytest.mark.parametrize("channels", [1, 3])
def test_get_rect_sub_pix(rng, dtype, patch_type, channels, uses_ipp):
    for (width, height), _ in product(SIZES, range(20)):
        image = noise(rng, height, width, channels, dtype)
        size = tuple(rng.integers(1, 60, 2).tolist())
        centre = tuple(rng.uniform(0, (width - 1, height - 1)).tolist())
        ours.ipp.setUseIPP(uses_ipp and not is_patch_wrong_in_ipp(image, size, centre))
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
    for width, height in [*SIZES, (3, 700), (19, 90)]:  # Short rows go in strips.
        image = noise(rng, height, width, channels, dtype)
        for wider, taller in product([0, -1, 1], repeat=2):
            size = (2 * width + wider, 2 * height + taller) if wider or taller else None
            actual, expected = both("pyrUp", image, dstsize=size)
            if width == 1 and wider == 1:  # OpenCV never writes this column.
                expected[:, 2] = expected[:, 1]
            assert_close(actual, expected, exact="int" in dtype, note=f"{image.shape} {size}")
