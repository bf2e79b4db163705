"""Each image of a batch has the bits of the single call, in every layout."""

import pickle
import tracemalloc
from functools import partial
from itertools import product

import numpy as np
import pytest

import cvgeom
from cvgeom import batch

from ..layouts import against_guards, writable_layouts
from ..support import (
    BORDERS,
    RESIZE_MODES,
    WARP_MODES,
    assert_same,
    noise,
    positions_of,
    random_affine,
    random_homography,
)
from .support import LAYOUTS, channels_last, one_by_one, stack_of

pytestmark = pytest.mark.filterwarnings("error")

FILTERS = [cvgeom.Nearest("up"), cvgeom.Linear(), cvgeom.Cubic(-0.5), cvgeom.Lanczos(3)]
DTYPES = ["uint8", "uint16", "int16", "float32", "float64", "float16", "int32"]
CHANNELS = (1, 2, 3, 4, 13)
INVERSE = cvgeom.WARP_INVERSE_MAP
OPTIONS = [{"antialias": True}, {"nodata": 0}, {"nodata": (0, 1, 0), "min_valid": 1}]
OPTIONS += [{"alpha": True}, {"alpha": True, "linear_light": True, "antialias": True}]


def assert_in_every_layout(call, images, expected, note=""):
    for name, lay_out in LAYOUTS.items():
        src, axis = lay_out(images)
        result = call(src, channel_axis=axis)
        assert result.flags.c_contiguous
        assert_same(channels_last(result, axis), expected, f"{name}, {images.shape}, {note}")


@pytest.mark.parametrize("mode", [*RESIZE_MODES.values(), *FILTERS], ids=str)
def test_resize(rng, cv, mode):
    sizes = [(23, 15), (31, 11), (100, 70), (2, 9), (46, 30), (5, 3)]
    for dtype, channels, size in product(DTYPES, CHANNELS, sizes):
        cv.ipp.setUseIPP(bool(rng.integers(2)))
        options = [{}, {}, {"antialias": True}, {"align": "corners"}][rng.integers(4)]
        images = stack_of(rng, (2,), 30, 46, channels, dtype)
        expected = one_by_one(partial(cv.resize, dsize=size, interpolation=mode, **options), images)
        call = partial(cv.batch.resize, dsize=size, interpolation=mode, **options)
        assert_in_every_layout(call, images, expected, f"{dtype} {size} {options}")


@pytest.mark.parametrize("border", BORDERS.values(), ids=BORDERS)
@pytest.mark.parametrize("mode", [*WARP_MODES.values(), FILTERS[3]], ids=str)
def test_warps(rng, cv, mode, border):
    aligned = [[[1, 0, 3], [0, 1, -2]], [[0.7, 0, 2.3], [0, 1.2, -1.6]], [[0, 1, 2], [-1, 0, 20]]]
    for dtype, channels in product(DTYPES, CHANNELS):
        sides, size = (tuple(rng.integers(1, 90, 2).tolist()) for _ in range(2))
        images = stack_of(rng, (3,), *sides[::-1], channels, dtype)
        make = [random_affine, random_homography, lambda *_: aligned[rng.integers(3)]][
            rng.integers(3)
        ]
        matrices = np.array([make(rng, sides, size) for _ in images])
        name = "warpAffine" if len(matrices[0]) == 2 else "warpPerspective"
        colour = [None, (9,) * 4, (1, 2, 3)][rng.integers(3)]
        options = {
            "dsize": size,
            "flags": mode | INVERSE,
            "borderMode": border,
            "borderValue": colour,
        }
        for M in (matrices, matrices[0]):
            each = np.broadcast_to(M, matrices.shape)
            expected = one_by_one(partial(getattr(cv, name), **options), images, each)
            call = partial(getattr(cv.batch, name), M=M, **options)
            assert_in_every_layout(call, images, expected, f"{dtype} {size} {M}")


