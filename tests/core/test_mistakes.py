"""A likely mistake gets a warning with its remedy, at the caller's line, and the same result."""

import dask.array as da
import numpy as np
import pytest
from PIL import Image

import cvgeom
import cvgeom.dask as lazy

from .. import calls
from ..calls import EVERY_CALL, INTERPOLATING, MOVING, ROTATION
from ..support import assert_same, noise

pytestmark = pytest.mark.filterwarnings("error")

NOT_FOR_PICTURES = {"flipND", "transposeND", "transform"}
LAZY_CALLS = [
    lambda src, mode: lazy.resize(src, (9, 9), interpolation=mode),
    lambda src, mode: lazy.warpAffine(src, ROTATION, (9, 9), mode),
    lambda src, mode: lazy.remap(src, *np.ones((2, 3, 3)), mode),
]


def warned(call, remedy):
    with pytest.warns(UserWarning, match=remedy) as caught:
        result = call()
    assert len(caught) == 1
    assert caught[0].filename in (calls.__file__, __file__)
    return result


@pytest.mark.parametrize("name", EVERY_CALL)
def test_channels_first(rng, cv, name):
    planes = noise(rng, 3, 24, 32)
    if name in calls.BLOBS | calls.WEIGHTED:  # Their channels are not independent.
        warned(lambda: EVERY_CALL[name](cv, planes), r"(images\[0\]|src).transpose\(1, 2, 0\)")
    elif name in NOT_FOR_PICTURES:
        assert EVERY_CALL[name](cv, planes).size == planes.size
    else:
        result = warned(lambda: EVERY_CALL[name](cv, planes), r"transpose\(1, 2, 0\)")
        assert_same(result[..., :5], EVERY_CALL[name](cv, planes[..., :5]))


@pytest.mark.parametrize("shape", [(3, 640, 3), (1, 640, 4), (3, 640), (28, 28, 32), (2, 2, 80)])
def test_ordinary_shapes_never_warn(shape):
    assert cvgeom.resize(np.zeros(shape, np.uint8), (5, 5)).shape[:2] == (5, 5)


@pytest.mark.parametrize("name", MOVING | INTERPOLATING)
def test_a_palette_under_a_filter(rng, cv, name):
    indices = noise(rng, 20, 30)
    call, grey = EVERY_CALL[name], Image.fromarray(indices)
    palette = grey.copy()
    palette.putpalette(rng.bytes(768))
    if name in INTERPOLATING.keys() - NOT_FOR_PICTURES:
        result = warned(lambda: call(cv, palette), r"INTER_NEAREST .* \w+.convert")
    else:
        result = call(cv, palette)
    assert_same(result, call(cv, grey))


@pytest.mark.parametrize("name", EVERY_CALL)
def test_a_mask_that_is_dropped(rng, cv, name):
    image, call = noise(rng, 20, 30), EVERY_CALL[name]
    result = warned(lambda: call(cv, np.ma.masked_less(image, 99)), r"\.filled.*nodata=")
    assert_same(result, call(cv, np.ma.masked_less(image, 0)))


def test_masks_of_maps_and_points():
    masked = np.ma.masked_less(np.eye(2, dtype=np.float32), 1)
    warned(lambda: cvgeom.remap(np.eye(2), masked, masked.data, 1), "mask of map1")
    warned(lambda: cvgeom.undistortPoints(masked, np.eye(3), None), "mask of src")


@pytest.mark.parametrize("call", LAZY_CALLS)
def test_lazy_calls_warn_once_as_they_are_made(rng, call):
    palette, masked = Image.new("P", (20, 9)), np.ma.masked_less(noise(rng, 9, 9), 99)
    warned(lambda: call(noise(rng, 3, 24, 32), 1), "channels come first").compute()
    warned(lambda: call(palette, 1), "palette").compute()
    call(palette, 0).compute()
    for source in (masked, da.from_array(masked, 4, asarray=False)):
        warned(lambda: call(source, 1), "mask of src").compute()  # noqa: B023
