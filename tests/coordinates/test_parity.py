"""Compares the functions that make matrices and transform points with OpenCV's."""

from itertools import product

import numpy as np
import pytest

import cvgeom

from ..oracle import both
from ..support import DTYPES, assert_close, noise, rounded_to


def assert_agree(actual, expected, share=1e-9):
    if expected is None:
        assert actual is None
        return
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    if actual.dtype == np.float32:
        share = 1e-6
    assert np.all(np.abs(actual - expected) <= share * np.abs(expected).max(initial=0))


def test_rotation_matrix(rng):
    for x, y, angle, scale in rng.uniform(-400, 400, (50, 4)):
        assert_agree(*both("getRotationMatrix2D", (x, y), angle, scale), share=1e-15)


@pytest.mark.parametrize(
    ("function", "count"), [("getAffineTransform", 3), ("getPerspectiveTransform", 4)]
)
def test_matrix_from_points(rng, function, count):
    for points in rng.uniform(0, 1000, (50, 2, count, 2)).astype(np.float32):
        assert_agree(*both(function, *points))


def test_points_on_a_line_give_zeros():
    line = np.float32([(0, 0), (1, 1), (2, 2)])
    assert_agree(*both("getAffineTransform", line, line))


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_invert_affine(rng, dtype):
    for matrix in [*rng.uniform(-1, 1, (50, 2, 3)) + 3 * np.eye(2, 3), np.ones((2, 3))]:
        assert_agree(*both("invertAffineTransform", matrix.astype(dtype)))


@pytest.mark.parametrize("dtype", [*DTYPES, "int8", "int32"])
def test_transform(rng, dtype):
    for inputs, outputs, offset in product(range(1, 6), range(1, 6), range(2)):
        matrix = rng.uniform(-0.3, 0.6, (outputs, inputs + offset)) / inputs
        assert_close(*both("transform", noise(rng, 5, 77, inputs, dtype), matrix))


@pytest.mark.parametrize(("dtype", "channels"), [("int8", 1), ("int8", 4), ("int32", 3)])
def test_transform_saturates_over_many_runs(rng, dtype, channels):
    image, matrix = noise(rng, 3, 5000, channels, dtype), rng.uniform(-2, 2, (channels, channels))
    expected = rounded_to(np.float64(np.atleast_3d(image)) @ matrix.T, dtype)
    for part in (np.s_[:], np.s_[:, 1:]):
        assert_close(np.atleast_3d(both("transform", image[part], matrix)[0]), expected[part])


@pytest.mark.parametrize("dtype", ["uint16", "int16"])
def test_transform_saturates_16_bits_under_any_matrix(dtype):
    limits = np.iinfo(dtype)
    image = np.full((3, 40, 4), limits.max, dtype)
    for entry, offset in product([2, 4095.9, 4096, 1e9, 1e300], [0, 2**28 - 1, 2**28, 1e12]):
        matrix = np.array([[entry] * 4 + [offset], [-entry] * 4 + [-offset]])
        assert (cvgeom.transform(image, matrix) == [limits.max, limits.min]).all()


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize(("inputs", "outputs"), [(2, 2), (3, 3), (3, 2)])
def test_perspective_transform(rng, dtype, inputs, outputs):
    for shape in [(30, 1), (1, 30), (4, 5), (0, 1)]:
        points = rng.uniform(0, 100, (*shape, inputs)).astype(dtype)
        assert_agree(*both("perspectiveTransform", points, rng.random((outputs + 1, inputs + 1))))


def test_a_point_on_the_horizon_goes_to_the_origin():
    matrix = np.array([[1.0, 0, 5], [0, 1, 5], [1, 0, -2]])
    assert_agree(*both("perspectiveTransform", np.float32([[[2, 3], [4, 3]]]), matrix))


def test_vectors_and_no_points():
    assert_agree(*both("transform", np.arange(5.0), np.array([[2.0, 1]])))
    assert_agree(*both("transform", np.arange(5.0), np.array([[2.0, 1], [3, 0]])))
    assert_agree(*both("transform", np.ones((5, 2)), np.eye(2)))
    assert_agree(*both("transform", np.ones((0, 1, 2)), np.eye(3)))
    assert_agree(*both("undistortPoints", np.ones((0, 1, 2)), np.eye(3), None))
