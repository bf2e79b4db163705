"""Everyday calls take their fast paths. One that misses gives the same bits, only more slowly."""

import sys
import tracemalloc
from functools import cache, partial
from itertools import product
from operator import attrgetter

import numpy as np
import pytest

import cvgeom
import cvgeom.v4
from cvgeom._simd import choice

from .calls import INVERSE
from .support import noise, positions_of

SIZE = (320, 240)
TURN = np.array([[0.96, -0.21, 90.3], [0.21, 0.96, 30.1]])  # The result lies inside the source.
TILT = np.vstack([TURN, [1e-4, -2e-4, 1]])


@cache
def maps_of(form):
    return cvgeom.convertMaps(*np.float32(positions_of(TILT, SIZE)), form)


def _resize(size, mode, **options):
    return lambda cv, a: partial(cv.resize, a, size, interpolation=mode, **options)


def _warp(matrix, mode, size=SIZE, **options):
    name, flags = "warpAffine" if len(matrix) == 2 else "warpPerspective", mode | INVERSE
    return lambda cv, a: partial(getattr(cv, name), a, matrix, size, flags=flags, **options)


def _remap(form, mode):
    return lambda cv, a: partial(cv.remap, a, *maps_of(form), mode)


# Each of these takes a module and an image, and returns the call, ready to be made.
PLAIN = {
    **{
        f"resize {mode} to {size}": _resize(size, mode)
        for mode in (1, 2, 3, 4)
        for size in [(224, 224), (256, 192), (700, 500)]
    },
    "antialiased resize": _resize((100, 80), 2, antialias=True),
    **{f"turn {mode}": _warp(TURN, mode) for mode in (0, 1, 2, 4)},
    **{f"tilt {mode}": _warp(TILT, mode) for mode in (0, 1, 2)},
    "zoom": _warp(TURN * [[1, 0, 1], [0, 1, 1]], 1),
    "antialiased turn": _warp(TURN * [2, 2, 1], 1, (128, 96), antialias=True),
    "antialiased squeeze": _warp(TURN * [1, 4, 1.5], 2, (128, 64), antialias=True),
    **{f"remap {form} {mode}": _remap(form, mode) for form in (5, 35) for mode in (1, 2)},
    "pyrDown": lambda cv, a: partial(cv.pyrDown, a),
    "pyrUp": lambda cv, a: partial(cv.pyrUp, a),
    "getRectSubPix": lambda cv, a: partial(cv.getRectSubPix, a, SIZE, (200.3, 150.6)),
}
WITH_OPTIONS = {
    "nodata, linear": _resize(SIZE, 1, nodata=0),
    "nodata, area": _resize(SIZE, 3, nodata=0),
    "nodata, turn": _warp(TURN, 1, nodata=0),
    "light": _resize(SIZE, 2, linear_light=True),
}
PIXELS = [("uint8", 1), ("uint8", 3), ("uint8", 4), ("uint16", 1), ("float32", 1), ("float32", 3)]


def assert_mostly_simd(call, note):
    choice.choose("none")
    everything = choice.scalar_work_of(call)
    assert everything
    for instruction_set in choice.supported()[1:]:
        choice.choose(instruction_set)
        assert choice.scalar_work_of(call) < everything / 10, (note, instruction_set)


@pytest.mark.filterwarnings("ignore::cvgeom.UsageWarning")
@pytest.mark.parametrize("name", PLAIN | WITH_OPTIONS)
def test_little_is_left_to_the_scalar_loops(rng, cv, name):
    cvgeom.setNumThreads(1)
    for dtype, channels in PIXELS:
        call = (PLAIN | WITH_OPTIONS)[name](cv, noise(rng, 384, 512, channels, dtype))
        assert_mostly_simd(call, (dtype, channels))


@pytest.mark.parametrize("mode", [1, 2, 4])
def test_warps_of_large_pixels_have_simd_kernels(rng, mode):
    cvgeom.setNumThreads(1)
    pixels = [("float64", 1), ("float64", 3), ("uint16", 8), ("int16", 5), ("float32", 13)]
    for dtype, channels in pixels + [("uint8", 16)] * (mode == 1):
        assert_mostly_simd(_warp(TURN, mode)(cvgeom, noise(rng, 384, 512, channels, dtype)), dtype)


