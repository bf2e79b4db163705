"""round_up=True keeps every pixel of the source, at the exact scale."""

from itertools import product

import numpy as np
import pytest

import cvgeom

from ..support import DTYPES, RESIZE_MODES, assert_close, assert_same, noise, rounded_to

SIDES = [1, 2, 3, 7, 30, 31, 33, 100]


def means_of_blocks(image, x_side, y_side):
    sums, counts = np.float64(image), np.ones(image.shape)
    for axis, side in enumerate((y_side, x_side)):
        starts = np.arange(0, image.shape[axis], side)
        sums, counts = (np.add.reduceat(each, starts, axis) for each in (sums, counts))
    return rounded_to(sums / counts, image.dtype)


@pytest.mark.parametrize("dtype", [*DTYPES, "int32"])
@pytest.mark.parametrize("sides", [(2, 2), (3, 3), (4, 2), (10, 1), (8, 8)], ids=str)
def test_a_cut_block_is_the_mean_of_what_it_has(rng, cv, dtype, sides):
    for width, height in product(SIDES, repeat=2):
        image = noise(rng, height, width, rng.integers(1, 6), dtype)
        result = cv.resize(image, None, None, *(1 / np.array(sides)), cv.INTER_AREA, round_up=True)
        assert_close(result, means_of_blocks(image, *sides), note=image.shape)


@pytest.mark.parametrize("antialias", [False, True])
@pytest.mark.parametrize(
    "mode",
    [*RESIZE_MODES.values(), cvgeom.Nearest(), cvgeom.Lanczos(3), cvgeom.Majority()],
    ids=str,
)
def test_the_scale_is_that_of_a_larger_picture(rng, mode, antialias):
    """Away from the far edges, the result is that of a source whose size needs no rounding."""
    whole, options = noise(rng, 120, 120), {"interpolation": mode, "antialias": antialias}
    for factor, side in product([0.1, 0.25, 0.5, 0.95, 1.2], [1, 2, 9, 101, 103]):
        result = cvgeom.resize(
            whole[:side, :side], None, None, factor, factor, **options, round_up=1
        )
        assert result.shape == (-(-side * round(factor * 100) // 100),) * 2
        inner = np.s_[: max(int(side * factor) - 6, 0), : max(int(side * factor) - 6, 0)]
        needs_it = mode == cvgeom.INTER_NEAREST_EXACT  # As in OpenCV, it would ignore the factor.
        expected = cvgeom.resize(whole, None, None, factor, factor, **options, round_up=needs_it)
        assert np.abs(np.int16(result[inner]) - expected[inner]).max(initial=0) <= 1


def test_a_cut_block_of_labels_and_of_nodata():
    row, options = np.uint8([[1, 1, 2, 0, 0, 3, 9]]), {"fx": 1 / 3, "fy": 1 / 3, "round_up": True}
    assert cvgeom.resize(row, None, interpolation=cvgeom.Majority(), **options).tolist() == [
        [1, 0, 9]
    ]
    result = cvgeom.resize(row, None, interpolation=3, nodata=0, min_valid=0, **options)
    assert_same(result, np.uint8([[1, 3, 9]]))


def test_a_product_that_is_whole_but_for_rounding_is_not_raised():
    for side, factor in [(100, 0.07), (100, 0.55), (50, 1.1)]:
        assert side * factor > round(side * factor)
        result = cvgeom.resize(np.ones((1, side)), None, fx=factor, fy=1, round_up=True)
        assert result.shape == (1, round(side * factor))


@pytest.mark.parametrize("factor", [1e-3, 1e-12, 5e-324])
def test_any_small_factor_leaves_one_pixel(factor):
    modes = [*RESIZE_MODES.values(), cvgeom.Lanczos(8), cvgeom.Majority(), cvgeom.Majority(None, 1)]
    for mode, antialias, dtype in product(modes, (False, True), ("uint8", "int16")):
        arguments = np.full((7, 33), 77, dtype), None, None, factor, factor, mode
        assert cvgeom.resize(*arguments, antialias=antialias, round_up=True).tolist() == [[77]]


def test_a_size_cannot_be_rounded():
    with pytest.raises(cvgeom.error, match="dsize must be None under round_up"):
        cvgeom.resize(np.ones((3, 3)), (2, 2), round_up=True)
