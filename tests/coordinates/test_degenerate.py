"""Points on a line, and homographies at any scale, get the right value."""

import numpy as np
import pytest

TRIANGLE = np.float32([(0, 0), (9, 1), (2, 7)])
HOMOGRAPHY = np.array([[1.1, 0.2, 30], [-0.1, 0.9, 5], [1e-3, 2e-3, 1]])
SCALES = [1, -1, 1e-8, -3e-20, 1e12, 1e-300, 1e305]


@pytest.mark.parametrize(("dtype", "unit"), [("f4", 1), ("f4", 0.25), ("f8", 0.1), ("f8", 1e-9)])
def test_any_points_on_a_line_give_zeros(cv, rng, dtype, unit):
    lines = [[(305, 301), (257, 253), (263, 259)]]
    for _ in range(3000):
        start, step = rng.integers(-4000, 4000, 2), rng.integers(-9, 10, 2)
        lines.append(start + rng.integers(-99, 99, (3, 1)) * step)
    for line in (np.array(lines) * unit).astype(dtype):
        assert not cv.getAffineTransform(line, TRIANGLE).any(), line


@pytest.mark.parametrize(
    "points",
    [
        np.float32([(0, 0), (4000, 4000), (2000, 2000.001)]),
        TRIANGLE.astype("f8") * 1e-20,
        TRIANGLE.astype("f8") / 100 + (5e5, 6e6),
    ],
    ids=["thin", "tiny", "far"],
)
def test_a_true_triangle_is_solved(cv, points):
    matrix = cv.getAffineTransform(points, TRIANGLE)
    np.testing.assert_allclose(points @ matrix[:, :2].T + matrix[:, 2], TRIANGLE, atol=1e-5)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_the_scale_of_a_homography_does_not_matter(cv, rng, dtype, scale):
    points = rng.uniform(0, 4000, (50, 1, 2)).astype(dtype)
    mapped = points @ HOMOGRAPHY[:, :2].T + HOMOGRAPHY[:, 2]
    actual = cv.perspectiveTransform(points, HOMOGRAPHY * scale)
    np.testing.assert_allclose(actual, mapped[..., :2] / mapped[..., 2:], rtol=1e-6)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("last_row", [(1, 3, -10), (3, -7, -14), (1, -7, 0)])
def test_the_horizon_goes_to_the_origin_at_any_scale(cv, last_row, scale):
    matrix = np.vstack([HOMOGRAPHY[:2], last_row]) * scale
    assert cv.perspectiveTransform([[[7.0, 1.0]]], matrix).tolist() == [[[0, 0]]]


def test_a_point_near_a_camera_in_map_coordinates_is_not_on_the_horizon(cv):
    camera = np.array([[1.0, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, -6e6]])
    assert cv.perspectiveTransform([[[1, 2, 6e6 + 0.25]]], camera).tolist() == [[[4, 8]]]
