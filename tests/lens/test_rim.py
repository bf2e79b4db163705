"""fisheye.undistortPoints inverts distortPoints up to the rim of the lens."""

import numpy as np
import pytest

CAMERA = np.array([[300.0, 0, 640], [0, 300, 480], [0, 0, 1]])


def rim_of(lens):
    """Returns the first angle at which the radius stops growing, or else 90 degrees."""
    roots = np.roots([*(lens * [3, 5, 7, 9])[::-1], 1])
    return np.sqrt(min([(np.pi / 2) ** 2, *roots[(roots.imag == 0) & (roots.real > 0)].real]))


@pytest.mark.parametrize("criteria", [None, (3, 10, 1e-8), (1, 20, 0)], ids=str)
def test_a_ray_at_85_degrees(cv, criteria):
    ray, lens = [[np.tan(np.radians(85)), 0]], [0.05, 0, 0, 0]
    pixel = cv.fisheye.distortPoints(ray, CAMERA, lens)
    actual = cv.fisheye.undistortPoints(pixel, CAMERA, lens, criteria=criteria)
    np.testing.assert_allclose(actual, [[11.430052, 0]], rtol=1e-7)


@pytest.mark.parametrize("strength", [0, 0.02, 0.1, 0.5])
def test_every_ray_within_the_rim_comes_back(cv, rng, strength):
    for lens in rng.uniform(-1, 1, (500, 4)) * [1, 0.5, 0.2, 0.1] * strength:
        angles, turns = np.linspace(0.001, 0.999, 300) * rim_of(lens), rng.uniform(0, 7, 300)
        rays = (np.tan(angles) * [np.cos(turns), np.sin(turns)]).T
        actual = cv.fisheye.undistortPoints(
            cv.fisheye.distortPoints(rays, CAMERA, lens), CAMERA, lens
        )
        np.testing.assert_allclose(actual, rays, rtol=1e-6, err_msg=str(lens))
