"""Any layout of `src`, maps and `dst` gives the result of a contiguous copy."""

from itertools import product

import numpy as np
import pytest
from numpy.lib.stride_tricks import as_strided
from PIL import Image

import cvgeom

from .calls import BATCHES, BLOBS, EVERY_CALL, FISHEYE, ROTATION, WEIGHTED, WITH_DST
from .layouts import against_guards, guarded, writable_layouts
from .support import assert_same, noise, positions_of


@pytest.mark.parametrize("name", EVERY_CALL)
def test_layouts_of_src(rng, name, tmp_path):
    call = EVERY_CALL[name]
    for dtype, channels in [("uint8", 3), ("uint16", 1), ("float32", 2)]:
        image = noise(rng, 22, 38, channels, dtype)
        image.tofile(tmp_path / dtype)
        views = [
            *writable_layouts(image),
            np.memmap(tmp_path / dtype, dtype, "r", shape=image.shape),
            np.broadcast_to(image[:1], image.shape),
            np.broadcast_to(image[:, :1], image.shape),
            as_strided(image, strides=(image.strides[1], *image.strides[1:]), writeable=False),
        ]
        for view in views:
            assert_same(
                call(cvgeom, view), call(cvgeom, np.array(view, dtype, order="C")), view.strides
            )


@pytest.mark.parametrize("name", WITH_DST | WEIGHTED)
def test_layouts_of_dst(rng, name):
    call = EVERY_CALL[name]
    for dtype, channels in [("uint8", 1), ("uint16", 3)]:
        image = noise(rng, 22, 38, channels, dtype)
        expected = call(cvgeom, image)
        for dst in writable_layouts(~expected):
            assert call(cvgeom, image, dst=dst) is dst
            assert np.array_equal(dst, expected)
        for at in (0, 1, 5):  # Here dst partly overlaps src, and nothing around it may change.
            canvas = noise(rng, 99, 169, channels, dtype)
            src, dst = canvas[1:23, 1:39], canvas[at:, at:][: len(expected), : expected.shape[1]]
            src[...] = image
            after = canvas.copy()
            after[at:, at:][: len(expected), : expected.shape[1]] = expected
            call(cvgeom, src, dst=dst)
            assert_same(canvas, after)


@pytest.mark.parametrize("name", BLOBS | BATCHES)
def test_layouts_of_a_stacked_dst(rng, name):
    image, call = noise(rng, 22, 38, 3), EVERY_CALL[name]
    expected = call(cvgeom, image)
    for dst in writable_layouts(np.zeros_like(expected)):
        assert call(cvgeom, image, dst=dst) is dst
        assert np.array_equal(dst, expected)
    memory = np.zeros(expected.nbytes + image.nbytes, np.uint8)
    src = memory[: image.size].reshape(image.shape)
    dst = memory[: expected.nbytes].view(expected.dtype).reshape(expected.shape)
    src[...] = image
    assert_same(call(cvgeom, src, dst=dst), expected)


@pytest.mark.parametrize("form", [cvgeom.CV_32FC1, cvgeom.CV_32FC2, cvgeom.CV_16SC2])
def test_layouts_of_maps(rng, form):
    image, planes = noise(rng, 30, 40, 3), positions_of(ROTATION, (40, 30))
    maps = cvgeom.convertMaps(*planes, form)
    expected = cvgeom.remap(image, *maps, cvgeom.INTER_LINEAR)
    seconds = [None] if maps[1] is None else list(writable_layouts(maps[1]))
    for first, second in product(writable_layouts(maps[0]), seconds):
        assert_same(cvgeom.remap(image, first, second, cvgeom.INTER_LINEAR), expected)
        first[...] = 0
        assert cvgeom.convertMaps(*planes, form, first, second)[0] is first
        assert np.array_equal(first, maps[0])


def test_dst_may_be_a_map(rng):
    image, (x, y) = (
        noise(rng, 300, 400, 1, "float32"),
        np.float32(positions_of(ROTATION, (400, 300))),
    )
    expected, swapped = cvgeom.remap(image, x, y, 1), (y.copy(), x.copy())
    cvgeom.convertMaps(*swapped, cvgeom.CV_32FC1, *swapped[::-1])
    assert_same(np.array(swapped), np.array([x, y]))
    assert_same(cvgeom.remap(image, x, y, 1, y[::-1]), expected)


def test_anything_that_numpy_reads_is_a_source(rng):
    image = noise(rng, 9, 12, 3)
    tensor = type("Tensor", (), {"__array__": lambda self, dtype=None, copy=None: image})()
    for source in (Image.fromarray(image), tensor, memoryview(image)):
        assert_same(cvgeom.flip(source, 1), image[:, ::-1])
    assert cvgeom.resize([[0.0, 4.0]], (4, 1)).tolist() == [[0, 1, 3, 4]]


@pytest.mark.parametrize("name", EVERY_CALL)
def test_no_access_passes_the_ends_of_src_or_dst(rng, instruction_set, name):
    call, takes_dst = EVERY_CALL[name], name in WITH_DST | WEIGHTED | BLOBS | BATCHES
    wide = [("float64", 1), ("float64", 3), ("float32", 5), ("float32", 9), ("uint8", 7)]
    for dtype, channels in [*product(["uint8", "uint16", "float32"], range(1, 5)), *wide]:
        for height, width in [(1, rng.integers(1, 9)), (20, 66), rng.integers(2, 90, 2)]:
            image = noise(rng, height, width, channels, dtype)
            expected = call(cvgeom, image)
            for src, dst in zip(against_guards(image), against_guards(expected), strict=True):
                dst[...] = 0
                assert_same(call(cvgeom, src, **{"dst": dst} if takes_dst else {}), expected)


