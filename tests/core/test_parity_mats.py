"""A cv2.Mat says by `wrap_channels` whether its last axis is its channels."""

from itertools import permutations

import numpy as np
import pytest

from ..oracle import IS_V4, both, opencv, ours
from ..support import assert_close, assert_same

SHAPES = [(4, 3), (4, 1), (4, 5, 3), (4, 5, 1), (2, 4, 5, 3), (2, 4, 5, 1)]


def mat(rng, shape, wraps):
    return opencv.Mat(rng.integers(0, 99, shape).astype(np.float32), wrap_channels=wraps)


@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_flip_along_each_axis(rng, shape, wraps):
    source, axes = mat(rng, shape, wraps), len(shape) - wraps
    for axis in range(-axes, axes):
        assert_same(*both("flipND", source, axis), axis)


@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize("shape", SHAPES[2:], ids=str)
def test_each_order_of_axes(rng, shape, wraps):
    source = mat(rng, shape, wraps)
    for order in permutations(range(len(shape) - wraps)):
        actual = ours.transposeND(source, order)
        if IS_V4 and wraps and shape[-1] > 1:  # OpenCV 4 refuses channels.
            assert_same(actual, np.asarray(source).transpose(*order, len(order)))
        else:
            assert_same(actual, opencv.transposeND(source, order), order)


@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("function", ["transform", "perspectiveTransform"])
def test_points(rng, function, shape, wraps):
    source, channels = mat(rng, shape, wraps), shape[-1] if wraps else 1
    axes = shape[:-1] if wraps else shape
    for rows in (2, 3):
        matrix = rng.uniform(0.1, 1, (rows, channels + 1))
        if IS_V4 and len(axes) > 2:  # OpenCV 4 loses most of a volume, so it gets a column.
            column = getattr(opencv, function)(np.reshape(source.data, (-1, 1, channels)), matrix)
            expected = column.reshape(*axes, *column.shape[2:])
        else:
            expected = getattr(opencv, function)(source, matrix)
        actual = getattr(ours, function)(source, matrix)
        assert actual.shape == expected.shape
        # For these counts of channels OpenCV multiplies by the divisor, so a formula is the oracle.
        sums = np.asarray(source).reshape(-1, channels) @ matrix[:, :-1].T + matrix[:, -1]
        values = sums if function == "transform" else sums[:, :-1] / sums[:, -1:]
        np.testing.assert_allclose(actual.ravel(), values.ravel(), rtol=1e-6)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        ("resize", [(7, 2)]),
        ("flip", [-1]),
        ("rotate", [0]),
        ("transpose", []),
        ("pyrUp", []),
        ("copyMakeBorder", [1, 2, 3, 4, 1]),
        ("warpAffine", [np.float32([[1, 0, 1], [0, 1, 0]]), (4, 4)]),
    ],
)
def test_a_wrapped_matrix_is_a_vector_of_pixels(rng, function, arguments):
    assert_close(*both(function, mat(rng, (5, 3), True), *arguments))


def test_an_unwrapped_picture_that_opencv_refuses_is_read_as_a_picture(rng):
    picture = mat(rng, (4, 5, 2), False)
    assert_same(ours.resize(picture, (3, 3)), ours.resize(np.asarray(picture), (3, 3)))
    assert_same(ours.perspectiveTransform(picture, np.eye(3)), np.asarray(picture))
