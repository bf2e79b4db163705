"""Compares the blob functions with OpenCV's."""

import pickle
from itertools import product

import numpy as np
import pytest

from ..oracle import IS_V4, opencv, ours
from ..support import assert_same, noise, run_python

PLANAR, CHANNELS_LAST = ours.dnn.DNN_LAYOUT_NCHW, ours.dnn.DNN_LAYOUT_NHWC
FIELDS = [
    name for name in dir(opencv.dnn.Image2BlobParams) if name[0] != "_" and "Rect" not in name
]


def side(rng):
    return int(rng.choice([rng.integers(8, 40), rng.integers(40, 200), 64, 128]))


def random_arguments(rng, mode, layout, ddepth, channels):
    scale, mean = tuple(rng.uniform(0, 0.1, 4)), tuple(rng.uniform(0, 200, 4))
    if ddepth == ours.CV_8U:
        scale, mean = (1, 1, 1, 1), 0
    swaps = bool(rng.integers(2)) and (channels == 3 or layout == PLANAR)
    size = (side(rng) + 25, side(rng) + 25)
    return scale, size, mean, swaps, ddepth, layout, mode, tuple(rng.uniform(-20, 280, 4))


def by_params(images, *arguments):
    """Returns our blob and OpenCV's.

    Each side gets copies, since OpenCV writes into a float image when the layout is NHWC.
    """
    return [
        dnn.blobFromImagesWithParams(
            [each.copy() for each in images], dnn.Image2BlobParams(*arguments)
        )
        for dnn in (ours.dnn, opencv.dnn)
    ]


@pytest.mark.parametrize("ddepth", [ours.CV_32F, ours.CV_8U])
@pytest.mark.parametrize("layout", [PLANAR, CHANNELS_LAST])
@pytest.mark.parametrize("mode", range(3))
def test_uint8_is_opencvs_to_the_bit(rng, mode, layout, ddepth):
    for channels in [1, 3, 4] * 25:
        images = [noise(rng, side(rng), side(rng), channels) for _ in range(rng.integers(1, 4))]
        arguments = random_arguments(rng, mode, layout, ddepth, channels)
        assert_same(*by_params(images, *arguments), f"{[a.shape for a in images]} {arguments}")


@pytest.mark.parametrize("mode", range(3))
def test_frames_of_the_usual_sizes(rng, mode):
    frames = [
        noise(rng, *sides, 3) for sides in [(720, 1280), (1080, 1920), (448, 448), (500, 375)]
    ]
    for size in [(224, 224), (640, 640), (416, 256), None]:
        assert_same(*by_params(frames, (1 / 255,) * 3, size, 0, True, 5, PLANAR, mode, (114,) * 3))


@pytest.mark.parametrize(
    ("dtype", "layout"),
    [("float32", CHANNELS_LAST), *product(["float32", "float64", "uint16", "int16"], [PLANAR])],
)
def test_other_dtypes_are_within_the_resizes_tolerance(rng, dtype, layout):
    for mode, channels in product([0, 1, 2] * 4, (1, 3, 4)):
        image = noise(rng, side(rng), side(rng), channels, dtype)
        arguments = random_arguments(rng, mode, layout, ours.CV_32F, channels)
        span = 1 if image.dtype.kind == "f" else 65535
        np.testing.assert_allclose(*by_params([image], *arguments), atol=2e-4 * span * 0.1)


def test_floats_are_truncated_in_a_uint8_blob(rng):
    image = noise(rng, 9, 11, 3, "float32") * 255
    assert_same(*(dnn.blobFromImage(image, ddepth=ours.CV_8U) for dnn in (ours.dnn, opencv.dnn)))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"scalefactor": 1 / 255, "size": (31, 20), "swapRB": True},
        {"mean": 127.5, "size": (20, 31), "crop": True},
        {"mean": (104, 117), "scalefactor": 0},
        *(
            {"size": (31, 20), "crop": True, "interpolation": flag}
            for flag in (0, 5, 6)
            if not IS_V4
        ),
    ],
    ids=str,
)
def test_plain_arguments(rng, options):
    for channels in (1, 3, 4):
        images = [noise(rng, 40, 50, channels), noise(rng, 23, 17, channels)]
        for name, given in [("blobFromImage", images[0]), ("blobFromImages", images)]:
            assert_same(*(getattr(cv.dnn, name)(given, **options) for cv in (ours, opencv)))


def test_every_overload_takes_either_kind_of_params(rng):
    image = noise(rng, 9, 12, 3)
    expected = opencv.dnn.blobFromImageWithParams(image, opencv.dnn.Image2BlobParams(2, (5, 4)))
    forms = [
        (ours.dnn.blobFromImageWithParams, image),
        (ours.dnn.blobFromImagesWithParams, [image]),
    ]
    for (function, given), dnn in product(forms, (ours.dnn, opencv.dnn)):
        param, blob = dnn.Image2BlobParams(2, (5, 4)), np.ones_like(expected)
        assert_same(function(given, param), expected)
        assert_same(function(given, param=param), expected)
        assert_same(function(given, None, param), expected)
        assert_same(function(given, blob[0], param), expected)
        assert function(given, blob, param) is blob
        assert_same(blob, expected)


