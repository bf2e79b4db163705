"""Checks values that are worked out from the definitions, and so need no oracle."""

import numpy as np
import pytest

import cvgeom

from .support import assert_same

pytestmark = pytest.mark.usefixtures("instruction_set")


def test_five_to_three_reads_pixel_centres():
    ramp = np.float32(np.add.outer(np.arange(5) * 30, np.arange(5) * 3))
    # The centres of three pixels lie at 1/3, 2 and 11/3 of five.
    expected = np.add.outer([10, 60, 110], [1, 6, 11])
    np.testing.assert_allclose(cvgeom.resize(ramp, (3, 3)), expected, atol=1e-4)
    assert_same(cvgeom.resize(np.uint8(ramp), (3, 3)), np.uint8(expected))


def test_a_rotation_of_30_degrees_about_the_origin():
    y, x = np.float32(np.indices((4, 4)))
    matrix = cvgeom.getRotationMatrix2D((0, 0), 30, 1)
    read = cvgeom.warpAffine(np.dstack([x, y]), matrix, None)[1, 1]
    # With two channels, positions are rounded to 1/32 pixel.
    np.testing.assert_allclose(read, (0.366, 1.366), atol=1 / 64)
    read = [cvgeom.warpAffine(plane, matrix, None)[1, 1] for plane in (x, y)]
    np.testing.assert_allclose(read, (0.366, 1.366), atol=1e-4)


def test_cubic_overshoot_saturates():
    step = np.repeat([[0, 255]], 4, axis=1)
    # At a quarter, the weights are -27, 225, 67 and -9 in 256ths.
    exact = np.array([[-9, -27, 58, 198, 283, 265]]) * 255 / 256
    for dtype, expected in [(np.float32, exact), (np.uint8, [[0, 0, 58, 197, 255, 255]])]:
        upscaled = cvgeom.resize(dtype(step), (16, 1), interpolation=cvgeom.INTER_CUBIC)
        np.testing.assert_allclose(upscaled[:, 5:11], expected, atol=1e-4)
        xs = np.float32([np.arange(6) / 2 + 2.25])
        warped = cvgeom.remap(dtype(step), xs, 0 * xs, cvgeom.INTER_CUBIC, None, 1)
        np.testing.assert_allclose(warped, expected, atol=1e-4)
