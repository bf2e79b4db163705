"""A matrix that only scales and shifts takes shortcuts, which give the general engine's bits."""

from itertools import product

import numpy as np
import pytest

import cvgeom

from ..support import BORDERS, NUMPY_PADS, WARP_MODES, assert_same, noise

INVERSE = cvgeom.WARP_INVERSE_MAP
SCALES = [1, 1, -1, 0, 0.125, 0.5, 0.8, 1.25, 1.37, 2, -0.61, 7.3]
PIXELS = [("uint8", 1), ("uint8", 2), ("uint8", 3), ("uint8", 9), ("uint16", 1), ("int16", 4)]
PIXELS += [("float32", 1), ("float32", 3), ("float32", 8), ("float64", 3), ("int32", 1)]


@pytest.mark.parametrize("border", NUMPY_PADS)
@pytest.mark.parametrize("mode", ["NEAREST", "LINEAR"])
def test_a_shear_too_small_to_move_a_position_changes_no_bit(rng, cv, mode, border):
    for (dtype, channels), rows, turn in product(PIXELS, (2, 3), range(12)):
        flags = WARP_MODES[mode]
        # Under 5.1's linear flag the shear itself chooses the arithmetic, except for plain uint8.
        if (cv, mode) == (cvgeom, "LINEAR"):
            cv.ipp.setUseIPP(dtype != "uint8")
            is_classic = channels not in (1, 3, 4) or dtype in ("int16", "float64")
            flags = flags if (is_classic or dtype == "uint8") and turn % 2 else cv.Linear()
        options = flags | INVERSE, BORDERS[border], (9, 70, 200, 31)
        image, size = noise(rng, *rng.integers(1, 70, 2), channels, dtype), rng.integers(1, 90, 2)
        aligned = np.diag([*rng.choice(SCALES, 2), 1])[:rows]
        aligned[:2, 2] = rng.integers(-30, 60, 2) + rng.choice([0.25, 0.5, rng.random()])
        sheared = aligned + 1e-300 * np.eye(rows, 3, 1)
        warp = cv.warpAffine if rows == 2 else cv.warpPerspective
        results = [warp(image, matrix, size, None, *options) for matrix in (aligned, sheared)]
        assert_same(*results, f"{image.shape} {dtype} {aligned}")


@pytest.mark.parametrize("border", NUMPY_PADS)
@pytest.mark.parametrize("mode", WARP_MODES)
def test_an_integer_shift_is_a_copy(rng, cv, mode, border):
    for (dtype, channels), x_step in product(PIXELS, (1, -1)):
        image, (x, y) = noise(rng, 23, 31, channels, dtype), rng.integers(-50, 50, 2)
        if image.dtype.kind == "f":
            image[5, 5] = np.nan
        padded = np.pad(image, [(99, 99)] * 2 + [(0, 0)] * (channels > 1), NUMPY_PADS[border])
        flags = WARP_MODES[mode] | INVERSE
        matrix = [[x_step, 0, x], [0, 1, y]]
        result = cv.warpAffine(image, matrix, (40, 20), None, flags, BORDERS[border])
        assert_same(result, padded[99 + y :, 99 + x :: x_step][:20, :40])