@pytest.mark.parametrize("form", [cvgeom.CV_32FC1, cvgeom.CV_32FC2, cvgeom.CV_16SC2])
@pytest.mark.parametrize("mode", [0, 1, 2, 4, 1 | cvgeom.WARP_RELATIVE_MAP])
def test_remap(rng, cv, mode, form):
    for dtype, channels in product(DTYPES, CHANNELS):
        images, border = stack_of(rng, (3,), 40, 50, channels, dtype), int(rng.integers(6))
        planes = [
            positions_of(random_homography(rng, (50, 40), (70, 20)), (70, 20)) for _ in images
        ]
        firsts, seconds = zip(*(cv.convertMaps(*pair, form) for pair in planes), strict=True)
        options = {"interpolation": mode, "borderMode": border}
        stacked = np.stack(firsts), None if seconds[0] is None else np.stack(seconds)
        for maps, each in [
            (stacked, (firsts, seconds)),
            ((firsts[0], seconds[0]), ([firsts[0]] * 3, [seconds[0]] * 3)),
        ]:
            expected = one_by_one(partial(cv.remap, **options), images, *each)
            call = partial(cv.batch.remap, map1=maps[0], map2=maps[1], **options)
            assert_in_every_layout(call, images, expected, dtype)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_options(rng, options):
    for dtype, mode, border in product(["uint8", "float32"], (1, 2), (0, 5)):
        images = rng.integers(0, 3, (3, 40, 50, 3)).astype(dtype)
        expected = one_by_one(
            partial(cvgeom.resize, dsize=(20, 30), interpolation=mode, **options), images
        )
        assert_in_every_layout(
            partial(batch.resize, dsize=(20, 30), interpolation=mode, **options), images, expected
        )
        # The second matrix needs a pyramid, which is each image's own.
        for M in ([[1.5, 0.4, -3], [-0.4, 1.5, 9]], [[40, 0, 0], [0, 40, 0]]):
            given = {
                "M": M,
                "dsize": (30, 20),
                "flags": mode | INVERSE,
                "borderMode": border,
                **options,
            }
            expected = one_by_one(partial(cvgeom.warpAffine, **given), images)
            assert_in_every_layout(partial(batch.warpAffine, **given), images, expected)


@pytest.mark.parametrize("channels", ["apart", "together"])
def test_majority(rng, channels):
    labels, options = (
        rng.integers(0, 3, (2, 30, 40, 3)),
        {"dsize": (9, 7), "interpolation": cvgeom.Majority(channels)},
    )
    expected = one_by_one(partial(cvgeom.resize, **options), labels)
    assert_in_every_layout(partial(batch.resize, **options), labels, expected)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("width", [300, 1024])
def test_many_large_frames_share_their_positions(rng, threads, width):
    cvgeom.setNumThreads(threads)
    clip = stack_of(rng, (11,), 200, width, 2)
    for degrees, border in product((3, 80), (0, 1, 4)):
        M = cvgeom.getRotationMatrix2D((width / 2, 100), degrees, 1)
        options = {"M": M, "dsize": (width, 300), "flags": 2, "borderMode": border}
        expected = one_by_one(partial(cvgeom.warpAffine, **options), clip)
        assert_in_every_layout(partial(batch.warpAffine, **options), clip, expected)


def test_more_images_than_one_job_takes(rng):
    masks = stack_of(rng, (700,), 6, 7, 1)[..., 0]
    matrices = [random_affine(rng, (7, 6), (5, 4)) for _ in masks]
    expected = one_by_one(partial(cvgeom.warpAffine, dsize=(5, 4)), masks, matrices)
    assert_same(batch.warpAffine(masks, matrices, (5, 4), channel_axis=None), expected[..., 0])
    expected = one_by_one(partial(cvgeom.resize, dsize=(5, 4)), masks)
    assert_same(batch.resize(masks, (5, 4), channel_axis=None), expected[..., 0])


