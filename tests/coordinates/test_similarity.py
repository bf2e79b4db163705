"""getSimilarityTransform is the least-squares turn, scale and shift."""

import numpy as np
import pytest

import cvgeom


def by_least_squares(src, dst):
    (x, y), ones = src.T, np.ones(len(src))
    rows = np.concatenate([np.c_[x, -y, ones, 0 * x], np.c_[y, x, 0 * x, ones]])
    a, b, shift_x, shift_y = np.linalg.lstsq(rows, dst.T.ravel(), rcond=None)[0]
    return [[a, -b, shift_x], [b, a, shift_y]]


@pytest.mark.parametrize("count", [2, 5, 68])
def test_one_set_and_many(rng, count):
    faces, template = rng.uniform(0, 900, (7, count, 2)), rng.uniform(0, 112, (count, 2))
    expected = [by_least_squares(face, template) for face in faces]
    np.testing.assert_allclose(cvgeom.getSimilarityTransform(faces, template), expected, atol=1e-9)
    one = cvgeom.getSimilarityTransform(faces[0, :, None], template.tolist())
    np.testing.assert_allclose(one, expected[0], atol=1e-9)
    assert cvgeom.getSimilarityTransform(faces[:0], template).shape == (0, 2, 3)


def test_it_never_mirrors(rng):
    points = rng.uniform(0, 99, (5, 2)) * (1, 3)
    assert np.linalg.det(cvgeom.getSimilarityTransform(points, points * (-1, 1))[:, :2]) > 0


@pytest.mark.parametrize(
    ("src", "message"),
    [
        ([(0, 0)], "src must be at least two points"),
        (np.ones((4, 2)).cumsum(axis=0), "as many points"),
        ([[(0, 0), (1, 1)], [(3, 3), (3, 3)]], r"src\[1\] must be apart"),
        ([[(0, 0), (1, 1)], [(3, 3), (3, np.nan)]], r"src\[1\] must be finite"),
    ],
)
def test_errors(src, message):
    with pytest.raises(cvgeom.error, match=message):
        cvgeom.getSimilarityTransform(src, [(0, 0), (2, 1)])
