"""The horizontal pass reads a long row in place, so taps past its ends lie in other rows."""

from itertools import product

import numpy as np
import pytest

import cvgeom

from ..layouts import against_guards
from ..support import BORDERS, assert_same, noise

PIXELS = [("uint8", 1), ("uint8", 3), ("uint16", 2), ("float32", 1), ("float32", 5), ("float64", 3)]
WIDTH = 9000


@pytest.mark.parametrize("mode", [1, 2, 4, cvgeom.Lanczos(3)], ids=str)
@pytest.mark.parametrize(("dtype", "channels"), PIXELS)
def test_each_row_is_resized_as_if_alone(rng, instruction_set, dtype, channels, mode):
    image = noise(rng, 7, WIDTH, channels, dtype)
    for width in (WIDTH * 2 // 3, WIDTH * 3 // 2):
        # A row is repeated, since OpenCV has other positions for a source of under four rows.
        repeated = [row[None].repeat(4, axis=0) for row in image]
        alone = [cvgeom.resize(rows, (width, 4), interpolation=mode)[:1] for rows in repeated]
        for src in against_guards(image):
            result = cvgeom.resize(src, (width, 7), interpolation=mode)
            # Lanczos weighs the rows beside an integer position by about 1e-17.
            np.testing.assert_allclose(result, np.concatenate(alone), rtol=0, atol=1e-12)


@pytest.mark.parametrize("border", list(BORDERS)[:-1])
def test_a_zoom_meets_its_border_and_no_other_row(rng, instruction_set, border):
    for (dtype, channels), step in product(PIXELS, (0.75, -0.75)):
        image = noise(rng, 7, WIDTH, channels, dtype)
        size, start = (WIDTH * 4 // 3 + 1, 7), -0.625 if step > 0 else WIDTH - 0.375
        y, x = np.indices(size[::-1], np.float32)
        options = {"borderMode": BORDERS[border], "borderValue": 9}
        expected = cvgeom.remap(image, start + step * x, y, cvgeom.Linear(), **options)
        matrix, flags = [[step, 0, start], [0, 1, 0]], cvgeom.Linear() | cvgeom.WARP_INVERSE_MAP
        for src in against_guards(image):
            assert_same(cvgeom.warpAffine(src, matrix, size, flags=flags, **options), expected)