@pytest.mark.parametrize(
    ("axes", "others"),
    [((), ()), ((), (4,)), ((2, 3), ()), ((2, 3), (3,)), ((2, 1), (4, 1, 3)), ((1,), (1, 1))],
)
def test_leading_axes_broadcast(rng, axes, others):
    images, M = stack_of(rng, axes, 9, 12, 3), np.eye(2, 3) + rng.normal(0, 0.1, (*others, 2, 3))
    maps = np.float32(rng.uniform(0, 9, (*others, 5, 6, 2)))
    leading = np.broadcast_shapes(axes, others)
    warped, mapped = batch.warpAffine(images, M, (6, 5)), batch.remap(images, maps, None, 1)
    assert warped.shape == mapped.shape == (*leading, 5, 6, 3)
    for index in np.ndindex(leading):
        image = np.broadcast_to(images, (*leading, 9, 12, 3))[index]
        assert_same(
            warped[index],
            cvgeom.warpAffine(image, np.broadcast_to(M, (*leading, 2, 3))[index], (6, 5)),
        )
        assert_same(
            mapped[index],
            cvgeom.remap(image, np.broadcast_to(maps, (*leading, 5, 6, 2))[index], None, 1),
        )


@pytest.mark.parametrize(
    ("shape", "options", "expected"),
    [
        ((9, 12), {}, (5, 6)),
        ((9, 12, 1), {}, (5, 6, 1)),
        ((1, 9, 12, 1), {}, (1, 5, 6, 1)),
        ((1, 9, 12), {"channel_axis": None}, (1, 5, 6)),
        ((1, 9, 12), {"channel_axis": -3}, (1, 5, 6)),
        ((1, 9, 12), {"channel_axis": -1}, (5, 6, 12)),
        ((2, 3, 9, 12), {"channel_axis": 1}, (2, 3, 5, 6)),
        ((0, 9, 12, 3), {}, (0, 5, 6, 3)),
        ((4, 0, 3, 9, 12), {"channel_axis": -3}, (4, 0, 3, 5, 6)),
    ],
)
def test_the_result_has_the_layout_of_the_source(shape, options, expected):
    assert batch.resize(np.zeros(shape), (6, 5), **options).shape == expected
    assert batch.warpAffine(np.zeros(shape), np.eye(2, 3), (6, 5), **options).shape == expected


def test_no_matrices_and_no_maps_give_no_images():
    image, planes = np.zeros((9, 12, 3)), np.zeros((0, 5, 6), np.float32)
    assert batch.warpAffine(image, np.zeros((0, 2, 3)), (6, 5)).shape == (0, 5, 6, 3)
    assert batch.remap(image, planes, planes, 1).shape == (0, 5, 6, 3)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_list_of_images_of_different_sizes(rng, layout):
    images = [noise(rng, *sides, 3) for sides in [(20, 30), (9, 7), (20, 30), (1, 50)]]
    given, (axis, *_) = zip(*map(LAYOUTS[layout], images), strict=True)
    matrices = np.eye(2, 3) + rng.normal(0, 0.1, (2, 4, 2, 3))
    resized = batch.resize(given, (8, 6), channel_axis=axis)
    assert_same(
        channels_last(resized, axis), one_by_one(partial(cvgeom.resize, dsize=(8, 6)), images)
    )
    warped = batch.warpAffine(list(given), matrices, (8, 6), channel_axis=axis)
    for part, each in zip(warped, matrices, strict=True):
        assert_same(
            channels_last(part, axis),
            one_by_one(partial(cvgeom.warpAffine, dsize=(8, 6)), images, each),
        )
    assert batch.resize([image[..., 0] for image in images], (8, 6)).shape == (4, 6, 8)


@pytest.mark.parametrize("channels", [3, 13])
def test_one_number_is_the_border_of_every_channel(channels):
    images = np.zeros((2, 5, 5, channels), np.uint8)
    call = partial(batch.warpAffine, M=[[1, 0, 9], [0, 1, 0]], dsize=None, borderValue=7)
    assert_in_every_layout(call, images, images + 7)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("border", [cvgeom.BORDER_CONSTANT, cvgeom.BORDER_TRANSPARENT])
