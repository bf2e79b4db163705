"""A plan returns an engine for two windows, and running that engine never changes it."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest

import cvgeom
from cvgeom._core.versions import OPENCV_5
from cvgeom._resize.compiled import read_resize
from cvgeom._warps.compiled import plan_by_matrix

from ..calls import ROTATION
from ..support import BORDERS, assert_same, noise, positions_of

SIZE = (150, 110)
NODATA = (False, 0, 0.5, False)
SHIFT, ZOOM = [[1, 0, 7], [0, 1, -5]], [[0.7, 0, 2.3], [0, 0.6, 1.6]]


def warp(image, matrix, mode=1, border=0, antialias=False, options=None):
    arguments = matrix, SIZE, mode | cvgeom.WARP_INVERSE_MAP, border, None, antialias, options
    return plan_by_matrix(OPENCV_5, image.shape, image.dtype, 2, *arguments)


def resize(image, mode=1, antialias=False, options=None, size=SIZE):
    arguments = size, 0, 0, mode, antialias, "centers", options
    return read_resize(OPENCV_5, image.shape, image.dtype, *arguments)


def filled(plan, image, like):
    out = np.zeros_like(like)
    plan.fill(image, out)
    return out


ENGINES = {
    "NearestResize": ("uint8", (220, 300, 3), lambda a: resize(a, 0)),
    "Uint8Resize": ("uint8", (200, 300, 3), lambda a: resize(a, 2)),
    "FloatResize": ("float32", (200, 300, 3), lambda a: resize(a, 2)),
    "NarrowResize": ("uint8", (200, 9, 1), lambda a: resize(a, 2, size=(2, 130))),
    "HalvingResize": ("uint8", (220, 300, 3), resize),
    "AreaResize": ("uint8", (200, 300, 3), lambda a: resize(a, 3)),
    "TransposedResize": ("uint8", (3, 4000, 3), lambda a: resize(a, 2, antialias=True)),
    "MajorityResize": ("uint8", (200, 300, 1), lambda a: resize(a, cvgeom.Majority())),
    "NodataResize": ("uint8", (200, 300, 1), lambda a: resize(a, options=NODATA)),
    "ConvertedResize": ("float16", (200, 300, 3), resize),
    "Warper": ("uint8", (200, 300, 3), lambda a: warp(a, ROTATION)),
    "WeightedWarper": ("uint8", (200, 300, 3), lambda a: warp(a, ROTATION, options=NODATA)),
    "AntialiasedWarper": ("uint8", (200, 300, 3), lambda a: warp(a, ROTATION * 2, antialias=True)),
    "Padder": ("uint8", (200, 300, 3), lambda a: warp(a, SHIFT)),
    "Cropped": ("uint8", (200, 300, 3), lambda a: warp(a, [[0, -1, 250], [1, 0, 9]])),
    "Margins": ("uint8", (40, 50, 3), lambda a: warp(a, ZOOM)),
}


@pytest.mark.parametrize("name", ENGINES)
def test_one_engine_serves_many_threads_and_layouts_at_once(rng, name):
    dtype, shape, make_plan = ENGINES[name]
    # Each image has other pixels and another stride, and every second one is upside down.
    images = [
        noise(rng, shape[0], shape[1] + i, shape[2], dtype)[:: (-1) ** i, : shape[1]]
        for i in range(16)
    ]
    like = np.zeros(make_plan(images[0]).shape, dtype)
    engine = make_plan(images[0]).engine_for(images[0], like)
    assert type(engine).__name__ == name
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda image: filled(engine, image, like), images))
    for image, result in zip(images, results, strict=True):
        assert_same(result, filled(make_plan(image), image.copy(), like))


@pytest.mark.parametrize("name", ENGINES)
def test_a_window_of_the_result_has_the_bits_of_the_whole(rng, name):
    dtype, shape, make_plan = ENGINES[name]
    image = noise(rng, *shape, dtype)
    plan = make_plan(image)
    whole = filled(plan, image, np.zeros(plan.shape, dtype))
    for left, top in [(0, 0), (37, 21), (149, 109)]:
        left = min(left, whole.shape[1] - 1)
        expected = whole[top : top + 60, left : left + 70]
        part = np.zeros_like(expected)
        plan.fill(image, part, (0, 0), (left, top))
        assert_same(part, expected)


@pytest.mark.parametrize("border", list(BORDERS.values())[:-1], ids=list(BORDERS)[:-1])
@pytest.mark.parametrize(
    ("matrix", "mode", "shortcut"),
    [(SHIFT, 2, "Padder"), (ZOOM, 0, "NearestResize"), (ZOOM, 1, "FloatResize")],
)
def test_a_warps_shortcuts_take_windows_of_the_source(rng, matrix, mode, shortcut, border):
    image = noise(rng, 200, 300, 3)
    plan, part = warp(image, matrix, mode, border), np.zeros((30, 40, 3), np.uint8)
    windows = image[20:100, 30:120], part, (30, 20), (60, 50)
    if (shortcut, border) == ("FloatResize", cvgeom.BORDER_REPLICATE):
        shortcut = "Uint8Resize"  # IPP computes this one in fixed point.
    assert type(plan.engine_for(*windows)).__name__ == shortcut
    plan.fill(*windows)
    assert_same(part, filled(plan, image, np.zeros(plan.shape, np.uint8))[50:80, 60:100])
    # Where the window lacks a tap, the general engine fills the pixels that it can.
    assert type(plan.engine_for(image[20:45, 30:120], *windows[1:])).__name__ == "Warper"


@pytest.mark.parametrize(
    "call",
    [
        lambda a: cvgeom.resize(a, (700, 650), interpolation=cvgeom.INTER_CUBIC),
        lambda a: cvgeom.resize(a, (500, 500)),
        lambda a: cvgeom.warpAffine(a, ROTATION, (700, 650)),
        lambda a: cvgeom.getRectSubPix(a, (700, 650), (500.2, 500.3)),
        lambda a: cvgeom.dnn.blobFromImage(a, size=(300, 300)),
        lambda a: cvgeom.transform(a, [[0.5]]),
        cvgeom.pyrDown,
    ],
)
def test_float16_is_converted_by_rows_and_not_copied(rng, call):
    image = noise(rng, 1000, 1000, 1, "float16")
    tracemalloc.start()
    try:
        result = call(image)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak - result.nbytes < image.nbytes / 4


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_ipps_fixed_point_has_the_same_bits_in_the_general_engine(rng, channels):
    """A window of the source that lacks the last column takes the general engine."""
    image, matrix = noise(rng, 40, 50, channels), [[0.37, 0, -2.1], [0, -1.3, 44.2]]
    plan = warp(image, matrix, 1, cvgeom.BORDER_REPLICATE)
    part = np.zeros(plan.shape, np.uint8)
    assert type(plan.engine_for(image[:, :-1], part, (0, 0), (0, 0))).__name__ == "Warper"
    plan.fill(image[:, :-1], part, (0, 0), (0, 0))
    assert_same(part[:, :130], filled(plan, image, np.zeros_like(part))[:, :130])


@pytest.mark.parametrize("border", list(BORDERS.values())[:-1], ids=list(BORDERS)[:-1])
def test_every_flip_and_quarter_turn_by_a_matrix(rng, border):
    for x_sign, y_sign, swaps, _ in product((1, -1), (1, -1), (0, 1), range(9)):
        image = noise(rng, *rng.integers(1, 300, 2), rng.integers(1, 5))
        shift = rng.integers(-40, 200, (2, 1))
        matrix = np.hstack([np.roll(np.diag([x_sign, y_sign]), swaps, 1), shift])
        maps = np.float32(positions_of(matrix, SIZE))
        expected = cvgeom.remap(image, *maps, cvgeom.INTER_NEAREST, borderMode=border)
        assert_same(filled(warp(image, matrix, 2, border), image, expected), expected)


@pytest.mark.parametrize(("mode", "shortcut"), [(0, "NearestResize"), (1, "FloatResize")])
def test_a_rounding_error_off_the_diagonal_keeps_the_shortcut(rng, mode, shortcut):
    image, matrix = noise(rng, 200, 300, 3), np.array([[-0.7, 9e-17, 120.3], [-9e-17, -0.6, 90.6]])
    plan, like = warp(image, matrix, mode), np.zeros((*SIZE[::-1], 3), np.uint8)
    assert type(plan.engine_for(image, like)).__name__ == shortcut
    matrix[0, 1] = 2e-13
    general = warp(image, matrix, mode)
    assert type(general.engine_for(image, like)).__name__ == "Warper"
    assert_same(filled(plan, image, like), filled(general, image, like))


@pytest.mark.parametrize("mode", [1, 2, 4, 5, cvgeom.Lanczos(3)], ids=str)
def test_integers_shrunk_by_odd_ratios_are_picked(rng, mode):
    image = noise(rng, 5 * SIZE[1], 3 * SIZE[0], 3, "uint16")
    plan, expected = resize(image, mode), image[2::5, 1::3]
    assert type(plan.engine_for(image, expected)).__name__ == "NearestResize"
    assert_same(filled(plan, image, expected), expected)
    assert_same(
        cvgeom.resize(np.float32(image), SIZE, interpolation=mode).round(), np.float32(expected)
    )


@pytest.mark.parametrize("dtype", ["uint8", "int8", "uint16", "int32", "float32", "float64"])
def test_a_narrow_window_has_the_bits_of_the_ring(rng, dtype):
    modes = [0, 1, 2, 3, 5, cvgeom.Linear(), cvgeom.Lanczos(2)]
    for mode, channels, shape in product(
        modes, (1, 2, 3), [(1, 1), (55, 3), (220, 75), (300, 200)]
    ):
        image = noise(rng, *shape, channels, dtype)
        plan = resize(image, mode)
        whole = filled(plan, image, np.zeros(plan.shape, dtype))
        for left, width in [(0, 1), (70, 2), (SIZE[0] - 1, 1)]:
            part = np.zeros_like(whole[3:, left : left + width])
            plan.fill(image, part, (0, 0), (left, 3))
            assert_same(part, whole[3:, left : left + width], (mode, channels, shape))
