"""Tests the weighting options alpha, nodata and linear_light in resize."""

import tracemalloc
from functools import partial
from itertools import product

import numpy as np
import pytest
from PIL import Image

import cvgeom

from ..model import assert_follows_model, resize_weights
from ..support import RESIZE_MODES, assert_close, assert_same, needs, noise, run_python
from .gdal import resized_by_gdal
from .support import DTYPES, OPTIONS, image_for

FILTERS = {
    **{name: mode for name, mode in RESIZE_MODES.items() if "NEAREST" not in name},
    **{repr(mode): mode for mode in [cvgeom.Linear(), cvgeom.Cubic(-0.5), cvgeom.Lanczos(3)]},
}
LOBED = [cvgeom.INTER_CUBIC, cvgeom.INTER_LANCZOS4, cvgeom.Cubic(-0.5), cvgeom.Lanczos(3)]


@pytest.mark.parametrize("antialias", [False, True])
@pytest.mark.parametrize("mode", FILTERS.values(), ids=FILTERS)
@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_formulas(rng, options, mode, antialias):
    """The weights are those of the plain float64 resize, which other tests check."""
    tight, basis = [], np.eye(14 * 22).reshape(14, 22, -1)
    for dtype, size in product(DTYPES, [(7, 5), (11, 7), (30, 19), (3, 20)]):
        image = image_for(rng, options, 14, 22, rng.choice([1, 2, 3, 4, 4, 5]), dtype)
        resize = partial(cvgeom.resize, dsize=size, interpolation=mode)
        weights = resize(basis, antialias=antialias or mode == cvgeom.INTER_AREA).reshape(-1, 308)
        actual = resize(image, antialias=antialias, **options)
        tight.append(assert_follows_model(actual, weights, image, options))
    assert np.mean(tight) > 0.95


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_many_panels_bands_and_taps(rng, options):
    """A long strip is small enough for the model, and is tried along both axes."""
    strip = image_for(rng, options, 1, 2500, 4, "uint8")
    for length, antialias, axes in product([1100, 70, 2, 2700], (False, True), [(0, 1), (0, 0)]):
        image, size = strip.swapaxes(*axes), (1, length) if axes[1] else (length, 1)
        given = {"interpolation": cvgeom.Linear(), "antialias": antialias}
        weights = resize_weights(image.shape, size, *given.values())
        actual = cvgeom.resize(image, size, **given, **options)
        assert assert_follows_model(actual, weights, image, options) > 0.95


@pytest.mark.parametrize("mode", [cvgeom.Lanczos(3), cvgeom.Cubic(-0.5)], ids=str)
def test_fixed_point_rgba_keeps_faint_and_opaque_colours(rng, instruction_set, mode):
    """Antialiased uint8 has a vertical pass of its own, up to a ratio of about 18."""
    image = noise(rng, 310, 1100, 4) // 2 + 64
    image[..., 3] = noise(rng, 310, 1100) % 2 + np.where(np.arange(1100) < 500, 2, 254)
    for size in [(700, 207), (230, 64), (61, 18), (50, 12), (1200, 300)]:
        resize = partial(cvgeom.resize, dsize=size, interpolation=mode, antialias=True)
        opacity = np.float64(image[..., 3:])
        sums = resize(np.dstack([image[..., :3] * opacity, opacity]))
        expected = np.dstack([sums[..., :3] / sums[..., 3:], sums[..., 3]]).clip(0, 255)
        difference = np.abs(resize(image, alpha=True) - expected)
        is_far_from_step = np.abs(np.arange(size[0]) - 500 * size[0] / 1100) > 4
        is_unclamped = (np.abs(expected - 128) < 80)[..., :3].all(axis=2)
        assert difference[is_far_from_step & is_unclamped].max() <= 0.6


def test_each_option_on_two_pixels():
    logo = np.uint8([[[255, 0, 0, 255], [0, 255, 0, 0]]])
    assert cvgeom.resize(logo, (1, 1), alpha=True).tolist() == [[[255, 0, 0, 128]]]
    assert cvgeom.resize(np.uint16([[2000, 0]]), (1, 1), nodata=0).tolist() == [[2000]]
    assert cvgeom.resize(np.uint8([[0, 255]]), (1, 1), linear_light=True).tolist() == [[188]]


def test_faint_colours_are_not_rounded_on_the_way():
    faint = np.full((9, 9, 4), (201, 77, 3, 1), np.uint8)
    for mode in FILTERS.values():
        assert (cvgeom.resize(faint, (5, 14), interpolation=mode, alpha=True) == faint[0, 0]).all()


