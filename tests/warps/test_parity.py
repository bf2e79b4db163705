"""Compares warpAffine, warpPerspective, remap and convertMaps with OpenCV's."""

from itertools import product

import numpy as np
import pytest

from ..oracle import (
    IS_V4,
    assert_same_but_at_ties,
    assert_warp_close,
    avoid_ipp,
    both,
    opencv,
    ours,
)
from ..support import (
    BORDERS,
    DTYPES,
    WARP_MODES,
    assert_close,
    assert_same,
    noise,
    positions_of,
    random_affine,
    random_homography,
    range_of,
)

SIZES = [(1, 1), (1, 6), (7, 1), (2, 2), (5, 3), (16, 16), (33, 47), (131, 90)]
KINDS = ["affine", "perspective", "planes", "pairs", "fixed", "relative"]


def call_of(rng, kind, source_size, size, flags):
    """Returns a function's name, its arguments after `src`, and the positions that it reads."""
    matrix = (random_homography if kind == "perspective" else random_affine)(rng, source_size, size)
    x, y = positions_of(matrix, size)
    if kind in ("affine", "perspective"):
        if rng.random() < 0.5:
            flags |= ours.WARP_INVERSE_MAP
        else:
            matrix = np.linalg.inv(np.vstack([matrix, [0, 0, 1]])[:3])[: len(matrix)]
        return f"warp{kind.title()}", (matrix, size, None, flags), (x, y)
    maps = np.float32(x), np.float32(y)
    if kind == "pairs":
        maps = np.dstack(maps), None
    elif kind == "fixed":
        maps = opencv.convertMaps(*maps, opencv.CV_16SC2)
    elif kind == "relative":
        maps = np.float32([x, y] - np.indices(x.shape)[::-1])
        flags |= ours.WARP_RELATIVE_MAP
    return "remap", (*maps, flags, None), (x, y)


def corrected_opencv(function, image, arguments, positions, mode, border, backdrop, colour):
    """Returns OpenCV's result, with workarounds for the faults of its cubic in 5.1."""

    def call(image, backdrop, arguments=arguments, function=function):
        place = 3 if function == "remap" else 2
        given = (*arguments[:place], backdrop.copy(), *arguments[place + 1 :])
        return getattr(opencv, function)(image, *given, BORDERS[border], colour)

    if mode != "CUBIC" or IS_V4:
        return call(image, backdrop)
    if border == "TRANSPARENT":  # It smears dst unless there are two channels.
        planes = zip(np.atleast_3d(image).T, np.atleast_3d(backdrop).T, strict=True)
        results = [call(np.dstack([a.T, a.T]), np.dstack([b.T, b.T]))[..., 0] for a, b in planes]
        return np.dstack(results).reshape(backdrop.shape)
    if border in ("WRAP", "REFLECT", "REFLECT_101"):  # It stops tiling one image away.
        reach = np.abs(positions).max() + 4
        for axis in range(2):
            period = image
            if border != "WRAP":
                mirror = np.flip(image, axis)
                inner = np.take(mirror, range(1, image.shape[axis] - 1), axis)
                period = np.concatenate([image, mirror if border == "REFLECT" else inner], axis)
            image = np.concatenate([period] * int(reach / period.shape[axis] + 1), axis)
        border = "WRAP"
    return call(image, backdrop)


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("mode", WARP_MODES)
@pytest.mark.parametrize("kind", KINDS)
def test_every_mode(rng, kind, mode, dtype, border):
    is_misplaced = (kind, mode) == ("perspective", "LINEAR") and "int16" in dtype
    is_cut_short = (mode, border) == ("NEAREST", "TRANSPARENT") and dtype not in (
        "uint8",
        "float32",
    )
    if IS_V4 and (is_misplaced or is_cut_short):
        avoid_ipp()
    for channels in (1, 2, 3, 4):
        for source_size in SIZES:
            size = (101, 77) if source_size == SIZES[-1] else tuple(rng.integers(1, 50, 2).tolist())
            image = noise(rng, *source_size[::-1], channels, dtype)
            backdrop = noise(rng, *size[::-1], channels, dtype)
            colour = tuple(rng.random(4) * range_of(image.dtype) / 2)
            function, arguments, positions = call_of(rng, kind, source_size, size, WARP_MODES[mode])
            expected = corrected_opencv(
                function, image, arguments, positions, mode, border, backdrop, colour
            )
            given = [
                backdrop.copy() if argument is None else argument for argument in arguments[2:]
            ]
            actual = getattr(ours, function)(image, *arguments[:2], *given, BORDERS[border], colour)
            outside = {"dst": backdrop, "borderMode": BORDERS[border], "borderValue": colour}
            assert_warp_close(actual, expected, mode, image, positions, **outside)