def test_fields_read_back_as_opencvs():
    values = {"scalefactor": 2, "size": np.array([3, 4]), "mean": [1, 2], "swapRB": 1}
    values |= {"paddingmode": np.int8(2), "borderValue": np.array([1.5, 2, 3]), "ddepth": None}
    for arguments in [(), (2,), ((1, 2, 3), (4, 5), (6, 7), True, 0, 4, 2, (9, 8))]:
        pair = [cv.dnn.Image2BlobParams(*arguments) for cv in (ours, opencv)]
        for name, value in values.items():
            actual, expected = ([repr(getattr(param, field)) for field in FIELDS] for param in pair)
            assert actual == expected
            for param in pair:
                setattr(param, name, value)


def test_constants():
    for mine, theirs in [(ours.dnn, opencv.dnn), (ours, opencv)]:
        names = [name for name in dir(theirs) if "_LAYOUT_" in name or "_PMODE_" in name]
        assert {name: vars(mine)[name] for name in names} == {n: getattr(theirs, n) for n in names}


@pytest.mark.parametrize("mode", range(3))
def test_boxes_go_back_as_opencvs_do(rng, mode):
    for number in range(400):
        size, blob_size = rng.integers(60, 2000, (2, 2)).tolist()
        if number % 2:
            size, blob_size = [(1280, 720), (1920, 1080), (500, 375)][number % 3], (640, 640)
        boxes = rng.integers(-100, 2000, (9, 4))
        pair = [cv.dnn.Image2BlobParams(1, blob_size, mode=mode) for cv in (ours, opencv)]
        assert_same(*(param.blobRectsToImageRects(boxes, size) for param in pair))
        actual, expected = (param.blobRectToImageRect(boxes[0], size) for param in pair)
        assert repr(actual) == repr(expected)
    assert [param.blobRectsToImageRects([], size) for param in pair] == [(), ()]


def test_other_names_are_opencvs():
    assert ours.dnn.readNet is opencv.dnn.readNet
    assert ours.dnn.DNN_TARGET_CPU == opencv.dnn.DNN_TARGET_CPU
    assert ours.fisheye.calibrate is opencv.fisheye.calibrate
    with pytest.raises(AttributeError, match=rf"'{ours.__name__}.dnn' .* nor has OpenCV"):
        _ = ours.dnn.nonsense
    run_python(f"""
from {ours.__name__}.dnn import NMSBoxes, blobFromImage
import {ours.__name__}.fisheye as fisheye
assert blobFromImage.__module__ == "{ours.__name__}.dnn"
assert fisheye.__name__ == "{ours.__name__}.fisheye"
""")


def test_without_opencv():
    code = f"""
import sys
sys.modules["cv2"] = None
import {ours.__name__} as cv2
param = cv2.dnn_Image2BlobParams(size=(2, 3), datalayout=cv2.dnn.DNN_LAYOUT_NHWC)
print(cv2.dnn.blobFromImageWithParams([[1.0]], param).shape)
try: cv2.dnn.readNet
except AttributeError as failure: print(failure)
"""
    shape, message = run_python(code).splitlines()
    assert shape == "(1, 3, 2, 1)"
    assert "pip install opencv-python-headless" in message


def test_standing_in_for_cv2():
    code = f"""
import sys, {ours.__name__} as ours
sys.modules["cv2"] = ours
import cv2.fisheye
from cv2.dnn import blobFromImage
print(blobFromImage([[7]]).item(), [name for name in sys.modules if name.startswith("cv2._")])
"""
    assert run_python(code) == "7.0 []"


def test_a_umat_still_goes_to_opencv(rng):
    image, param = noise(rng, 9, 12, 3), ours.dnn.Image2BlobParams(size=(5, 4), mean=9)
    expected, umat = ours.dnn.blobFromImageWithParams(image, param), opencv.UMat(image)
    assert_same(ours.dnn.blobFromImage(umat, size=(5, 4), mean=9), expected)
    assert_same(ours.dnn.blobFromImageWithParams(umat, param), expected)
    with ours.patch():
        assert_same(opencv.dnn.blobFromImages([umat], size=(5, 4), mean=9), expected)


def test_a_patch_reaches_the_submodules(rng):
    image, before = noise(rng, 9, 12, 2), [dict(vars(opencv.dnn)), dict(vars(opencv.fisheye))]
    with ours.patch():
        blob = pickle.loads(pickle.dumps(opencv.dnn.blobFromImageWithParams))
        # OpenCV refuses this.
        assert blob(image, opencv.dnn.Image2BlobParams()).shape == (1, 2, 9, 12)
        assert opencv.fisheye.undistortPoints([[0, 0]], np.eye(3), None).tolist() == [[0, 0]]
    assert [vars(opencv.dnn), vars(opencv.fisheye)] == before