@pytest.mark.parametrize("dtype", ["uint8", "int8", "uint16", "int16", "float16"])
def test_every_flat_level_stays(instruction_set, dtype):
    levels = np.arange(256 ** np.dtype(dtype).itemsize).astype(dtype.replace("float", "uint"))
    levels = levels.view(dtype)[: 0x7C00 if dtype == "float16" else None]
    image = np.broadcast_to(levels, (5, len(levels)))
    for mode, antialias in [(cvgeom.Lanczos(3), True), (cvgeom.INTER_CUBIC, False)]:
        planes = np.broadcast_to(levels, (5, 7, len(levels)))
        options = {"interpolation": mode, "antialias": antialias, "linear_light": True}
        assert (cvgeom.resize(planes, (3, 2), **options) == levels).all()
    assert (cvgeom.resize(image, (len(levels), 3), linear_light=True) == levels).all()


@pytest.mark.parametrize("dtype", ["int32", "uint32", "float32", "float64"])
def test_flat_levels_of_wide_types(rng, dtype):
    levels = noise(rng, 1, 999, 1, dtype)[0]
    if levels.dtype.kind == "f":
        levels[:6] = -0.5, 0, 1, 7.5, np.inf, np.nan
    result = cvgeom.resize(np.tile(levels, (4, 4, 1)), (3, 3), linear_light=True)
    np.testing.assert_allclose(result[1, 1], levels, rtol=2e-6 * (dtype == "float32") + 1e-13)


@pytest.mark.parametrize("name", ["BILINEAR", "BICUBIC", "LANCZOS"])
def test_rgba_is_pillows(rng, name):
    """Pillow rounds premultiplied colours to 8 bits, so its error grows as 1 / alpha."""
    mode = {"BILINEAR": cvgeom.Linear(), "BICUBIC": cvgeom.Cubic(-0.5)}.get(name, cvgeom.Lanczos(3))
    image = noise(rng, 30, 40, 4).repeat(3, 0).repeat(3, 1) // 2 + 64
    for size in [(47, 31), (150, 100)]:
        expected = np.float64(Image.fromarray(image).resize(size, Image.Resampling[name]))
        actual = cvgeom.resize(image, size, interpolation=mode, antialias=True, alpha=True)
        difference = np.abs(actual - expected)
        assert difference[..., 3].max() <= 1
        assert (difference[..., :3] <= 1 + 2.5 * 255 / expected[..., 3:]).all()