def test_layouts_of_dst(rng, layout, border):
    images, canvas = stack_of(rng, (2, 3), 20, 30, 3, "uint16")
    options = {"M": random_affine(rng, (30, 20), (30, 20)), "dsize": None, "borderMode": border}
    expected = one_by_one(
        lambda a, dst: cvgeom.warpAffine(a, dst=dst.copy(), **options), images, canvas
    )
    src, axis = LAYOUTS[layout](images)
    others = [
        dst
        for dst, its_axis in (each(canvas.copy()) for each in LAYOUTS.values())
        if its_axis == axis
    ]
    for dst in [
        *writable_layouts(np.array(LAYOUTS[layout](canvas)[0], "uint16", order="C")),
        *others,
    ]:
        assert batch.warpAffine(src, dst=dst, channel_axis=axis, **options) is dst
        assert np.array_equal(channels_last(dst, axis), expected)


def test_dst_may_be_the_source_or_a_map(rng):
    clip = stack_of(rng, (4,), 60, 50, 1, "float32")[..., 0]
    x, y = np.float32(rng.uniform(0, 50, (2, 4, 60, 50)))
    expected = batch.remap(clip, x, y, 1, channel_axis=None)
    assert_same(
        batch.remap(clip, x.copy(), y.copy(), 1, channel_axis=None, dst=(own := clip.copy())),
        expected,
    )
    own[...] = clip
    assert_same(batch.remap(own, x, y, 1, channel_axis=None, dst=own[::-1]), expected)
    assert_same(batch.remap(clip, x, y, 1, channel_axis=None, dst=y[::-1]), expected)


