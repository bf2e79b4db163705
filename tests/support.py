"""Provides the test images, random matrices and tolerances that all tests share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cvgeom

ROOT = Path(__file__).parent.parent
IS_WINDOWS = os.name == "nt"
DTYPES = ["uint8", "uint16", "int16", "float32", "float64"]
MORE_DTYPES = ["int8", "int32", "uint32", "float16"]
MOVED_DTYPES = ["bool", "int64", "uint64", "longdouble", "complex64", "complex128"]


def needs(thing):
    """Marks a test that cannot run on Windows, and names what Windows lacks."""
    return pytest.mark.skipif(IS_WINDOWS, reason=f"Windows has no {thing}")


def named(prefix, names):
    return {name: getattr(cvgeom, f"{prefix}_{name}") for name in names.split()}


RESIZE_MODES = named("INTER", "NEAREST LINEAR CUBIC AREA LANCZOS4 LINEAR_EXACT NEAREST_EXACT")
WARP_MODES = named("INTER", "NEAREST LINEAR CUBIC LANCZOS4")
BORDERS = named("BORDER", "CONSTANT REPLICATE REFLECT WRAP REFLECT_101 TRANSPARENT")
NUMPY_PADS = {
    "CONSTANT": "constant",
    "REPLICATE": "edge",
    "REFLECT": "symmetric",
    "WRAP": "wrap",
    "REFLECT_101": "reflect",
}


def public_functions(module):
    return [name for name in module.__all__ if name[0].islower() and name != "error"]


SUBMODULES = ("batch", "dnn", "fisheye", "ipp")


def every_function(module):
    """Returns the public functions by name, with submodules' as in "dnn.blobFromImage"."""
    places = {"": module} | {f"{name}.": getattr(module, name) for name in SUBMODULES}
    return {
        prefix + name: getattr(place, name)
        for prefix, place in places.items()
        for name in public_functions(place)
    }


def shared_functions(module, opencv):
    """Returns the names in every_function that OpenCV has too."""
    return [name for name in every_function(module) if name.partition(".")[0] in vars(opencv)]


def noise(rng, height, width, channels=1, dtype="uint8"):
    """Returns uniform noise over the whole range of an integer type, or over 0 to 1 for floats."""
    shape, dtype = (height, width) if channels == 1 else (height, width, channels), np.dtype(dtype)
    if dtype.kind in "iu":
        return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype, endpoint=True)
    return rng.random(shape) < 0.5 if dtype.kind == "b" else rng.random(shape).astype(dtype)


def picture(height, width, channels=1):
    """Returns a uint8 image like a photograph, with smooth areas, edges and a little grain."""
    rng = np.random.default_rng(0)
    y, x = np.mgrid[:height, :width, :1][:2] / max(height, width)
    x_frequency, y_frequency, phase = rng.uniform(2, 9, (3, channels))
    image = 128 + 90 * np.sin(x_frequency * x + phase) * np.cos(y_frequency * y)
    for left, top, size in rng.random((40, 3)):
        image += (np.hypot(x - left, y - top) < size / 5) * rng.uniform(-70, 70, channels)
    return rounded_to(image + rng.normal(0, 1.5, image.shape), "uint8").squeeze()


def range_of(dtype):
    return 2.0 ** (8 * dtype.itemsize) - 1 if dtype.kind in "iu" else 1.0


def differences(actual, expected):
    """Returns each pixel's largest difference over its channels."""
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    difference = np.abs(actual.astype(np.float64) - expected.astype(np.float64))
    return difference.reshape(*difference.shape[:2], -1).max(axis=2)


def tolerance(dtype, share_of_range=2e-4):
    return 1 if dtype.itemsize == 1 else share_of_range * range_of(dtype)


def assert_close(actual, expected, *, exact=False, share_of_range=2e-4, note=""):
    """Asserts docs/compatibility.md's tolerance: 1 level in 8 bits, else a share of the range."""
    worst = differences(actual, expected).max()
    assert worst <= (0 if exact else tolerance(actual.dtype, share_of_range)), f"{worst} {note}"


def assert_same(actual, expected, note=""):
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype), note
    assert np.array_equal(actual, expected, equal_nan=actual.dtype.kind in "fc"), note


def rounded_to(values, dtype):
    dtype = np.dtype(dtype)
    if dtype.kind in "iu":
        values = np.clip(np.rint(values), np.iinfo(dtype).min, np.iinfo(dtype).max)
    return values.astype(dtype)


def random_affine(rng, source_size, size):
    """Returns a matrix from result to source, with any rotation and some scale and shear.

    It maps the centre of the result to about the centre of the source.
    """
    angle, scale = rng.uniform(0, 2 * np.pi), rng.uniform(0.6, 1.5)
    linear = scale * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    linear = (linear + rng.uniform(-0.1, 0.1, (2, 2))) * min(1, max(source_size) / max(size))
    shift = np.array(source_size) / 2 - linear @ size / 2 + rng.uniform(-1, 1, 2)
    return np.column_stack([linear, shift])


def random_homography(rng, source_size, size):
    tilt = [*rng.uniform(-0.2, 0.2, 2) / max(size), 1]
    return np.vstack([random_affine(rng, source_size, size), tilt])


def positions_of(matrix, size):
    """Returns the float64 x and y maps of a matrix that goes from result to source."""
    y, x = np.mgrid[: size[1], : size[0]]
    mapped = [row[0] * x + row[1] * y + row[2] for row in matrix]
    return (
        (mapped[0], mapped[1])
        if len(mapped) == 2
        else (mapped[0] / mapped[2], mapped[1] / mapped[2])
    )


def run_python(code, *, timeout=120, **environment):
    """Runs a script in a new interpreter, which must succeed, and returns what it printed."""
    result = subprocess.run(
        [sys.executable, "-c", code],
        cwd=ROOT,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()
