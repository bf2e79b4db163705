"""Every filter goes through resize and the warps as its own weight function says.

The filters are found by their base class, so a new one is tested without being listed here.
"""

import numpy as np
import pytest

import cvgeom
from cvgeom._core.compiled import weights_of
from cvgeom._core.reading.filters import Filter

from ..support import assert_close, noise, positions_of, rounded_to

FILTERS = [kind() for kind in Filter.__subclasses__() if weights_of(kind(), [0]) is not None]
FILTERS += [cvgeom.Cubic(-0.5), cvgeom.Lanczos(2), cvgeom.Lanczos(8)]
SIDE = 96

every_filter = pytest.mark.parametrize("filter", FILTERS, ids=repr)
every_pixel = pytest.mark.parametrize(
    ("dtype", "channels"), [("uint8", 1), ("uint8", 3), ("float32", 1), ("uint16", 3), ("f8", 5)]
)


def weights_at(filter, positions, widening):
    """Returns a row of weights over the source's pixels for each position."""
    distances = (np.arange(SIDE) - np.ravel(positions)[:, None]) / widening
    weights = np.reshape(weights_of(filter, distances.ravel().tolist()), distances.shape)
    return weights / weights.sum(axis=1, keepdims=True)


def assert_filtered(actual, image, filter, xs, ys, widening=1):
    """Compares the pixels whose taps all lie within the source, under the widest filter."""
    margin = 8 * widening + 1
    inside = (np.minimum(xs, ys) > margin) & (np.maximum(xs, ys) < SIDE - margin)
    assert inside.sum() > 50
    horizontal, vertical = (weights_at(filter, part[inside], widening) for part in (xs, ys))
    rows = np.tensordot(vertical, np.atleast_3d(image), 1)
    sums = (horizontal[:, None] @ rows)[:, 0]
    assert_close(np.atleast_3d(actual)[inside][None], rounded_to(sums, image.dtype)[None])


def test_the_known_filters_are_found():
    assert {cvgeom.Linear, cvgeom.Cubic, cvgeom.Lanczos} <= {type(each) for each in FILTERS}


@every_filter
@every_pixel
@pytest.mark.parametrize(("size", "antialias"), [(SIDE, 0), (107, 0), (41, 0), (41, 1)])
def test_resize(rng, filter, dtype, channels, size, antialias):
    image, scale = noise(rng, SIDE, SIDE, channels, dtype), SIDE / size
    result = cvgeom.resize(image, (size, size), interpolation=filter, antialias=antialias)
    ys, xs = (np.indices((size, size)) + 0.5) * scale - 0.5
    assert_filtered(result, image, filter, xs, ys, scale if antialias else 1)


@every_filter
@every_pixel
@pytest.mark.parametrize(
    ("matrix", "widening"),
    [
        ([[0.8, -0.43, 40.3], [0.47, 0.83, 20.1]], 1),
        ([[0.7, 0, 20.3], [0, 0.9, 15.6]], 1),
        ([[1, 0, 20], [0, 1, 30]], 1),
        ([[2.3, 0, 0.4], [0, 2.3, 1.2]], 2.3),
    ],
    ids=["rotation", "zoom", "integer shift", "antialiased"],
)
def test_warps(rng, filter, dtype, channels, matrix, widening):
    image, flags = noise(rng, SIDE, SIDE, channels, dtype), filter | cvgeom.WARP_INVERSE_MAP
    xs, ys = positions_of(np.float64(matrix), (40, 40))
    results = [
        cvgeom.warpAffine(image, matrix, (40, 40), flags=flags, antialias=widening > 1),
        cvgeom.warpPerspective(image, [*matrix, [0, 0, 1]], (40, 40), flags=flags, antialias=True),
    ]
    if widening == 1:
        results.append(cvgeom.remap(image, xs, ys, filter))
    for result in results:
        assert_filtered(result, image, filter, xs, ys, widening)
