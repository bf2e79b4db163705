"""A likely mistake gets a warning with its remedy, at the caller's line, and the same result."""

from functools import partial

import dask.array as da
import numpy as np
import pytest
import xarray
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
    with pytest.warns(cvgeom.UsageWarning, match=remedy) as caught:
        result = call()
    assert len(caught) == 1
    assert caught[0].filename in (calls.__file__, __file__)
    return result


@pytest.mark.parametrize("name", calls.WITHOUT_AXES)
def test_channels_first(rng, cv, name):
    planes = noise(rng, 3, 24, 32)
    if name in calls.BLOBS | calls.WEIGHTED:  # Their channels are not independent.
        warned(lambda: EVERY_CALL[name](cv, planes), r"(images\[0\]|src).transpose\(1, 2, 0\)")
    elif name in NOT_FOR_PICTURES:
        assert EVERY_CALL[name](cv, planes).size == planes.size
    else:
        result = warned(lambda: EVERY_CALL[name](cv, planes), r"transpose\(1, 2, 0\)")
        assert_same(result[..., :5], EVERY_CALL[name](cv, planes[..., :5]))


@pytest.mark.parametrize("shape", [(8, 512, 512), (13, 64, 64), (6, 600, 1500), (24, 300, 200)])
def test_a_stack_of_bands(shape):
    warned(lambda: cvgeom.resize(np.zeros(shape, np.uint8), (5, 5)), "channels come first")


@pytest.mark.parametrize("resize", [cvgeom.resize, lazy.resize])
def test_the_names_of_an_xarrays_axes_say_where_its_channels_are(resize):
    for dims in ("band", "y", "x"), ("time", "lat", "lon"):
        cube = xarray.DataArray(np.zeros((40, 9, 7)), dims=dims)
        warned(lambda: resize(cube, (5, 5)), rf"transpose\(..., '{dims[0]}'\)")  # noqa: B023
        assert resize(cube.transpose(..., dims[0]), (5, 5)).shape == (5, 5, 40)
    strip = xarray.DataArray(np.zeros((3, 40, 40)), dims=("y", "x", "band"))
    assert resize(strip, (5, 5)).shape == (5, 5, 40)


CUBES = [(145, 145, 200), (16, 640, 224), (14, 14, 1024), (16, 64, 256), (64, 64, 64)]


@pytest.mark.parametrize(
    "shape", [(3, 640, 3), (1, 640, 4), (3, 640), (28, 28, 32), (2, 2, 80), *CUBES]
)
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


@pytest.mark.parametrize("name", calls.WITHOUT_AXES)
def test_a_mask_that_is_dropped(rng, cv, name):
    image, call = noise(rng, 20, 30), EVERY_CALL[name]
    result = warned(lambda: call(cv, np.ma.masked_less(image, 99)), r"\.filled.*nodata=")
    assert_same(result, call(cv, np.ma.masked_less(image, 0)))


def test_masks_in_a_batch(rng):
    masked = np.ma.masked_less(noise(rng, 20, 30, 3), 99)
    warned(lambda: cvgeom.batch.resize(masked[None], (5, 5)), "mask of src ")
    warned(lambda: cvgeom.batch.resize([masked.data, masked], (5, 5)), r"mask of src\[1\]")
    warned(lambda: EVERY_CALL["crops of slices"](cvgeom, masked), "mask of src ")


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


def test_the_warning_is_a_user_warning_of_both_releases(cv):
    assert issubclass(cv.UsageWarning, UserWarning)
    assert cv.UsageWarning is cvgeom.UsageWarning


@pytest.mark.parametrize("channels", [1, 3])
def test_a_size_in_the_place_of_a_blobs_scalefactor(rng, channels):
    image = noise(rng, 9, 12, channels)
    blob = warned(lambda: cvgeom.dnn.blobFromImage(image, (224, 224)), "Pass size=")
    assert blob.shape == (1, channels, 9, 12)
    assert cvgeom.dnn.blobFromImage(image, 255.0).any()


@pytest.mark.parametrize("name", ["scalefactor", "mean"])
@pytest.mark.parametrize(
    ("value", "channels"), [(0.5, 3), (0.5, 2), ((2, 3, 4), 4), ((2, 3, 4), 6)]
)
@pytest.mark.opencv
def test_too_few_numbers_for_a_blobs_channels(rng, name, value, channels):
    dnn, image = cvgeom.dnn, noise(rng, 9, 12, channels)
    spelled_out = (*np.atleast_1d(value).tolist(), 0, 0, 0)[:4]
    expected = dnn.blobFromImage(image, **{name: spelled_out})
    import cv2

    for make in dnn.Image2BlobParams, cv2.dnn.Image2BlobParams:
        params = make(**{"scalefactor": (1, 1, 1, 1), name: value})
        blob = warned(lambda: dnn.blobFromImageWithParams(image, params), f"^{name} has")  # noqa: B023
        assert_same(blob, expected)
    params = dnn.Image2BlobParams(**{name: spelled_out})
    assert_same(dnn.blobFromImageWithParams(image, params), expected)
    if (name, value) != ("scalefactor", 0.5):  # The function takes that one for all channels.
        warned(lambda: dnn.blobFromImages([image] * 2, **{name: value}), "one for each channel")


