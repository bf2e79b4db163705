"""A warp has the same bits from the source and from a copy, and in short rows as in long ones."""

from itertools import product

import numpy as np
import pytest

from ..support import BORDERS, assert_same, noise, positions_of


def with_stride(image, stride):
    rows = np.zeros((len(image), stride // image.itemsize), image.dtype)[:, : image[0].size]
    view = rows.reshape(image.shape)
    view[...] = image
    return view


@pytest.mark.parametrize("border", BORDERS.values(), ids=BORDERS)
def test_steep_turns_at_a_stride_that_shares_cache_sets(rng, cv, instruction_set, border):
    for (dtype, channels), mode in product([("uint8", 1), ("float32", 3)], (0, 1, 2)):
        image, size = noise(rng, 310, 330, channels, dtype), (400, 170)
        turn = cv.getRotationMatrix2D((200, 85), rng.uniform(75, 105), rng.uniform(0.7, 1.6))
        turn[:, 2] += rng.uniform(-60, 160, 2)
        maps = np.float32(positions_of(turn, size) + rng.normal(0, 4, (2, 170, 400)))
        tilt = np.vstack([turn, [3e-4, -5e-4, 1]])
        canvas = noise(rng, 170, 400, channels, dtype)
        for function, arguments in [
            (cv.warpAffine, {"M": turn, "dsize": size, "flags": mode | cv.WARP_INVERSE_MAP}),
            (cv.warpPerspective, {"M": tilt, "dsize": size, "flags": mode | cv.WARP_INVERSE_MAP}),
            (cv.remap, {"map1": maps[0], "map2": maps[1], "interpolation": mode}),
        ]:
            aliased, plain = (
                function(src, dst=canvas.copy(), borderMode=border, borderValue=9, **arguments)
                for src in (with_stride(image, 4096), image)
            )
            assert_same(aliased, plain, (function, dtype, mode))


@pytest.mark.parametrize("border", BORDERS.values(), ids=BORDERS)
def test_a_small_source_is_padded_and_short_rows_are_joined(rng, cv, instruction_set, border):
    """A result of one pixel is not worth a copy, and rows with gaps between are not joined."""
    for dtype, mode, _ in product(["uint8", "float32"], (0, 1, 2, 4), range(4)):
        image = noise(rng, *rng.integers(1, 30, 2), rng.integers(1, 5), dtype)
        x, y = rng.uniform(-12, 42, (2, 50, rng.integers(1, 60))).astype(np.float32)
        canvas = noise(rng, *x.shape, np.atleast_3d(image).shape[2], dtype)
        whole = cv.remap(image, x, y, mode, canvas.copy(), border, 9)
        for row, column in rng.integers(x.shape, size=(40, 2)):
            at = np.s_[row : row + 1, column : column + 1]
            assert_same(
                cv.remap(image, x[at], y[at], mode, canvas[at].copy(), border, 9), whole[at]
            )
        turn = cv.getRotationMatrix2D((9, 9), rng.uniform(0, 360), 2)
        for function, matrix in [
            (cv.warpAffine, turn),
            (cv.warpPerspective, np.vstack([turn, [3e-3, -5e-3, 1]])),
        ]:
            joined, apart = (
                function(image, matrix, x.shape[::-1], dst, mode, border, 9)
                for dst in (canvas.copy(), with_stride(canvas, 1024))
            )
            assert_same(joined, apart, (function, dtype, mode))


@pytest.mark.parametrize("border", ["CONSTANT", "TRANSPARENT"])
def test_a_tall_result_of_which_most_rows_show_nothing(rng, cv, border):
    for mode, degrees in product((0, 1, 2), (0.3, 40, 179.8)):
        image, canvas = (noise(rng, 1500, 4, 3) for _ in range(2))
        turn = cv.getRotationMatrix2D((2, 700), degrees, 1)
        joined, apart = (
            cv.warpAffine(image, turn, (4, 1500), dst, mode, BORDERS[border], 9)
            for dst in (canvas.copy(), with_stride(canvas, 64))
        )
        assert_same(joined, apart, (mode, degrees))
