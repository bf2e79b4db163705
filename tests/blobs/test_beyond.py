"""Tests the features of the blob functions that OpenCV's lack."""

import copy
import pickle
import tracemalloc
from itertools import product

import numpy as np
import pytest
from PIL import Image

import cvgeom
from cvgeom import dnn

from ..support import MORE_DTYPES, RESIZE_MODES, assert_same, noise


def step_by_step(image, param):
    """Makes one image's blob with separate calls, by the steps that docs/blobs.md gives."""
    sides, size = np.array(image.shape[1::-1]), np.array(param.size)
    ratios, channels = np.float32(size) / np.float32(sides), np.atleast_3d(image).shape[2]
    options = {"interpolation": param.interpolation, "antialias": param.antialias}
    if param.paddingmode == dnn.DNN_PMODE_CROP_CENTER:
        image = cvgeom.resize(image, None, None, *[float(ratios.max())] * 2, **options)
        left, top = (image.shape[1::-1] - size) // 2
        image = image[top : top + size[1], left : left + size[0]]
    else:
        inner = np.int64(np.float32(sides) * ratios.min()).clip(1) if param.paddingmode else size
        (left, top), (right, bottom) = (size - inner) // 2, size - inner - (size - inner) // 2
        image = cvgeom.resize(image, inner, **options)
        image = cvgeom.copyMakeBorder(image, top, bottom, left, right, 0, value=param.borderValue)
    floats = np.float32(np.atleast_3d(image))
    if param.swapRB and channels >= 3:
        floats[..., :3] = floats[..., 2::-1]
    mean, scale = (
        np.resize(np.float32(part), channels) for part in (param.mean, param.scalefactor)
    )
    blob = ((floats - mean) * scale).astype("f2" if param.ddepth == cvgeom.CV_16F else "f4")
    return blob.transpose(2, 0, 1) if param.datalayout == dnn.DNN_LAYOUT_NCHW else blob


def every_form(size, **options):
    """Yields parameters for every padding mode, layout and float depth."""
    for mode, layout, ddepth in product(range(3), (2, 4), (cvgeom.CV_32F, cvgeom.CV_16F)):
        scale = (1e-5, 2e-6, 3e-6, 4e-6) if ddepth == cvgeom.CV_16F else (0.1, 0.2, 0.3, 0.4)
        yield dnn.Image2BlobParams(
            scale, size, (5, 6, 7, 8), True, ddepth, layout, mode, (9, 0, 77), **options
        )


def assert_matches_step_by_step(images, param):
    expected = np.stack([step_by_step(image, param) for image in images])
    assert_same(dnn.blobFromImagesWithParams(images, param), expected, f"{param}")


@pytest.mark.parametrize("antialias", [False, True])
@pytest.mark.parametrize(
    "mode",
    [*RESIZE_MODES.values(), cvgeom.Nearest(), cvgeom.Cubic(-0.5), cvgeom.Lanczos(3)],
    ids=str,
)
def test_every_filter_gives_the_bits_of_resize(rng, mode, antialias):
    for dtype in ("uint8", "float32"):
        sides = [(300, 260), (31, 47), (260, 400), (130, 200)]
        images = [noise(rng, height, width, 3, dtype) for height, width in sides]
        for param in every_form((200, 130), interpolation=mode, antialias=antialias):
            assert_matches_step_by_step(images, param)


@pytest.mark.parametrize("channels", [1, 2, 3, 4, 5, 13, 513])
def test_any_channels_and_dtypes_in_one_batch(rng, channels):
    dtypes = ["uint8", "uint16", "int16", "float32", "float64", *MORE_DTYPES]
    images = [noise(rng, *rng.integers(5, 50, 2), channels, dtype) for dtype in dtypes]
    for param in every_form((23, 19)):
        assert_matches_step_by_step(images, param)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_long_batch_and_long_rows(rng, threads):
    cvgeom.setNumThreads(threads)
    for param in every_form((33, 21)):
        assert_matches_step_by_step(
            [noise(rng, *rng.integers(1, 60, 2), 3) for _ in range(49)], param
        )
    for param in every_form((2500, 9)):
        assert_matches_step_by_step(
            [noise(rng, 11, 2300, 3), noise(rng, 9, 2500, 3, "uint16")], param
        )


