"""Tests fitTransform, rotateBound and getShearMatrix2D."""

from itertools import product

import numpy as np
import pytest
from scipy import ndimage

import cvgeom

from ..support import WARP_MODES, assert_same, noise, random_affine, random_homography


def transformed(matrix, points):
    x, y, w = np.vstack([matrix, [0, 0, 1]])[:3] @ np.column_stack([points, np.ones(len(points))]).T
    return np.column_stack([x / w, y / w])


@pytest.mark.parametrize("make", [random_affine, random_homography])
def test_the_canvas_is_the_smallest_that_holds_the_picture(rng, make):
    for width, height in rng.integers(1, 500, (100, 2)).tolist():
        matrix = make(rng, (width, height), (width, height))
        matrix *= rng.choice([1, -3]) if len(matrix) == 3 else 1
        fitted, size = cvgeom.fitTransform(matrix, (width, height))
        corners = np.array([(0, 0), (width, 0), (0, height), (width, height)]) - 0.5
        after = transformed(fitted, corners)
        assert fitted.shape == matrix.shape
        assert all(type(side) is int for side in size)
        assert (after >= -0.5 - 1e-6).all()
        assert (after <= np.array(size) - 0.5 + 1e-6).all()
        assert (np.ptp(after, axis=0) > np.array(size) - 1).all()
        # Fitting adds only a shift.
        assert np.ptp(after - transformed(matrix, corners), axis=0).max() < 1e-9


def test_fitting_a_shift_undoes_it():
    matrix, size = cvgeom.fitTransform([[1, 0, 17], [0, 1, -3.25]], (40, 30))
    assert (matrix.tolist(), size) == (np.eye(2, 3).tolist(), (40, 30))


def test_a_horizon_across_the_picture_is_refused():
    with pytest.raises(cvgeom.error, match="horizon"):
        cvgeom.fitTransform([[1, 0, 0], [0, 1, 0], [0, -0.02, 1]], (100, 100))


@pytest.mark.parametrize("mode", WARP_MODES.values())
@pytest.mark.parametrize("quarters", range(-5, 6))
def test_right_angles_equal_rot90(rng, cv, mode, quarters):
    image = noise(rng, 11, 18, 3, "float32")
    image[3, 4] = np.inf
    assert_same(cv.rotateBound(image, 90 * quarters, flags=mode), np.rot90(image, quarters))


@pytest.mark.parametrize("angle", [1, 30, -77.7, 135, 250, 1000])
def test_a_rotation_is_scipys_and_loses_nothing(rng, angle):
    image = ndimage.gaussian_filter(rng.random((60, 90)), 2)
    actual = cvgeom.rotateBound(image, angle, flags=cvgeom.Linear())
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    backward = np.array([[cos, sin], [-sin, cos]])
    offset = (np.array(image.shape) - 1) / 2 - backward @ (np.array(actual.shape) - 1) / 2
    expected = ndimage.affine_transform(
        image, backward, offset, actual.shape, None, 1, "grid-constant"
    )
    np.testing.assert_allclose(actual, expected, atol=1e-6)
    assert actual.sum() == pytest.approx(image.sum(), rel=2e-3)


def test_scale_and_border_options(rng):
    image = noise(rng, 10, 20, 3)
    doubled = cvgeom.rotateBound(image, 90, 2, flags=cvgeom.INTER_NEAREST)
    assert_same(doubled, np.rot90(image).repeat(2, 0).repeat(2, 1))
    assert cvgeom.rotateBound(image, 45, borderValue=(1, 2, 3))[0, 0].tolist() == [1, 2, 3]


def test_shear(rng):
    x, y = rng.uniform(-50, 50, (2, 9))
    sheared = transformed(cvgeom.getShearMatrix2D((3.3, -7), 0.4, -0.2), np.column_stack([x, y]))
    np.testing.assert_allclose(sheared.T, [x + 0.4 * (y + 7), y - 0.2 * (x - 3.3)], atol=1e-12)


@pytest.mark.parametrize("border", [cvgeom.BORDER_CONSTANT, cvgeom.BORDER_TRANSPARENT])
@pytest.mark.parametrize("angle", [0, 90, 180, -90])
def test_an_upright_picture_blends_with_no_border(rng, cv, angle, border):
    flat, image = np.full((21, 30, 3), 200, np.uint8), noise(rng, 20, 30, 1, "float32")
    for scale, mode, antialias in product((2, 1.5, 0.37), (0, 1, 2, 4), (False, True)):
        assert (
            cv.rotateBound(flat, angle, scale, None, mode, border, antialias=antialias) == 200
        ).all()
    expected = cv.resize(np.rot90(image, angle // 90), None, fx=2, fy=2, interpolation=cv.Cubic())
    actual = cv.rotateBound(image, angle, 2, None, cv.Cubic(), border)
    np.testing.assert_allclose(actual, expected, atol=1e-6)


@pytest.mark.parametrize("size", [(1000, 600), (30, 10), (100_000, 70_000)])
def test_the_rounding_of_float32_adds_no_row_to_the_canvas(size):
    for tenths, rows in product(range(1, 30), (2, 3)):
        matrix = np.float32([[tenths / 10, 0, 77.7], [0, tenths / 10, 0], [0, 0, 1]])[:rows]
        assert cvgeom.fitTransform(matrix, size)[1] == tuple(side * tenths // 10 for side in size)
    assert cvgeom.fitTransform(np.eye(2, 3) * 1.001, (1010, 10))[1] == (1012, 11)