VIEWS = {
    "reversed channels": lambda a: a[..., ::-1],
    "mirrored": lambda a: a[:, ::-1],
    "all but the last channel": lambda a: a[..., :-1],
    "the last channel": lambda a: a[..., -1],
    "every other pixel, backward": lambda a: a[::-2, ::-2],
    "every fifth pixel and other channel": lambda a: a[:, ::5, ::2],
    "rot90": np.rot90,
    "rot90 of some channels": lambda a: np.rot90(a[..., 1:], 3),
    "channels first": lambda a: a.reshape(-1, *a.shape[:2]).transpose(1, 2, 0),
    "channels first, mirrored": lambda a: a.reshape(-1, *a.shape[:2]).transpose(1, 2, 0)[:, ::-1],
    "Fortran's order": lambda a: a.reshape(a.shape[::-1]).T,
}


@pytest.mark.parametrize("view", VIEWS.values(), ids=VIEWS)
def test_no_access_passes_the_ends_of_a_view(rng, instruction_set, view):
    names = ["flip 0", "resize nearest", "resize CUBIC by 1.6", "resize AREA by 0.11"]
    names += ["resize LINEAR by 0.5", "resize LINEAR by 0.7"]
    for dtype, channels in product(["uint8", "uint16", "float32", "float64"], (2, 3, 4, 5, 17)):
        for width in (1, 16, *rng.integers(17, 100, 2)):
            image = noise(rng, 18, width, channels, dtype)
            for src in map(view, (guarded(image, False), guarded(image, True))):
                for call in map(EVERY_CALL.get, names):
                    assert_same(call(cvgeom, src), call(cvgeom, src.copy()), (src.shape, dtype))


@pytest.mark.parametrize("mode", [1, 2, cvgeom.Lanczos(8)], ids=str)
def test_nan_offsets_into_a_source_narrower_than_the_filter(instruction_set, mode):
    offsets = np.zeros((60, 40, 2), np.float32)
    offsets[:, 1:-1] = np.nan
    for src in against_guards(np.ones((60, 1, 3), np.uint8)):
        result = cvgeom.remap(src, offsets, None, mode | cvgeom.WARP_RELATIVE_MAP, borderMode=1)
        assert_same(result.all(axis=2), np.isfinite(offsets[..., 0]))


@pytest.mark.parametrize("form", [cvgeom.CV_32FC1, cvgeom.CV_32FC2, cvgeom.CV_16SC2])
def test_no_access_passes_the_ends_of_maps_or_the_corners_of_src(rng, instruction_set, form):
    dtypes = ["uint8", "float32", "float64"]
    for width, mode, dtype in product([1, 7, 16, 17, 33, 259], [0, 1, 2, 4], dtypes):
        image = noise(rng, 12, 24, rng.integers(1, 5), dtype)
        near = rng.uniform(-1, 6, (2, 3, width))
        planes = np.where(rng.random(width) < 0.5, near, np.array([23, 11])[:, None, None] - near)
        first, second = cvgeom.convertMaps(*planes, form)
        expected = cvgeom.remap(image, first, second, mode)
        widened = cvgeom.remap(image, first, second, mode, antialias=True)
        inverse = np.array(cvgeom.invertMap(first, second, (24, 12))) if width > 1 else None
        seconds = [None] * 4 if second is None else against_guards(second)
        for src, *maps in zip(against_guards(image), against_guards(first), seconds, strict=True):
            assert_same(cvgeom.remap(src, *maps, mode), expected)
            assert_same(cvgeom.remap(src, *maps, mode, antialias=True), widened)
            if width > 1:
                assert_same(np.array(cvgeom.invertMap(*maps, (24, 12))), inverse)
            for lens in (cvgeom, cvgeom.fisheye):
                lens.initUndistortRectifyMap(np.eye(3), None, None, None, (width, 3), form, *maps)


def test_layouts_and_ends_of_points(rng, instruction_set):
    functions = [cvgeom.undistortImagePoints, cvgeom.fisheye.undistortPoints]
    functions.append(cvgeom.fisheye.distortPoints)
    for function, count, dtype in product(functions, (1, 7, 64, 65), ("float32", "float64")):
        points, lens = noise(rng, count, 1, 2, dtype), (np.eye(3), FISHEYE)
        expected = function(points, *lens)
        for src in [*against_guards(points), *writable_layouts(points)]:
            assert_same(function(src, *lens), expected)
            assert function(src, *lens, src) is src
            assert np.array_equal(src, expected)


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "float32"])
def test_quarter_turns_at_a_stride_that_shares_cache_sets(rng, instruction_set, dtype):
    for shape, code in product([(301, 1024), (1024, 259)], (0, 2)):
        for src in against_guards(noise(rng, *shape, 1, dtype)):
            assert_same(cvgeom.rotate(src, code), np.rot90(src, code - 1))


@pytest.mark.parametrize("channels", [3, 4, 5])
def test_transposes_of_large_pixels_at_a_stride_that_shares_cache_sets(rng, channels):
    for src in against_guards(noise(rng, 75, 128, channels, "float64")):
        assert_same(cvgeom.transpose(src), src.swapaxes(0, 1))


@pytest.mark.parametrize("width", [4097, 4127, 4128, 8200])
def test_rows_that_are_copied_just_past_themselves_within_a_page(rng, width):
    row = noise(rng, 1, width)
    for dst in against_guards(np.zeros((3, width), np.uint8)):
        cvgeom.resize(row, (width, 3), dst, interpolation=cvgeom.INTER_NEAREST)
        assert_same(dst, row.repeat(3, 0))
