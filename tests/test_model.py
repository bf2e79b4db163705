"""Random calls of all that cvgeom adds follow the float64 model, in memory and in tiles.

They also have properties that need no model. CVGEOM_MODEL_CALLS sets how many calls are tried.
"""

import os

import dask.array as da
import numpy as np
import pytest

import cvgeom
import cvgeom.dask as lazy
import cvgeom.v4

from . import formulas, model
from .calls import INVERSE
from .convert.support import DTYPES, image_for
from .support import BORDERS, assert_same, positions_of, random_affine, random_homography

SHARDS = 6
FUNCTIONS = ["resize", "warpAffine", "warpPerspective", "remap"]
CALLS = int(os.environ.get("CVGEOM_MODEL_CALLS", 1440)) // SHARDS // len(FUNCTIONS)

pytestmark = [
    pytest.mark.filterwarnings("ignore::cvgeom.UsageWarning"),
    pytest.mark.parametrize("shard", range(SHARDS)),
    pytest.mark.parametrize("function", FUNCTIONS),
]


def any_of(rng, choices):
    return list(choices)[rng.integers(len(choices))]


def random_options(rng, channels, dtype):
    nodata = any_of(rng, [0, 7, np.nan][: 2 + dtype.startswith("float")])
    missing = {"nodata": nodata, "min_valid": any_of(rng, [0, 0.5, 0.5, 0.8, 1])}
    choices = [{}, {"linear_light": True}, missing, missing]
    if channels > 1:
        choices += [{"alpha": True}, {"alpha": True, "linear_light": True}]
        choices += [missing | {"nodata": (7, *range(1, channels))}]
    return any_of(rng, choices)


class Call:
    """One random call. Its `geometry` is the arguments after `src`, and `given` has the rest."""

    def __init__(self, rng, function, votes=False):
        self.function, self.module = function, any_of(rng, [cvgeom, cvgeom.v4])
        dtype, channels = any_of(rng, DTYPES), any_of(rng, [1, 1, 2, 3, 4, 4, 6])
        self.options = random_options(rng, channels, dtype)
        shape, self.size = rng.choice([1, 2, 5, 13, 20], 2), tuple(rng.integers(1, 12, 2).tolist())
        self.image = image_for(rng, self.options, *shape, channels, dtype)
        self.mode, self.outside = any_of(rng, model.FILTERS), None
        self.given, self.votes = {"antialias": votes or rng.random() < 0.5}, votes
        if votes:
            self.options = any_of(rng, [{}, {"nodata": 2, "min_valid": rng.choice([0, 0.5, 0.8])}])
            self.mode, channels = cvgeom.Linear(), 1
            self.image = rng.integers(0, 5, shape).astype(dtype)
        if function == "resize":
            self._draw_resize(rng)
        else:
            self._draw_warp(rng, shape[::-1], channels, dtype)

    def _draw_resize(self, rng):
        self.given["align"] = any_of(rng, ["centers", "centers", "corners", "origin"])
        # With neither an option nor antialias, OpenCV's quirks would apply.
        if rng.random() < 0.2 and not self.votes:
            self.mode = cvgeom.INTER_AREA
            self.given["antialias"] |= not self.options or self.given["align"] != "centers"
        self.weights = model.resize_weights(self.image.shape, self.size, self.mode, **self.given)
        self.geometry, self.given["interpolation"] = (self.size,), self.mode

    def _draw_warp(self, rng, source_size, channels, dtype):
        make = random_affine if self.function == "warpAffine" else random_homography
        matrix, borders = make(rng, source_size, self.size), [any_of(rng, BORDERS)] * 2
        if rng.random() < 0.4:
            borders[rng.integers(2)] = any_of(rng, ["REPLICATE", "WRAP", "REFLECT", "REFLECT_101"])
        matrix[:2, :2] *= rng.choice([1, 1, 2.5, 5], 2)
        positions = positions_of(matrix, self.size)
        self.geometry, self.given["flags"] = (matrix, self.size), self.mode | INVERSE
        jacobians = formulas.jacobians_of(matrix, self.size)
        if self.function == "remap":
            self.geometry = positions = np.float32(positions)
            positions[0, rng.random(self.size[::-1]) < 0.05] = np.nan
            self.given = {"interpolation": self.mode, "antialias": self.given["antialias"]}
            jacobians = formulas.jacobians_of_maps(*positions)
        self.given["borderMode"] = tuple(map(BORDERS.get, borders))
        self.outside = image_for(rng, self.options, *self.size[::-1], channels, dtype)
        if not self.has_canvas:
            self.given["borderValue"] = any_of(rng, [None, self.outside[0, 0].copy()])
            default = self.options.get("nodata", 0)
            self.outside[...] = default if self.given["borderValue"] is None else self.outside[0, 0]
        jacobians = jacobians if self.given["antialias"] else None
        borders = [name.replace("TRANSPARENT", "CONSTANT") for name in borders]
        self.weights = model.warp_weights(
            self.image.shape, np.float64(positions), self.mode, borders, jacobians
        )

    @property
    def has_canvas(self):
        return cvgeom.BORDER_TRANSPARENT in self.given.get("borderMode", ())

    def __call__(self, image, module=None, **more):
        more |= {"dst": self.outside.copy()} if self.has_canvas else {}
        function = getattr(module or self.module, self.function)
        return function(image, *self.geometry, **self.given, **self.options, **more)

    def __repr__(self):
        return f"{self.image.dtype} {self.image.shape} {self.geometry} {self.given} {self.options}"

    def check(self, result):
        arguments = self.weights, self.image, self.options, self.outside, self.has_canvas
        try:
            return model.assert_follows_model(result, *arguments)
        except AssertionError as failure:
            raise AssertionError(f"{self!r}: {failure}") from None

    def transposed(self):
        """Makes the call on the transposed image and geometry, and transposes its result back."""
        given, geometry = dict(self.given), (self.size[::-1],)
        if "borderMode" in given:
            given["borderMode"] = given["borderMode"][::-1]
        if self.function == "remap":
            geometry = self.geometry[::-1].swapaxes(1, 2)
        elif self.function != "resize":
            geometry = self.geometry[0][[1, 0, 2][: len(self.geometry[0])]][:, [1, 0, 2]], *geometry
        given |= {"dst": self.outside.swapaxes(0, 1).copy()} if self.has_canvas else {}
        function = getattr(self.module, self.function)
        return function(self.image.swapaxes(0, 1), *geometry, **given, **self.options).swapaxes(
            0, 1
        )