@pytest.mark.parametrize("layout", ["channels last", "channels first"])
def test_no_access_passes_the_ends_of_a_stack(rng, instruction_set, layout):
    for dtype, channels, width in product(["uint8", "uint16", "float32"], (2, 3), (1, 9, 66, 200)):
        images, axis = LAYOUTS[layout](stack_of(rng, (3,), 130, width, channels, dtype))
        M = cvgeom.getRotationMatrix2D((width / 2, 65), 2, 1)
        for call in [
            partial(batch.resize, dsize=(width // 3 + 5, 70)),
            partial(batch.resize, dsize=(width + 9, 70)),
            *(
                partial(batch.warpAffine, M=M, dsize=None, flags=mode, borderMode=1)
                for mode in (0, 1, 2)
            ),
        ]:
            expected = call(images, channel_axis=axis)
            for src, dst in zip(against_guards(images), against_guards(expected), strict=True):
                dst[...] = 0
                assert_same(call(src, channel_axis=axis, dst=dst), expected)


class Tensor:
    """Shares its memory with NumPy as a CPU tensor of PyTorch does."""

    def __init__(self, array):
        self.array, self.shape = array, array.shape

    def __array__(self, dtype=None, copy=None):
        return self.array.view()

    def __dlpack__(self, **options):
        return self.array.__dlpack__(**options)

    def __iter__(self):
        return map(Tensor, self.array)


def test_a_tensor_is_read_and_filled_in_place(rng):
    cvgeom.setNumThreads(1)
    src, dst = (
        Tensor(np.float32(rng.random((4, 3, 300, 400)))),
        Tensor(np.zeros((4, 3, 200, 300), "f4")),
    )
    for call in (
        partial(batch.resize, src),
        partial(batch.warpAffine, src, Tensor(np.eye(2, 3) + 0.1)),
    ):
        expected = call((300, 200), channel_axis=-3)
        tracemalloc.start()
        assert call((300, 200), channel_axis=-3, dst=dst) is dst
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < dst.array[0, 0].nbytes / 4
        assert_same(dst.array, expected)


def test_a_tensor_may_be_a_blob(rng):
    images, dst = stack_of(rng, (2,), 20, 30, 3), Tensor(np.zeros((2, 3, 8, 9), "f4"))
    assert cvgeom.dnn.blobFromImages(Tensor(images), 0.5, (9, 8), dst=dst) is dst
    assert_same(dst.array, cvgeom.dnn.blobFromImages(images, 0.5, (9, 8)))
    with pytest.warns(cvgeom.UsageWarning, match="dst is not filled"):
        assert cvgeom.dnn.blobFromImages(images, 0.5, (9, 7), dst=dst).shape == (2, 3, 7, 9)


def test_the_functions_pickle_by_name(cv):
    assert pickle.loads(pickle.dumps(cv.batch.resize)) is cv.batch.resize
    assert cv.batch.resize.__module__ == f"{cv.__name__}.batch"


def test_channels_first_are_warned_of():
    with pytest.warns(cvgeom.UsageWarning, match="channel_axis=-3"):
        batch.resize(np.zeros((2, 3, 48, 64)), (8, 8))
    with pytest.warns(cvgeom.UsageWarning, match=r"cvgeom\.batch"):
        cvgeom.resize(np.zeros((3, 48, 64)), (8, 8))
    assert batch.resize(np.zeros((2, 3, 48, 64)), (8, 8), channel_axis=-1).shape == (2, 8, 8, 64)


IMAGE, EYE = np.ones((9, 12, 3), np.uint8), np.eye(2, 3)
PLANES = np.zeros((3, 5, 6), np.float32)


@pytest.mark.parametrize(
    ("name", "arguments", "options", "message"),
    [
        ("resize", (np.ones((3, 9, 12)), (6, 5)), {}, "channel_axis must be named"),
        ("resize", (IMAGE, (6, 5)), {"channel_axis": -2}, "channel_axis must be -1 for"),
        ("resize", (IMAGE[0], (6, 5)), {"channel_axis": -3}, r"\(\.\.\., C, H, W\)"),
        ("resize", ([], (6, 5)), {}, "at least one image"),
        ("resize", ([IMAGE, IMAGE, None], (6, 5)), {}, r"src\[2\] must be an image"),
        ("resize", ([IMAGE, IMAGE[:0], IMAGE], (6, 5)), {}, r"src\[1\] must have pixels"),
        ("resize", ([IMAGE, IMAGE, IMAGE[..., 0]], (6, 5)), {}, r"src\[2\] must be like src\[0\]"),
        ("resize", ([IMAGE, IMAGE / 2, IMAGE], (6, 5)), {}, r"src\[1\] must be like src\[0\]"),
        ("resize", ([IMAGE[None]], (6, 5)), {}, r"src\[0\] must be one image"),
        ("resize", ([IMAGE] * 3, (6, 6)), {}, r"dst must be .* \(3, 6, 6, 3\)"),
        (
            "warpAffine",
            ([IMAGE[:5, :6], IMAGE, IMAGE], EYE, None),
            {},
            r"that of src\[1\] is \(12, 9\)",
        ),
        ("warpAffine", (IMAGE, [EYE, EYE, EYE * np.nan], (6, 5)), {}, r"M\[2\] must be finite"),
        ("warpAffine", (IMAGE, [EYE, np.eye(3), EYE], (6, 5)), {}, r"M\[1\] must be a 2x3"),
        ("warpPerspective", (IMAGE, [EYE] * 3, (6, 5)), {}, "M must be a 3x3"),
        ("warpAffine", ([IMAGE] * 3, [EYE] * 2, (6, 5)), {}, r"\(2,\) and \(3,\)"),
        (
            "warpAffine",
            (IMAGE, np.broadcast_to(EYE, (10**9, 2, 3)), (6, 5)),
            {},
            "at most 16,777,216",
        ),
        ("remap", (IMAGE, PLANES, PLANES[:2], 1), {}, "the same leading axes"),
        ("remap", (IMAGE, None, PLANES, 1), {}, "map1 must be"),
    ],
)
def test_errors_leave_dst_alone(name, arguments, options, message):
    dst = np.full((3, 5, 6, 3), 77, np.uint8)
    with pytest.raises(cvgeom.error, match=message) as caught:
        getattr(batch, name)(*arguments, **options, dst=dst)
    assert caught.value.func == name
    assert np.all(dst == 77)


def test_an_image_that_a_factor_leaves_empty_is_named():
    with pytest.raises(cvgeom.error, match=r"for src\[1\], either dsize"):
        batch.resize([IMAGE, IMAGE[:1]], None, fx=0.3, fy=0.3)


def test_a_stack_too_large_for_memory_is_refused():
    with pytest.raises(cvgeom.error, match="not enough memory"):
        batch.resize(np.broadcast_to(IMAGE, (10**12, *IMAGE.shape)), (600, 500))