def test_strips(rng):
    for param in every_form((3, 400), interpolation=cvgeom.Linear(), antialias=True):
        assert_matches_step_by_step([noise(rng, 2, 900, 3), noise(rng, 9000, 1, 3)], param)


def test_a_mean_and_scale_for_each_of_many_channels():
    image, numbers = np.full((1, 1, 6), 9, np.uint8), np.arange(6)
    blob = dnn.blobFromImage(image, numbers, mean=numbers)
    assert_same(blob.ravel(), np.float32((9 - numbers) * numbers))
    assert dnn.blobFromImage(image, 2).ravel().tolist() == [18] * 6


def test_masks_and_wide_integers_are_resized_as_floats():
    for image in (np.array([[False, True]]), np.int64([[0, 1]])):
        assert dnn.blobFromImage(image, size=(4, 1)).ravel().tolist() == [0, 0.25, 0.75, 1]


def test_floats_saturate_in_a_uint8_blob():
    blob = dnn.blobFromImage(np.float32([[-3, 300, np.nan, 7.9]]), ddepth=cvgeom.CV_8U)
    assert blob.ravel().tolist() == [0, 255, 0, 7]


def test_torchvisions_preparation(rng):
    """Pillow is the oracle, since torchvision's Resize calls it for a Pillow image."""
    image, mean, std = noise(rng, 375, 500, 3), [0.485, 0.456, 0.406], [0.229, 0.224, 0.225]
    resized = Image.fromarray(image).resize((224, 224), Image.Resampling.BILINEAR)
    expected = ((np.asarray(resized) / 255 - mean) / std).transpose(2, 0, 1)
    scale, levels = 1 / (255 * np.array(std)), 255 * np.array(mean)
    blob = dnn.blobFromImage(
        image, scale, (224, 224), levels, interpolation=cvgeom.Linear(), antialias=True
    )
    np.testing.assert_allclose(blob[0], expected, atol=1.001 * scale.max())


def test_keywords_take_the_place_of_fields(rng):
    image, options = noise(rng, 30, 40), {"interpolation": cvgeom.Lanczos(3), "antialias": True}
    assert_same(
        dnn.blobFromImageWithParams(image, dnn.Image2BlobParams(size=(9, 7)), **options),
        dnn.blobFromImage(image, size=(9, 7), **options),
    )


@pytest.mark.parametrize("mode", range(3))
def test_a_buffer_is_filled_with_no_temporary_array(rng, mode):
    frame, param = noise(rng, 720, 1280, 3), dnn.Image2BlobParams(size=(640, 640), mode=mode)
    buffer = np.zeros((3, 3, 640, 640), np.float32)
    tracemalloc.start()
    dnn.blobFromImageWithParams(frame[..., ::-1], param, dst=buffer[1:2])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 640 * 360
    assert_same(buffer[1], step_by_step(frame[..., ::-1], param))
    assert not buffer[::2].any()


def test_a_crop_computes_only_what_it_keeps():
    strip = np.broadcast_to(np.uint8(7), (2, 200_000))  # Resizing all of it would take 36 GB.
    assert (dnn.blobFromImage(strip, size=(600, 600), crop=True) == 7).all()


def test_a_dst_that_does_not_fit_gets_a_warning():
    dst = np.ones((1, 1, 2, 2), np.float16)
    with pytest.warns(UserWarning, match="dst is not filled.*float16.*float32") as caught:
        assert not dnn.blobFromImage(np.zeros((2, 2)), dst=dst).any()
    assert (dst.all(), caught[0].filename) == (True, __file__)