@pytest.mark.parametrize("ratio", [2, 3, 8])
@pytest.mark.parametrize(
    ("dtype", "nodata"), [("uint16", 0), ("int16", -9999), ("float32", np.nan)]
)
def test_averages_are_gdals(rng, dtype, nodata, ratio):
    image = image_for(rng, {"nodata": nodata}, 48, 72, 1, dtype)
    size = (72 // ratio, 48 // ratio)
    actual = cvgeom.resize(image, size, interpolation=cvgeom.INTER_AREA, nodata=nodata, min_valid=0)
    expected = resized_by_gdal(image, size, "average", nodata)
    np.testing.assert_allclose(actual, expected, atol=1e-6 if dtype == "float32" else 1, rtol=0)


def test_min_valid():
    row = np.float32(
        [[5, np.nan, np.nan, np.nan, 5, 7, np.nan, np.nan, 5, 6, 7, np.nan, 1, 2, 3, 6]]
    )
    for share, nodata_count in [(0, 0), (0.25, 0), (0.5, 1), (0.51, 2), (0.75, 2), (1, 3)]:
        result = cvgeom.resize(row, (4, 1), interpolation=3, nodata=np.nan, min_valid=share)
        assert_same(result[0], np.float32([np.nan] * nodata_count + [5, 6, 6, 3][nodata_count:]))


def test_a_halved_depth_map_has_the_means_of_its_blocks(rng):
    """On an odd side, fx=0.5 either leaves half a block at the end or drops it."""
    for height, width in [(40, 66), (43, 67), (41, 65)]:
        image = image_for(rng, {"nodata": 7}, height, width, 1, "uint16")
        for mode in (cvgeom.INTER_LINEAR, cvgeom.INTER_AREA):
            halve = partial(cvgeom.resize, dsize=None, fx=0.5, fy=0.5, interpolation=mode, nodata=7)
            assert_same(halve(image), halve(np.dstack([image, image]))[..., 0])


def test_only_the_given_value_counts_as_nodata(instruction_set):
    row = np.tile(np.float32([-0.0, 4, np.nan, 2, -np.inf, 6]), (1, 8))
    for nodata, expected in [
        (0, [4, np.nan, -np.inf]),
        (np.nan, [2, 2, -np.inf]),
        (-np.inf, [2, np.nan, 6]),
    ]:
        result = cvgeom.resize(row, (24, 1), interpolation=cvgeom.INTER_AREA, nodata=nodata)
        assert_same(result, np.tile(np.float32(expected), (1, 8)))


def test_a_valid_integer_never_rounds_to_nodata(instruction_set):
    assert (cvgeom.resize(np.tile(np.int16([-3, 3]), (1, 40)), (40, 1), nodata=0) == 1).all()
    for nodata, row in [(0, [1, 1, 1, 254]), (255, [254, 254, 254, 1])]:
        result = cvgeom.resize(
            np.tile(np.uint8(row), (1, 20)), (200, 1), interpolation=2, nodata=nodata
        )
        assert nodata not in result


@pytest.mark.parametrize("antialias", [False, True])
@pytest.mark.parametrize("mode", LOBED, ids=str)
def test_a_small_total_weight_limits_overshoot(rng, mode, antialias):
    for size, share in product([(190, 170), (41, 33)], (0.05, 0.4)):
        resize = partial(cvgeom.resize, dsize=size, interpolation=mode, antialias=antialias)
        values, is_valid = noise(rng, 80, 90, 1, "float32") + 10, rng.random((80, 90)) < share
        depth = resize(values * is_valid, nodata=0, min_valid=0)
        picture = resize(np.dstack([values, is_valid]), alpha=True)
        is_weak = (picture[..., 1] > 1e-9) & (picture[..., 1] < 0.499)
        for result in (depth[is_weak], picture[is_weak, 0]):
            assert 9.5 - 1e-3 <= result.min() < result.max() <= 11.5 + 1e-3
        flat = resize(np.float32(is_valid) * 1234, nodata=0, min_valid=0)
        np.testing.assert_allclose(flat[flat != 0], 1234, rtol=1e-5)


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_copies_and_nearest_ignore_the_weighting_options(rng, options):
    for dtype in ("uint8", "int64"):
        image = image_for(rng, options, 20, 30, 3, dtype)
        assert_same(cvgeom.resize(image, (30, 20), **options), image)
        picked = cvgeom.resize(image, (9, 33), interpolation=0)
        assert_same(cvgeom.resize(image, (9, 33), interpolation=0, **options), picked)


@pytest.mark.parametrize("mode", FILTERS.values(), ids=FILTERS)
def test_an_opaque_image_without_nodata_matches_the_unweighted_result(rng, mode):
    image = np.dstack([noise(rng, 40, 50, 3) | 1, np.full((40, 50), 255, np.uint8)])
    for size, options in product([(33, 21), (70, 61)], ({"alpha": True}, {"nodata": 0})):
        plain = cvgeom.resize(np.float32(image), size, interpolation=mode).round().clip(0, 255)
        assert_close(cvgeom.resize(image, size, interpolation=mode, **options), np.uint8(plain))


def test_reversed_channels_keep_their_alpha(rng):
    image = noise(rng, 9, 9, 3)[..., ::-1]
    assert_same(*(cvgeom.resize(each, (5, 4), alpha=True) for each in (image, image.copy())))


@pytest.mark.parametrize(
    ("dtype", "channels", "options", "message"),
    [
        ("uint8", 1, {"alpha": True}, "alpha must be False for an image of one channel"),
        ("uint8", 1, {"nodata": -1}, "nodata must be a whole number that uint8 can hold.* -1"),
        ("uint8", 1, {"nodata": np.nan}, "nodata must be .* from 0 to 255, but it is nan"),
        ("int16", 1, {"nodata": 0.5}, "nodata must be a whole number"),
        ("float16", 1, {"nodata": -99999}, "nodata must be a number that float16 can hold"),
        ("float32", 1, {"nodata": 1e-60}, "nodata must be a number that float32 can hold"),
        ("uint8", 3, {"nodata": "0"}, "nodata must be a number"),
        ("uint8", 1, {"nodata": 0, "min_valid": 1.5}, "min_valid must be .* from 0 to 1"),
        ("uint8", 1, {"min_valid": 0}, "min_valid must be left out where there is no nodata"),
        ("uint8", 4, {"nodata": 0, "alpha": True}, "nodata cannot go with alpha"),
        ("uint8", 3, {"nodata": 0, "linear_light": True}, "nodata cannot go with linear_light"),
        ("int64", 1, {"nodata": 0}, "int64, which can be moved but not interpolated"),
    ],
)
def test_invalid_weighting_options_are_refused(dtype, channels, options, message):
    with pytest.raises(cvgeom.error, match=message):
        cvgeom.resize(np.ones((4, 4, channels), dtype), (3, 3), **options)


def test_no_temporary_array(rng):
    image, dst = noise(rng, 900, 900, 4, "float16"), np.empty((700, 700, 4), np.float16)
    cvgeom.resize(image[:9], (3, 3), alpha=True)
    tracemalloc.start()
    cvgeom.resize(image, (700, 700), dst, alpha=True, linear_light=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < dst.nbytes / 10


@needs("/proc")
def test_a_thumbnail_takes_little_memory():
    code = """
import numpy as np, cvgeom
rows = np.broadcast_to(np.full((9000, 4), 99, np.uint8), (9000, 9000, 4))
def peak(): return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) << 10
cvgeom.resize(rows[:9, :9], (2, 2), antialias=True, alpha=True)
before = peak()
thumbnail = cvgeom.resize(rows, (2, 2), antialias=True, alpha=True)
print(thumbnail.min(), peak() - before < rows.nbytes / 4)
"""
    assert run_python(code) == "99 True"