@pytest.mark.parametrize("shift", [0.5, -0.5, 1.5, 0.25, 1 / 64, 3 / 64, 2])
@pytest.mark.parametrize("mode", ["NEAREST", "LINEAR"])
@pytest.mark.parametrize("channels", [1, 3])
def test_ties_fall_as_in_opencv(rng, shift, mode, channels):
    image, flags = noise(rng, 20, 30, channels), WARP_MODES[mode]
    matrix = np.array([[1, 0, shift], [0, 0.5, shift], [0, 0, 1]])
    x, y = np.float32(positions_of(matrix, (30, 20)))
    offsets = np.full((20, 30, 2), shift, np.float32)
    inverse = flags | ours.WARP_INVERSE_MAP
    assert_same(*both("warpAffine", image, matrix[:2], None, flags=inverse))
    assert_same(*both("warpPerspective", image, matrix, None, flags=inverse))
    assert_same(*both("remap", image, x, y, flags))
    assert_same(*both("remap", image, offsets, None, flags | ours.WARP_RELATIVE_MAP))
    assert_same(*both("remap", image, *opencv.convertMaps(x, y, opencv.CV_16SC2), flags))


@pytest.mark.parametrize("scale", [0.4, 0.8, 1.2, 1.5, 2, 2.4, 3, 6])
def test_nearest_at_round_scales(rng, scale, uses_ipp):
    matrix = np.array([[scale, 0, 0], [0, scale, 0]], float)
    actual, expected = both("warpAffine", noise(rng, 200, 300), matrix, None, flags=0)
    if uses_ipp and not IS_V4:
        assert_same_but_at_ties(actual, expected, ours.invertAffineTransform(matrix))
    else:
        assert np.mean(actual != expected) <= 0.01


def test_area_means_linear_and_outliers_are_always_filled(rng):
    image, matrix = noise(rng, 40, 50, 3), random_affine(rng, (50, 40), (50, 40))
    flags = ours.INTER_AREA | ours.WARP_FILL_OUTLIERS
    actual, expected = both("warpAffine", image, matrix, None, flags=flags)
    assert_close(actual, expected)
    assert_same(actual, ours.warpAffine(image, matrix, None))


def test_integer_map_with_nearest(rng):
    pairs = rng.integers(-5, 45, (30, 31, 2), np.int16)
    assert_same(*both("remap", noise(rng, 40, 40, 3), pairs, None, ours.INTER_NEAREST))


@pytest.mark.parametrize(
    ("form", "target"),
    [
        *product(["planes", "pairs", "fixed"], ["CV_16SC2", "CV_32FC1", "CV_32FC2", None]),
        ("nearest", "CV_16SC2"),
    ],
)
def test_convert_maps(rng, form, target):
    x, y = rng.uniform(-300, 300, (2, 17, 41)).astype(np.float32)
    x[0], y[1], x[2, :4] = np.arange(41) / 64, np.arange(41) / -2, [1e5 + 0.25, -1e5, 32767.9, 0]
    maps = {"pairs": (np.dstack([x, y]), None), "fixed": opencv.convertMaps(x, y, 0)}.get(
        form, (x, y)
    )
    code = getattr(ours, target) if target else 0
    actual, expected = both("convertMaps", *maps, code, nninterpolation=form == "nearest")
    assert_same(actual[0], expected[0])
    if expected[1] is None:
        assert actual[1] is None
    else:
        assert_same(actual[1], expected[1])


SPECIAL = [np.nan, np.inf, -np.inf, 1e30, 3e9, -3e9, 1e9, 2.0**26, 6.7e7, 32767.5, -0.0, 1e-40]


def special_maps(rng, shape):
    maps = rng.uniform(0, 30, (2, *shape))
    return np.float32(np.where(rng.random(maps.shape) < 0.3, rng.choice(SPECIAL, maps.shape), maps))


@pytest.mark.parametrize("nearest", [False, True])
def test_convert_maps_of_special_values(rng, nearest):
    for shape in product([1, 3, 16], [1, 2, 7, 16, 43]):
        x, y = special_maps(rng, shape)
        for maps in [(x, y), (np.dstack([x, y]), None)]:
            actual, expected = both("convertMaps", *maps, 0, nninterpolation=nearest)
            assert_same(actual[0], expected[0], shape)
            assert nearest or np.array_equal(actual[1], expected[1])


@pytest.mark.parametrize("mode", WARP_MODES)
def test_remap_of_special_values(rng, mode):
    image, maps = noise(rng, 30, 30, 3), special_maps(rng, (40, 45))
    actual, expected = both("remap", image, *maps, WARP_MODES[mode], borderValue=(9, 8, 7))
    if not IS_V4:  # OpenCV 5.1 multiplies the border by the fraction of NaN or infinity.
        expected[~np.isfinite(maps).all(axis=0)] = (9, 8, 7)
    assert_close(actual, expected, exact=mode == "NEAREST")
