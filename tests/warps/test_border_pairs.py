"""borderMode=(x, y) gives each axis its own border."""

from itertools import permutations, product

import numpy as np
import pytest

import cvgeom

from ..calls import HOMOGRAPHY, INVERSE, ROTATION
from ..support import BORDERS, NUMPY_PADS, WARP_MODES, assert_close, assert_same, noise

PAIRS = list(permutations(NUMPY_PADS, 2))
MARGIN = 200


def padded(image, names):
    """Pads along x and y. A corner is constant if either border is."""
    for axis, name in sorted(zip((1, 0), names, strict=True), key=lambda p: p[1] == "CONSTANT"):
        widths = [(MARGIN * (each == axis),) * 2 for each in range(image.ndim)]
        image = np.pad(image, widths, NUMPY_PADS[name])
    return image


@pytest.mark.parametrize("names", PAIRS, ids="-".join)
def test_a_pair_is_a_padding_along_each_axis(rng, names):
    modes = [cvgeom.Nearest(), cvgeom.Linear(), cvgeom.Lanczos(3)]
    matrices = [ROTATION, np.array([[1, 0, -9], [0, 1, -7]]), [[2.5, 0, -30.3], [0, 1.5, -20.3]]]
    for shape, mode, matrix in product([(1, 9), (33, 40), (150, 130)], modes, matrices):
        image = noise(rng, *shape, rng.choice([1, 3]), rng.choice(["uint8", "float32"]))
        arguments = (70, 60), None, mode | INVERSE
        antialias, moved = rng.random() < 0.5, np.add(matrix, [0, 0, MARGIN])
        borders = [BORDERS[name] for name in names]
        actual = cvgeom.warpAffine(image, matrix, *arguments, borders, antialias=antialias)
        expected = cvgeom.warpAffine(padded(image, names), moved, *arguments, antialias=antialias)
        assert_close(actual, expected, note=f"{shape} {mode}")


@pytest.mark.parametrize("names", PAIRS, ids="-".join)
def test_a_steep_downscale_of_a_flat_picture_stays_flat(names):
    image, borders = np.full((333, 411), 90, np.uint8), [BORDERS[name] for name in names]
    for matrix in ([[70, 0, -200], [0, 50, -200]], [[70, 40, -400], [3, 50, -200]]):
        result = cvgeom.warpAffine(
            image, matrix, (12, 12), None, 1 | INVERSE, borders, 90, antialias=True
        )
        assert (result == 90).all()


@pytest.mark.parametrize("border", BORDERS.values(), ids=BORDERS)
def test_a_pair_of_one_border_is_that_border(rng, cv, border):
    image = noise(rng, 30, 40, 3)
    for mode, pair in product(WARP_MODES.values(), [(border, border), np.array([border] * 2)]):
        arguments = image, HOMOGRAPHY, None, None, mode
        assert_same(cv.warpPerspective(*arguments, pair), cv.warpPerspective(*arguments, border))


def test_a_panorama_wraps_sideways_and_keeps_the_ground_out_of_the_zenith():
    panorama = np.float32([[0, 10, 20, 30], [100, 100, 100, 100]])
    maps = np.float32([[3.5, 1, -0.5]]), np.float32([[0, -0.5, 1.5]])
    borders = cvgeom.BORDER_WRAP, cvgeom.BORDER_REPLICATE
    assert cvgeom.remap(panorama, *maps, 1, borderMode=borders).tolist() == [[15, 10, 100]]


@pytest.mark.parametrize(
    ("pair", "words"),
    [
        ((0, 5), "not both CONSTANT and TRANSPARENT"),
        ((1, 2, 3), "or two of them"),
        ((1, 9), r"borderMode\[1\] must be one of"),
    ],
)
def test_bad_pairs(pair, words):
    with pytest.raises(cvgeom.error, match=words):
        cvgeom.warpAffine(np.ones((3, 3)), ROTATION, None, borderMode=pair)