def test_every_sample_follows_the_model(rng, function, shard):
    tight = []
    for _ in range(CALLS):
        call = Call(rng, function)
        result = call(call.image)
        tight.append(call.check(result))
        call.check(call.transposed())
        if not call.has_canvas and rng.random() < 0.3:
            source = da.from_array(call.image, (7, 6, 4)[: call.image.ndim])
            tiled = call(source, lazy, chunks=(4, 5)).compute(scheduler="synchronous")
            assert_same(tiled, result, call)
    assert np.mean(tight) > 0.95


def test_smooth_labels_win_the_vote_of_one_hot_arrays(rng, function, shard):
    for _ in range(CALLS):
        call, name = Call(rng, function, True), "flags" if "warp" in function else "interpolation"
        smooth = cvgeom.Majority(smooth=True)
        call.given |= {name: smooth | INVERSE if name == "flags" else smooth, "antialias": False}
        if call.has_canvas and call.options:  # A missing result then shows the canvas.
            call.outside[...] = call.options["nodata"]
        result = call(call.image)
        model.assert_wins_the_vote(result, call.weights, call.image, call.outside, **call.options)
        if not call.has_canvas and rng.random() < 0.3:
            tiled = call(da.from_array(call.image, (7, 6)), lazy, chunks=(4, 5))
            assert_same(tiled.compute(scheduler="synchronous"), result, call)


def test_flat_stays_flat(rng, function, shard):
    for _ in range(CALLS):
        call = Call(rng, function)
        flat = np.full_like(
            call.image, rng.integers(20, 120) / (128 if call.image.dtype.kind == "f" else 1)
        )
        if call.outside is not None:
            call.outside[...] = flat.flat[0]
            call.given["borderValue"] = call.outside[0, 0]
        # The sRGB curve is exact to a share of the range, which in 32 bits is many levels.
        is_curved = "linear_light" in call.options and flat.itemsize > 2
        error = 1e-9 * formulas.range_of(flat.dtype)[1] if is_curved else 0
        np.testing.assert_allclose(
            call(flat), flat.flat[0], 1e-5 * (flat.dtype.kind == "f"), error, err_msg=repr(call)
        )


def test_no_value_that_the_source_lacks(rng, function, shard):
    """Nearest and Majority give the source's own pixels, and Linear stays within their range."""
    for _ in range(CALLS):
        call, name = Call(rng, function), "flags" if "warp" in function else "interpolation"
        call.options = {}
        known = [call.image] if call.outside is None else [call.image, call.outside]
        if call.given.get("borderValue", 0) is None:
            known[1] = np.zeros_like(call.outside)
        channels = np.atleast_3d(call.image).shape[2]
        pixels = np.vstack([each.reshape(-1, channels) for each in known])
        pickers = [cvgeom.Nearest(), cvgeom.INTER_NEAREST, cvgeom.Majority("together")]
        for mode in [*pickers, cvgeom.Linear()]:
            call.given[name] = mode | INVERSE if name == "flags" else mode
            result = call(call.image).reshape(-1, channels)
            if mode in pickers:
                assert {row.tobytes() for row in result} <= {row.tobytes() for row in pixels}, call
            elif not np.isnan(pixels).any():
                slack = 1e-6 * (pixels.dtype.kind == "f") * pixels.max(axis=0)
                assert (pixels.min(axis=0) - slack <= result).all(), call
                assert (result <= pixels.max(axis=0) + slack).all(), call
