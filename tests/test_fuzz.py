"""Any call gives either the bits of the scalar loops on contiguous copies, or cvgeom.error.

CVGEOM_FUZZ_CALLS sets how many calls are tried in all. `make fuzz` asks for a million.
"""

import os
import warnings
from functools import partial
from operator import attrgetter

import numpy as np
import pytest
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

import cvgeom
import cvgeom.v4
from cvgeom import Cubic, Lanczos, Linear, Majority, Nearest
from cvgeom._simd import choice

from .layouts import LAYOUTS, guarded
from .support import DTYPES, MORE_DTYPES, MOVED_DTYPES, assert_same, noise

SHARDS = 8
CALLS_PER_EXAMPLE = 20  # Drawing costs more than calling, so each draw is tried on several arrays.
EXAMPLES = int(os.environ.get("CVGEOM_FUZZ_CALLS", 24_000)) // SHARDS // CALLS_PER_EXAMPLE

EXTREME_VALUES = [
    np.nan,
    np.inf,
    -np.inf,
    1e300,
    -1e30,
    2.0**31,
    -(2.0**27),
    2.0**27 - 1,
    32768.5,
    1e-310,
]
JUNK = [None, "x", -1, 99, 2**70, 1.5, (), (1, 2, 3), [[]], {}, 1j, True, object, np.zeros((2, 2))]
AXES = [-1, -1, -3, -3, None]

number = st.one_of(
    st.floats(-3, 3), st.floats(-80, 80), st.integers(-2, 2), st.sampled_from(EXTREME_VALUES)
)
side = st.one_of(st.integers(1, 70), st.integers(-1, 20))
short, long = st.integers(1, 9), st.sampled_from([255, 256, 257, 300])
size = st.one_of(*[st.tuples(side, side)] * 3, st.tuples(long, short), st.tuples(short, long))
point = st.tuples(number, number)
border = st.integers(0, 5)
colour = st.one_of(st.none(), number, st.tuples(number, number, number))
filters = [Nearest(), Nearest("up"), Linear(), Cubic(-0.5), Cubic(4), *map(Lanczos, (2, 3, 5, 8))]
filters += [Majority(), Majority("together"), Majority(smooth=True)]
mode = st.one_of(st.integers(0, 4), st.integers(0, 6), st.sampled_from(filters))


def flags(*options):
    return st.builds(
        lambda chosen, bits: chosen | sum(bits), mode, st.sets(st.sampled_from(options))
    )


def matrix(rows):
    changes = st.lists(st.tuples(st.integers(0, 3 * rows - 1), number), max_size=6)

    def build(changes):
        made = np.eye(rows, 3)
        for place, value in changes:
            made.flat[place] = value
        return made

    return changes.map(build)


def several(rows):
    """Draws matrices whose leading axes broadcast against those of any stack."""
    return st.lists(matrix(rows), min_size=2, max_size=3).map(lambda each: np.array(each)[:, None])


def boxes(format):
    corner = st.one_of(st.integers(-9, 60), st.floats(-9, 60), number)
    extent = st.one_of(st.integers(0, 60), st.floats(0, 60))
    box = {
        "xyxy": st.tuples(corner, corner, corner, corner).map(sorted),
        "xywh": st.tuples(corner, corner, extent, extent),
        "rotated": st.tuples(corner, corner, extent, extent, number),
        "quad": st.tuples(*[number] * 8).map(lambda by: np.add(by, [0, 0, 40, 0, 40, 30, 0, 30])),
    }
    return st.tuples(st.just(format), st.lists(box[format], max_size=3))


class Maps:
    """Stands for two arguments, made afresh for each call."""

    def __init__(self, form, size):
        self.form, self.size = form, size

    def __repr__(self):
        return f"Maps({self.form!r}, {self.size})"

    def make(self, rng, shape, is_gentle=False):
        """Gentle maps have short steps, since an antialiased pixel takes time by their square."""
        shape = shape if self.size is None else np.abs(self.size[::-1])
        planes = rng.uniform(-20, 90, (2, *shape)) * rng.choice([1, 1, 0.2, 1e4])
        if is_gentle:
            planes = np.indices(shape)[::-1] * rng.uniform(-1, 2) + planes % 2 + rng.uniform(-9, 9)
        planes = np.where(
            rng.random(planes.shape) < 0.05, rng.choice(EXTREME_VALUES, planes.shape), planes
        )
        if self.form == "fixed":
            pairs = rng.integers(*((0, 3) if is_gentle else (-40, 99)), (*shape, 2), np.int16)
            return pairs, noise(rng, *shape, 1, "uint16")
        with np.errstate(over="ignore"):
            planes = planes.astype(rng.choice(["float32", "float64"]))
        return tuple(planes) if self.form == "planes" else (np.dstack(planes), None)


def maps(sizes):
    return st.builds(Maps, st.sampled_from(["planes", "pairs", "fixed"]), sizes)


