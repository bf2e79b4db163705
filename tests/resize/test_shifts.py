"""A shift whose taps all lie inside the source is made in blocks, which read nothing else."""

from itertools import product

import numpy as np
import pytest

import cvgeom

from ..layouts import against_guards
from ..support import assert_same, noise

SIDES = [7, 8, 9, 15, 16, 41]


@pytest.mark.parametrize("channels", [1, 3, 5])
@pytest.mark.parametrize("dtype", ["uint8", "uint16", "int16", "float32"])
def test_blocks_give_the_bits_of_rows_one_by_one(rng, instruction_set, dtype, channels):
    for width, height in product([2, 3, *SIDES], SIDES):
        image = noise(rng, height + 1, width + 1, channels, dtype)
        x, y = (rng.integers(1, 1024, 2) / 1024).tolist()

        def cut(src, rows, width=width, x=x, y=y):
            return cvgeom.getRectSubPix(
                src, (width, rows), ((width - 1) / 2 + x, (rows - 1) / 2 + y)
            )

        def warp(src, rows, width=width, x=x, y=y):
            return cvgeom.warpAffine(src, [[1, 0, -x], [0, 1, -y]], (width, rows))

        for call in (cut, warp):
            expected = np.concatenate([call(image[row : row + 2], 1) for row in range(height)])
            for src in against_guards(image):
                assert_same(call(src, height), expected, f"{call.__name__} {image.shape}")