def test_errors_say_which_image():
    good, dst = np.zeros((4, 4, 3), np.uint8), np.ones((2, 3, 4, 4), np.float32)
    for images, message in [
        ([], r"images must be .* a sequence of at least one, but it is \[\]"),
        ([good, None], r"images\[1\] .* None \(did the file load\?\)"),
        ([good, good[:0]], r"images\[1\] must have pixels"),
        ([good, good[..., 0]], r"images\[1\] has 1 and images\[0\] has 3"),
        ([good, good * 1j], r"images\[1\] must be an image of real numbers"),
    ]:
        with pytest.raises(cvgeom.error, match=message):
            dnn.blobFromImages(images, dst=dst)
        assert dst.all()


def test_wrong_fields_are_named():
    for fields, message in [
        ({"mode": 3}, r"paddingmode .*DNN_PMODE_LETTERBOX \(2\).* 3"),
        ({"datalayout": 1}, r"datalayout .*DNN_LAYOUT_NHWC \(4\).* 1"),
        ({"ddepth": cvgeom.CV_64F}, r"ddepth .*CV_16F \(7\).* 6"),
        ({"ddepth": cvgeom.CV_8U, "mean": 3}, "mean must be 0 for a blob of CV_8U"),
        ({"ddepth": cvgeom.CV_8U, "scalefactor": 3}, "scalefactor must be 1 for a blob of CV_8U"),
        ({"size": (0, 3)}, r"size must be .* \(0, 3\)"),
        ({"size": (1 << 26, 1 << 26)}, "not enough memory"),
        ({"mean": range(5)}, "mean must be a number, or up to 4 numbers"),
        ({"mode": 2, "borderValue": range(5)}, "borderValue must be"),
        ({"mean": "nonsense"}, "Image2BlobParams: mean must be .*'nonsense'"),
    ]:
        with pytest.raises(cvgeom.error, match=message):
            dnn.blobFromImageWithParams(np.ones((2, 2)), dnn.Image2BlobParams(**fields))
    with pytest.raises(AttributeError, match=r"has no 'paddingMode', but .*paddingmode"):
        dnn.Image2BlobParams().paddingMode = 2


def test_params_can_be_copied_pickled_and_shown():
    param = dnn.Image2BlobParams(2, (3, 4), mode=1, interpolation=cvgeom.Lanczos(3), antialias=True)
    copies = [pickle.loads(pickle.dumps(param, protocol)) for protocol in range(6)]
    copies += [copy.copy(param), eval(repr(param), vars(dnn) | {"Lanczos": cvgeom.Lanczos})]
    assert [vars(each) for each in copies] == [vars(param)] * 8


def test_boxes():
    param = dnn.Image2BlobParams(size=(640, 640))
    assert param.blobRectToImageRect((1, 2, 3, 4), (640, 640)) == (1, 2, 3, 4)
    assert param.blobRectToImageRect((1.5, 2, 1e300, 4), (1280, 640)) == (3, 2, 2**31 - 1, 4)
    assert dnn.Image2BlobParams().blobRectToImageRect((1, 2, 3, 4), (9, 9)) == (1, 2, 3, 4)
    for box, size in [((1, 2, 3), (9, 9)), ((np.nan,) * 4, (9, 9)), ((1, 2, 3, 4), (0, 0))]:
        with pytest.raises(cvgeom.error, match=r"(rBlob|size) must be"):
            param.blobRectToImageRect(box, size)


@pytest.mark.parametrize("mode", [1, 2, cvgeom.Lanczos(8)], ids=str)
def test_a_crop_of_a_very_long_image_is_that_of_its_middle(rng, mode):
    long = noise(rng, 2, 800_000)
    for image, middle in (long, long[:, 399_950:-399_950]), (long.T, long.T[399_950:-399_950]):
        actual, expected = (
            cvgeom.dnn.blobFromImage(each, 1, (224, 224), crop=True, interpolation=mode)
            for each in (image, middle)
        )
        assert np.abs(actual - expected).max() <= 1