factor = st.one_of(st.floats(0, 3), st.sampled_from([0.5, 2, np.nan, -1, 1e300]))
lens = st.sampled_from([4, 5, 8, 12, 14]).flatmap(
    lambda n: st.lists(number, min_size=n, max_size=n)
)
warp = {"borderMode": st.one_of(border, border, st.tuples(border, border)), "borderValue": colour}
sampling = {"interpolation": mode, **warp}
margin = st.integers(-1, 90)
fisheye = {"K": matrix(3), "D": st.tuples(*[number] * 4)}
blob = {
    "scalefactor": colour,
    "size": st.one_of(size, st.none()),
    "mean": colour,
    "swapRB": st.booleans(),
    "ddepth": st.sampled_from([5, 5, 7, 0]),
    "interpolation": mode,
    "antialias": st.booleans(),
}
FUNCTIONS = {
    "resize": {
        "dsize": st.one_of(size, st.none()),
        "fx": factor,
        "fy": factor,
        "interpolation": mode,
        "antialias": st.booleans(),
        "align": st.sampled_from(["centers", "centers", "corners", "origin"]),
    },
    "warpAffine": {"M": matrix(2), "dsize": size, "flags": flags(16), **warp},
    "warpPerspective": {"M": matrix(3), "dsize": size, "flags": flags(16), **warp},
    "remap": {"map1 map2": maps(size), "interpolation": flags(32), **warp},
    "warpPolar": {
        "dsize": size.filter(all),
        "center": point,
        "maxRadius": st.one_of(factor, st.floats(0, 80)),
        "flags": flags(8, 16, 256),
    },
    "flip": {"flipCode": st.integers(-1, 1)},
    "flipND": {"axis": st.integers(-3, 3)},
    "rotate": {"rotateCode": st.integers(0, 3)},
    "transpose": {},
    "transposeND": {"order": st.one_of(st.permutations(range(2)), st.permutations(range(3)))},
    "copyMakeBorder": dict.fromkeys(["top", "bottom", "left", "right"], margin)
    | {"borderType": border, "value": colour},
    "getRectSubPix": {"patchSize": size, "center": point, "patchType": st.sampled_from([-1, 5, 6])},
    "pyrDown": {"dstsize": st.one_of(st.none(), size), "borderType": border},
    "pyrUp": {"dstsize": st.one_of(st.none(), size)},
    "transform": {"m": st.one_of(matrix(2), matrix(3))},
    "perspectiveTransform": {"m": matrix(3)},
    "undistort": {"cameraMatrix": matrix(3), "distCoeffs": lens, "newCameraMatrix": matrix(3)}
    | sampling,
    "undistortImagePoints": {"cameraMatrix": matrix(3), "distCoeffs": lens},
    "fisheye.undistortImage": {**fisheye, "Knew": matrix(3), "new_size": size} | sampling,
    "fisheye.undistortPoints": {**fisheye, "R": st.one_of(matrix(3), st.tuples(*[number] * 3))},
    "fisheye.distortPoints": {**fisheye, "alpha": number},
    "dnn.blobFromImage": {**blob, "crop": st.booleans()},
    "dnn.blobFromImagesWithParams": blob
    | {"mode": st.integers(0, 2), "datalayout": st.sampled_from([2, 4]), "borderValue": colour},
    "batch.cropResize": {
        "format boxes": st.sampled_from(["xyxy", "xywh", "rotated", "quad"]).flatmap(boxes),
        "dsize": size,
        "interpolation": mode,
        "keep_aspect": st.booleans(),
        "antialias": st.booleans(),
        "channel_axis": st.just(-1),
        **warp,
    },
    "rotateBound": {"angle": number, "scale": factor, "flags": mode, **warp},
    "splat": {"map_x map_y": maps(st.none()), "dsize": size, "interpolation": mode},
    "invertMap": {"map2": st.none(), "dsize": size},
    "remapPoints": {"map1 map2": maps(size)},
    "convTranspose": {
        "kernel": matrix(2),
        "stride": st.integers(0, 4),
        "padding": st.integers(0, 4),
    },
}
WEIGHTED = ("resize", "remap", "rotateBound", "warpAffine", "warpPerspective", "cropResize")
WEIGHTED += ("warpPolar", "undistort", "fisheye.undistortImage")
WEIGHTING_OPTIONS = [{"alpha": True}, {"linear_light": True}, {"alpha": True, "linear_light": True}]
WEIGHTING_OPTIONS += [
    {"nodata": 0},
    {"nodata": 1, "min_valid": 0},
    {"nodata": (0, 1, 0)},
    {"nodata": np.nan, "min_valid": 1},
    {"nodata": "nonfinite"},
]
for _name in sorted({*WEIGHTED} - {"resize", "cropResize"}):
    FUNCTIONS[_name]["antialias"] = st.sampled_from([False, False, True])
for _name in ("resize", "warpAffine", "warpPerspective", "remap"):
    FUNCTIONS[f"batch.{_name}"] = FUNCTIONS[_name] | {"channel_axis": st.sampled_from(AXES)}
for _name, _rows in [("batch.warpAffine", 2), ("batch.warpPerspective", 3)]:
    FUNCTIONS[_name]["M"] = st.one_of(matrix(_rows), st.tuples(matrix(_rows)), several(_rows))
