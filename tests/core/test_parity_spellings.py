"""Whatever form of an argument OpenCV accepts with a usable result, cvgeom accepts too."""

import array
import copy
import enum
import inspect
import re
from collections import deque
from itertools import permutations, product
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

from ..oracle import IS_V4, both, opencv, ours
from ..support import assert_same, every_function, noise, shared_functions

IMAGE = noise(np.random.default_rng(0), 6, 8, 3) // 2
PLANE = np.float32(IMAGE[..., 0] // 20)
SHIFT = np.array([[1.0, 0, 1], [0, 1, 1], [0, 0, 1]])
CAMERA, LENS = np.array([[9.0, 0, 4], [0, 9, 3], [0, 0, 1]]), np.array([0.125, 0, 0, 0])
POINTS, SQUARE = (
    np.float32([[[1, 2]], [[3, 1]], [[0, 5]]]),
    np.float32([(0, 0), (1, 0), (1, 1), (0, 1)]),
)
WARP = {"dsize": (5, 4), "flags": 1, "borderMode": 0, "borderValue": (9, 8, 7)}
WARP |= {} if IS_V4 else {"hint": 1}
LENSED = {"cameraMatrix": CAMERA, "distCoeffs": LENS}
POLAR = {"src": IMAGE, "center": (4.0, 3.0), "flags": 9, "dst": np.zeros_like(IMAGE)}
SEARCH = {"src": POINTS, **LENSED, "R": np.eye(3), "P": CAMERA}
FISHEYE = {"K": CAMERA, "D": LENS}
BLOB = {"scalefactor": 2.0, "size": (5, 4), "mean": (9, 8, 7), "swapRB": True, "crop": True}
BLOB |= {"ddepth": 5} | ({} if IS_V4 else {"interpolation": 1})
CALLS = {
    "borderInterpolate": {"p": 7, "len": 3, "borderType": 1},
    "convertMaps": {"map1": PLANE, "map2": PLANE + 1, "dstmap1type": 5, "nninterpolation": False},
    "copyMakeBorder": {
        "src": IMAGE,
        "top": 1,
        "bottom": 2,
        "left": 1,
        "right": 0,
        "borderType": 0,
        "value": (9, 8, 7),
    },
    "dnn.blobFromImage": {"image": IMAGE, **BLOB},
    "dnn.blobFromImages": {"images": np.stack([IMAGE, IMAGE]), **BLOB},
    "dnn.blobFromImageWithParams": {"image": IMAGE},
    "dnn.blobFromImagesWithParams": {"images": np.stack([PLANE, PLANE])},
    "fisheye.distortPoints": {"undistorted": POINTS, **FISHEYE, "alpha": 1.0},
    "fisheye.estimateNewCameraMatrixForUndistortRectify": {
        **FISHEYE,
        "image_size": (8, 6),
        "R": np.eye(3),
        "balance": 1.0,
        "new_size": (9, 7),
        "fov_scale": 2.0,
    },
    "fisheye.initUndistortRectifyMap": {
        **FISHEYE,
        "R": np.eye(3),
        "P": CAMERA,
        "size": (8, 6),
        "m1type": 5,
    },
    "fisheye.undistortImage": {"distorted": IMAGE, **FISHEYE, "Knew": CAMERA, "new_size": (5, 4)},
    "fisheye.undistortPoints": {
        "distorted": POINTS,
        **FISHEYE,
        "R": np.eye(3),
        "P": CAMERA,
        "criteria": (3, 9, 1.0),
    },
    "flip": {"src": IMAGE, "flipCode": 1},
    "flipND": {"src": PLANE, "axis": 1},
    "getAffineTransform": {"src": SQUARE[:3], "dst": 2 * SQUARE[1:]},
    "getDefaultNewCameraMatrix": {
        "cameraMatrix": CAMERA,
        "imgsize": (8, 6),
        "centerPrincipalPoint": True,
    },
    "getOptimalNewCameraMatrix": {
        **LENSED,
        "imageSize": (8, 6),
        "alpha": 1.0,
        "newImgSize": (9, 7),
        "centerPrincipalPoint": False,
    },
    "getPerspectiveTransform": {"src": SQUARE, "dst": 2 * SQUARE, "solveMethod": 1},
    "getRectSubPix": {"image": IMAGE, "patchSize": (3, 2), "center": (4.0, 3.0), "patchType": 5},
    "getRotationMatrix2D": {"center": (4.0, 3.0), "angle": 30.0, "scale": 2.0},
    "initUndistortRectifyMap": {
        **LENSED,
        "R": np.eye(3),
        "newCameraMatrix": CAMERA,
        "size": (8, 6),
        "m1type": 5,
    },
    "invertAffineTransform": {"M": SHIFT[:2]},
    "perspectiveTransform": {"src": POINTS, "m": SHIFT},
    "pyrDown": {"src": IMAGE, "dstsize": (4, 3), "borderType": 1},
    "pyrUp": {"src": IMAGE, "dstsize": (16, 12), "borderType": 4},
    "remap": {
        "src": IMAGE,
        "map1": PLANE,
        "map2": PLANE + 1,
        "interpolation": 1,
        "borderMode": 0,
        "borderValue": (9, 8, 7),
    },
    "resize": {"src": IMAGE, "dsize": (5, 4), "fx": 2.0, "fy": 2.0, "interpolation": 1},
    "rotate": {"src": IMAGE, "rotateCode": 1},
    "transform": {"src": PLANE, "m": np.array([[2.0, 1]])},
    "transpose": {"src": IMAGE},
    "transposeND": {"src": PLANE, "order": (1, 0)},
    "undistort": {"src": IMAGE, **LENSED, "newCameraMatrix": CAMERA},
    "undistortImagePoints": {"src": POINTS, **LENSED, "arg1" if IS_V4 else "criteria": (3, 9, 0.0)},
    "undistortPoints": SEARCH | ({} if IS_V4 else {"criteria": (3, 9, 0.0)}),
    "warpAffine": {"src": IMAGE, "M": SHIFT[:2], **WARP},
    "warpPerspective": {"src": IMAGE, "M": SHIFT, **WARP},
    "warpPolar": {**POLAR, "dsize": (5, 4), "maxRadius": 3.0},
}
if IS_V4:
    CALLS["undistortPointsIter"] = SEARCH | {"criteria": (3, 9, 0.0)}
    CALLS["linearPolar"], CALLS["logPolar"] = POLAR | {"maxRadius": 3.0}, POLAR | {"M": 5.0}


def numbers_like(value):
    yield from (None, int(value), float(value), bool(value), np.bool_(value))
    yield enum.IntEnum("Flag", {"NAME": int(value)}).NAME
    for dtype in ("u1", "i2", "i4", "i8", "u8", "f2", "f4", "f8"):
        yield from (np.dtype(dtype).type(value), np.array(value, dtype), np.array([value], dtype))


def tuples_like(value):
    integers = [int(part) for part in value]
    yield from (None, (), value[0], value[:1], list(value), deque(value), bytes(integers))
    yield from (bytearray(integers), array.array("i", integers), range(1, 1 + len(value)))
    for dtype in ("u1", "i4", "i8", "f4", "f8"):
        yield from (np.array(value, dtype), np.array([value], dtype), np.array([value], dtype).T)
    for part in numbers_like(value[-1]):
        yield (*value[:-1], part)


def arrays_like(value):
    """Yields the same numbers in other containers, layouts and dtypes."""
    yield from (None, value.tolist(), np.asfortranarray(value), value[..., None][..., :1])
    if value.ndim < 3:
        yield from (opencv.Mat(value), np.atleast_2d(value).view(np.matrix))
    for dtype in ("?", "u1", "i1", "u2", "i2", "u4", "i4", "i8", "u8", "f2", "f4", "f8"):
        yield value.astype(dtype)


def vectors_like(value):
    flat = value.ravel()
    yield from (flat, tuple(flat.tolist()), flat[None], flat[:, None])


def points_like(value):
    pairs = value.reshape(-1, 2)
    yield from (pairs, pairs[None], pairs[:, None], pairs[..., None], pairs.T, pairs.T[..., None])
    yield from (pairs[:0], pairs[:0, None], *vectors_like(pairs[0]))


def spellings_of(name, parameter, value):
    """Returns the other forms in which an argument might be passed.

    No matrix or map has the wrong size, since OpenCV reads past the end of one and may crash.
    """
    if not isinstance(value, np.ndarray):
        return tuples_like(value) if isinstance(value, tuple) else numbers_like(value)
    spellings = [each for each in arrays_like(value) if np.ndim(each) <= max(value.ndim, 3)]
    if parameter in ("distCoeffs", "D"):
        return [*spellings, *vectors_like(value), value[None, None], 0, 0.25, (), value[:0]]
    if (name, parameter) == ("transform", "m"):
        return [*spellings, *vectors_like(value), 0.25, np.array(2.0)]
    spellings = spellings if parameter in ("R", "P", "newCameraMatrix", "Knew") else spellings[1:]
    if parameter not in ("src", "dst", "image", "distorted", "undistorted"):
        return spellings
    if value.shape[-1] == 2:
        return [*spellings, *points_like(value)]
    empties = [] if name == "getRectSubPix" else [value[:0], value[:, :0]]
    return [*spellings, *vectors_like(value[0, :2]), *empties, value[..., :1]]


def answer_of_opencv(name, arguments):
    """Returns OpenCV's first result, or None if it refuses or gives no finite array."""
    try:
        answer = attrgetter(name)(opencv)(**copy.deepcopy(arguments))
    except (opencv.error, TypeError, SystemError):
        return None
    first = answer[0] if isinstance(answer, tuple) else answer
    return None if first is None or not np.isfinite(first).all() else np.asarray(first)


def is_different_on_purpose(name, parameter, value):
    has_none = value is None or (isinstance(value, tuple) and any(part is None for part in value))
    is_bool_image = parameter == "src" and getattr(value, "dtype", None) == np.bool_
    is_no_size = parameter in ("len", "imageSize", "image_size") and has_none
    is_no_distance = parameter == "criteria" and has_none  # Both modules follow 5.1 here.
    # OpenCV's fisheye reads any D as floats, even past its end, and writes no maps for a type of 0.
    is_misread = parameter == "D" and np.asarray(value).dtype.char not in "fd"
    is_unwritten = name.startswith("fisheye") and parameter == "m1type" and not value
    if is_misread or is_unwritten or (parameter == "image" and not np.size(value)):
        return True
    return is_no_size or (IS_V4 and is_no_distance) or (name == "transform" and is_bool_image)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", CALLS)
def test_every_spelling(name):
    good, faults = CALLS[name], []
    assert answer_of_opencv(name, good) is not None
    for parameter in good.keys() - ({"dst"} if "Polar" in name else set()):
        for value in spellings_of(name, parameter, good[parameter]):
            arguments = good | {parameter: value}
            if is_different_on_purpose(name, parameter, value):
                continue
            expected = answer_of_opencv(name, arguments)
            if expected is None:
                continue
            try:
                answer = attrgetter(name)(ours)(**copy.deepcopy(arguments))
                actual = np.asarray(answer[0] if isinstance(answer, tuple) else answer)
                assert actual.shape == expected.shape, f"{actual.shape} for {expected.shape}"
                limit = 1 if expected.dtype.kind in "iu" else 1e-3
                assert np.allclose(np.float64(actual), expected, 1e-3, limit), "other values"
            except (ours.error, AssertionError) as fault:
                faults.append(f"{parameter}={value!r}: {fault}")
    assert not faults


def test_every_function_and_overload_of_opencvs_stubs_is_covered():
    functions = every_function(ours)
    shared = set(shared_functions(ours, opencv))
    settings = {name for name in shared if re.search("Threads|Optimized|Build|IPP", name)}
    assert set(CALLS) == shared - settings
    for name in shared:
        submodule, _, short_name = name.rpartition(".")
        stubs = Path(opencv.__file__).parent.joinpath(submodule, "__init__.pyi").read_text()
        overloads = re.findall(rf"^def {short_name}\((.*)\) ->", stubs, re.MULTILINE)
        assert overloads
        for overload in overloads:
            theirs = re.findall(r"(\w+): ", overload)
            inspect.signature(functions[name]).bind(**dict.fromkeys(theirs))


@pytest.mark.parametrize("shape", [(4, 6), (4, 6, 1), (2, 3, 4, 5), (2, 1, 3, 1, 2)])
def test_transpose_nd(rng, shape):
    volume = rng.random(shape)
    for order in permutations(range(2 if len(shape) < 4 else len(shape))):
        actual, expected = both("transposeND", volume, order)
        assert_same(actual, expected)
        assert actual.flags.c_contiguous
        assert not np.shares_memory(actual, volume)


def test_transpose_with_an_order(rng):
    """Only OpenCV 5.1 has this overload. It leaves an image's channels in the last axis."""
    for module in {ours, ours if IS_V4 else opencv}:
        for order in ([1, 0], range(1, -1, -1), np.array([1, 0]), (1, 0)):
            assert_same(module.transpose(IMAGE, order), IMAGE.swapaxes(0, 1))
        assert_same(module.transpose(IMAGE, [0, 1]), IMAGE)
        assert_same(module.transpose(IMAGE, order=(0, 1)), IMAGE)
        volume, dst = rng.random((2, 3, 4, 5)), np.empty((2, 5, 3, 4))
        assert module.transpose(volume, [0, 3, 1, 2], dst) is dst
        assert module.transpose(volume, (0, 3, 1, 2), dst=dst) is dst
        assert_same(dst, volume.transpose(0, 3, 1, 2))
    assert_same(ours.transpose(IMAGE, (2, 0, 1)), IMAGE.transpose(2, 0, 1))


@pytest.mark.parametrize("shape", [(0, 5), (5, 0, 3), (0, 0)])
def test_a_constant_border_around_nothing(shape):
    arguments = np.zeros(shape, np.uint16), 1, 2, 3, 4, ours.BORDER_CONSTANT
    if IS_V4:
        assert_same(*both("copyMakeBorder", *arguments, value=(7, 8, 9)))
        return
    for module in (ours, opencv):
        with pytest.raises(opencv.error):
            module.copyMakeBorder(*arguments)


@pytest.mark.parametrize("dtype", ["int32", "int64", "uint64"])
def test_exact_linear_on_wide_integers(rng, dtype):
    labels = rng.integers(0, 1000, (12, 20, 3)).astype(dtype)
    for size in [(40, 24), (10, 48), (5, 3)]:
        expected = opencv.resize(np.int32(labels), size, interpolation=ours.INTER_LINEAR_EXACT)
        actual = ours.resize(labels, size, interpolation=ours.INTER_LINEAR_EXACT)
        assert_same(actual, expected.astype(dtype))
    limits = np.iinfo(dtype)
    for extreme in (limits.min, limits.max):
        flat = np.full((3, 3), extreme, dtype)
        assert (ours.resize(flat, (6, 6), interpolation=ours.INTER_LINEAR_EXACT) == extreme).all()


def test_nan_as_the_colour_of_integers():
    for dtype, value in product(["uint8", "int16", "uint16"], [np.nan, (np.nan, 5)]):
        assert_same(*both("copyMakeBorder", IMAGE.astype(dtype), 1, 0, 0, 0, 0, value=value))