@pytest.mark.parametrize("dtype", ["uint8", "uint16"])
def test_a_halving_leaves_no_end_of_a_row_to_the_scalar_loop(rng, dtype):
    for width, channels, name in product(range(32, 50), (1, 3, 4), choice.supported()[1:]):
        choice.choose(name)
        image = noise(rng, 4, 2 * width, channels, dtype)
        assert not choice.scalar_work_of(partial(cvgeom.resize, image, (width, 2)))


def python_functions_in(call):
    names = []
    sys.setprofile(lambda frame, event, _: event == "call" and names.append(frame.f_code.co_name))
    try:
        call()
    finally:
        sys.setprofile(None)
    return names


def temporary_bytes_of(call):
    tracemalloc.start()
    try:
        result = call()
        return tracemalloc.get_traced_memory()[1] - result.nbytes
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", [name for name in PLAIN if "antialiased" not in name])
def test_a_usual_call_runs_no_python_and_copies_no_source(rng, cv, name):
    for dtype, channels in PIXELS:
        crop = noise(rng, 400, 600, channels, dtype)[9:393, 40:552]
        call = PLAIN[name](cv, crop)
        call()  # The first call may fill a cache.
        assert not python_functions_in(call)
        assert temporary_bytes_of(call) < crop.nbytes / 2


@pytest.mark.parametrize("name", [name for name in PLAIN if name.startswith("resize")])
def test_a_resize_reads_a_view_by_shuffles_and_copies_none_of_it(rng, name):
    cvgeom.setNumThreads(1)
    rgba = noise(rng, 768, 1024, 4)
    for view in (rgba[..., :3], rgba[:, ::-1], rgba[::2, ::2], rgba[..., 1]):
        call = PLAIN[name](cvgeom, view)
        call()
        assert not python_functions_in(call)
        assert temporary_bytes_of(call) < view.nbytes / 2
        assert_mostly_simd(call, view.strides)


TINY, POINTS = np.ones((9, 12, 3), np.uint8), np.ones((5, 1, 2), np.float32)
CAMERA = np.array([[50.0, 0, 32], [0, 50, 24], [0, 0, 1]])
COEFFICIENTS = np.array([-0.1, 0.01, 0, 0])
# Each entry has a function's name and its arguments. In Python, each would take microseconds more.
HELPERS = [
    ("borderInterpolate", -3, 5, cvgeom.BORDER_WRAP),
    ("convertMaps", POINTS, None, cvgeom.CV_32FC1),
    ("remap", TINY, POINTS, None, 1),
    ("initUndistortRectifyMap", CAMERA, COEFFICIENTS, np.eye(3), CAMERA, (8, 6), cvgeom.CV_32FC1),
    ("fisheye.initUndistortRectifyMap", CAMERA, COEFFICIENTS, np.eye(3), CAMERA, (8, 6), 0),
    ("undistortPoints", POINTS, CAMERA.view(np.matrix), COEFFICIENTS.view(np.matrix)),
    ("getOptimalNewCameraMatrix", CAMERA, COEFFICIENTS, (64, 48), 0.5),
    ("getDefaultNewCameraMatrix", CAMERA, (64, 48), True),
    ("warpPolar", TINY, (8, 6), (4, 4), 5, cvgeom.WARP_INVERSE_MAP),
    ("dnn.blobFromImage", TINY, 0.5, (8, 6), (1, 2, 3), True),
    ("flipND", TINY, 1),
    ("transposeND", TINY, [1, 0]),
    ("transpose", TINY[..., ::-1]),
    ("transform", POINTS, TURN.view(np.matrix)),
    ("warpAffine", TINY[:, ::2], TURN.view(np.matrix), (4, 4)),
]


@pytest.mark.parametrize("helper", HELPERS, ids=lambda helper: helper[0])
def test_a_helper_runs_no_python(cv, helper):
    call = partial(attrgetter(helper[0])(cv), *helper[1:])
    call()
    assert not python_functions_in(call)