NAMES = [*FUNCTIONS, *["resize", "warpAffine", "warpPerspective", "remap"] * 3]
TYPES = [*DTYPES * 2, *["uint8", "float32"] * 3, *MORE_DTYPES, *MOVED_DTYPES]


@st.composite
def calls(draw):
    name = draw(st.sampled_from(NAMES))
    options = draw(st.fixed_dictionaries(FUNCTIONS[name]))
    if name.removeprefix("batch.") in WEIGHTED:
        options |= draw(st.sampled_from([{}] * 9 + WEIGHTING_OPTIONS))
    if name.endswith("resize") and options["dsize"] is None:
        options["round_up"] = draw(st.booleans())
    if options and draw(st.integers(0, 9)) == 9:
        options[draw(st.sampled_from(list(options)))] = draw(st.sampled_from(JUNK))
    return name, options


def any_of(rng, choices):
    return choices[int(rng.random() * len(choices))]


def outcome(function, image, options):
    """Returns the call's first result, or the code of its error."""
    try:
        result = function(image, **options)
    except cvgeom.error as failure:
        return failure.code
    return result[0] if isinstance(result, tuple) else result


def in_random_layout(rng, array):
    if not isinstance(array, np.ndarray) or array.ndim < 2 or not array.size:
        return array
    if rng.random() < 0.5:
        return guarded(array, rng.random() < 0.7)
    return any_of(rng, LAYOUTS)(np.ascontiguousarray(array))


def batch_by_params(module, image, dst=None, **fields):
    param = module.dnn.Image2BlobParams(**fields)
    return module.dnn.blobFromImagesWithParams([image, image[1:], image], param, dst=dst)


def stacked(rng, image, axis):
    """Returns a few images made from one, with the channels at `axis` if that is -3."""
    images = np.atleast_3d(image)[np.newaxis].repeat(any_of(rng, [1, 2, 3, 9]), 0)
    images = rng.permuted(images, axis=2)
    return np.moveaxis(images, 3, 1).copy() if np.array_equal(axis, -3) else images


def name_of_dst(name):
    if name.startswith("fisheye"):
        return "distorted" if name == "fisheye.distortPoints" else "undistorted"
    if name in ("splat", "convTranspose", "invertMap", "remapPoints"):
        return None
    return "patch" if name == "getRectSubPix" else "dst"


def try_once(rng, name, drawn, sides):
    """Makes one call in two ways, and returns whether it gave a result."""
    module, options = [cvgeom, cvgeom.v4][rng.integers(2)], {}
    function = partial(batch_by_params, module) if "Params" in name else attrgetter(name)(module)
    image = noise(rng, *sides, any_of(rng, [1, 1, 2, 3, 3, 4, 5, 9]), any_of(rng, TYPES))
    for key, value in drawn.items():
        if isinstance(value, Maps):
            value = value.make(rng, sides, drawn.get("antialias") is True)
        is_pair = " " in key and isinstance(value, tuple) and len(value) == 2
        options |= dict(zip(key.split(), value if is_pair else [value] * 2, strict=False))
    if name in ("invertMap", "remapPoints"):  # Their first argument is positions.
        image = Maps("pairs", None).make(rng, sides)[0]
    if name.startswith("batch.") and name != "batch.cropResize":
        image = stacked(rng, image, options["channel_axis"])
    choice.choose("none")
    cvgeom.setNumThreads(1)
    expected = outcome(function, image, options)
    choice.choose(any_of(rng, choice.supported()))
    cvgeom.setNumThreads(int(rng.integers(1, 4)))
    options = {key: in_random_layout(rng, value) for key, value in options.items()}
    if isinstance(expected, np.ndarray) and name_of_dst(name) and rng.random() < 0.5:
        canvas = np.zeros_like(expected)
        if options.get("nodata") is not None:  # It is what BORDER_TRANSPARENT starts from.
            missing = np.nan if isinstance(options["nodata"], str) else options["nodata"]
            is_planar = np.array_equal(options.get("channel_axis"), -3)
            (np.moveaxis(canvas, -3, -1) if is_planar else canvas)[...] = missing
        options[name_of_dst(name)] = in_random_layout(rng, canvas)
    actual = outcome(function, in_random_layout(rng, image), options)
    if isinstance(expected, np.ndarray):
        assert_same(actual.astype(actual.dtype.newbyteorder("=")), expected, f"{image.shape}")
    else:
        assert actual == expected
    return isinstance(expected, np.ndarray)


@pytest.mark.parametrize("shard", range(SHARDS))
def test_any_call(shard):
    @seed(shard)
    @settings(
        max_examples=EXAMPLES, deadline=None, database=None, suppress_health_check=list(HealthCheck)
    )
    @given(calls(), size, st.integers(0, 2**32))
    def run(call, sides, entropy):
        rng = np.random.default_rng(entropy)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", cvgeom.UsageWarning)
            for _ in range(CALLS_PER_EXAMPLE):
                results.append(try_once(rng, *call, np.abs(sides)))

    results = []
    run()
    # A refused call tests little, so many must get as far as the pixels.
    assert np.mean(results) > 0.35