def test_enough_numbers_for_a_blob_never_warn(rng):
    for channels, mean in [(1, 127.5), (3, 0), (3, (104, 0, 0)), (4, (0, 0, 0)), (5, (1, 2, 3, 0))]:
        assert cvgeom.dnn.blobFromImage(noise(rng, 9, 9, channels), 0.5, None, mean).any()


def test_a_matrix_in_the_place_of_dst(rng, cv):
    image, points = noise(rng, 20, 30), rng.random((5, 1, 2))
    camera = calls.camera_of(image)
    for function, first in (cv.undistort, image), (cv.undistortPoints, points):
        result = warned(partial(function, first, camera, calls.LENS, camera), "matrices by keyword")
        assert_same(result, function(first, camera, calls.LENS))
    warned(lambda: cv.fisheye.undistortPoints(points, camera, None, np.eye(3)), "^undistorted is")
    assert cv.resize(image, (5, 5), np.zeros((4, 4))).shape == (5, 5)


@pytest.mark.parametrize("module", [cvgeom, lazy])
def test_doubtful_options_of_a_warp(rng, module):
    image, half = noise(rng, 20, 30, 4), np.eye(2, 3) / 2
    assert warned(lambda: module.warpAffine(image, half, (9, 0)), "both sides").shape == image.shape
    assert module.warpAffine(image, half, (0, 0)).shape == image.shape
    area = partial(module.warpAffine, image, dsize=None, flags=cvgeom.INTER_AREA)
    result = warned(lambda: area(half, alpha=True), "antialias=True")
    assert_same(np.asarray(result), cvgeom.warpAffine(image, half, None, alpha=True))
    area(half), area(half, alpha=True, antialias=True), area(half * 3, alpha=True)


@pytest.mark.parametrize("module", [cvgeom, lazy])
def test_linear_light_on_four_channels_without_alpha(rng, module):
    image = noise(rng, 20, 30, 4)
    for function, arguments in [
        (module.resize, [(9, 9)]),
        (module.resize, [(9, 9)]),  # The plan is now cached.
        (module.warpAffine, [ROTATION, None]),
        (module.remap, [*np.ones((2, 3, 3)), 1]),
    ]:
        np.asarray(warned(partial(function, image, *arguments, linear_light=True), "alpha=True"))
        function(image, *arguments, linear_light=True, alpha=True)
        function(image[..., :3], *arguments, linear_light=True)


@pytest.mark.parametrize("dtype", ["float32", "float64", "int32", "int64"])
@pytest.mark.parametrize("shape", [(3, 3), (3, 1, 3), (1, 3, 3)])
def test_key_points_with_a_visibility(shape, dtype):
    points = np.array([[10, 20, 2], [30, 40, 0], [5, 6, 1]], dtype).reshape(shape)
    shift = np.array([[1, 0, 7.0], [0, 1, 9]])
    moved = warned(lambda: cvgeom.transform(points, shift), r"src\[..., :2\]")
    assert moved.reshape(3, 2).tolist() == [[24, 38], [30, 40], [12, 15]]
    cvgeom.transform(points, np.eye(2, 3)), cvgeom.transform(points, np.eye(3, 4))
    for third in 1, 35:
        points[..., 2] = third
        assert cvgeom.transform(points, shift).flat[0] == 10 + 7 * third


def test_a_lens_that_folds_inside_the_frame(cv):
    camera, size = np.array([[700, 0, 640], [0, 700, 360], [0, 0, 1.0]]), (1280, 720)
    pinhole, fisheye = (
        cv.getOptimalNewCameraMatrix,
        cv.fisheye.estimateNewCameraMatrixForUndistortRectify,
    )
    warned(lambda: pinhole(camera, [-0.2, 0, 0, 0], size, 1), "folds")
    for lens in None, [-0.1, 0, 0, 0], [-0.3, 0.1, 0, 0], [0.3, 0, 0, 0], calls.LENS:
        assert pinhole(camera, lens, size, 1)[0][0, 0] > 200
    warned(lambda: fisheye(camera, [-0.3, 0, 0, 0], size, None), "folds")
    warned(lambda: fisheye(camera * [[0.5, 1, 1], [1, 0.5, 1], [1, 1, 1]], None, size, None), "90")
    assert fisheye(camera, calls.FISHEYE, size, None)[0, 0] > 200


def test_a_fisheye_with_no_new_matrix(rng):
    image = noise(rng, 20, 30)
    undistort = partial(cvgeom.fisheye.undistortImage, image, calls.camera_of(image), None)
    assert_same(warned(undistort, "Knew=K"), undistort(Knew=np.eye(3)))
