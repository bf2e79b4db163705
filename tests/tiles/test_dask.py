"""cvgeom.dask gives the bits of the call in memory, and reads no more than it must."""

import pickle
import tracemalloc
from itertools import product

import dask
import dask.array as da
import numpy as np
import pytest
import xarray
import zarr

import cvgeom
import cvgeom.dask as lazy
from cvgeom._tiles import antialias, footprints, graphs, jobs, sources, stores

from ..convert.support import OPTIONS, image_for
from ..support import (
    BORDERS,
    NUMPY_PADS,
    RESIZE_MODES,
    WARP_MODES,
    assert_same,
    needs,
    noise,
    positions_of,
    random_affine,
    random_homography,
    run_python,
)

FILTERS = [cvgeom.Nearest("up"), cvgeom.Linear(), cvgeom.Cubic(-0.5), cvgeom.Lanczos(3)]
PIXELS = [("uint8", 1), ("uint8", 3), ("float32", 2), ("uint16", 1), ("float16", 1), ("int32", 2)]
INVERSE = cvgeom.WARP_INVERSE_MAP


def limit_windows(monkeypatch, size):
    for module in (footprints, graphs, jobs, antialias):
        monkeypatch.setattr(module, "WINDOW_BYTES", size)


@pytest.fixture(params=["whole", "in pieces"])
def windows(request, monkeypatch):
    """Makes cells and windows small, so that a small image behaves like a large one."""
    monkeypatch.setattr(sources, "_CELL_SIDE", 8)
    if request.param == "in pieces":
        limit_windows(monkeypatch, 6000)


class Counted:
    """Acts as a chunked array, and records which chunks are read."""

    def __init__(self, array, side):
        self._array, self.chunks, self.read = array, (side, side), []
        self.shape, self.dtype, self.ndim = array.shape, array.dtype, array.ndim

    def __getitem__(self, where):
        spans = [range(size)[part] for size, part in zip(self.shape, where, strict=True)]
        self.read += product(*({pixel // self.chunks[0] for pixel in span} for span in spans))
        return self._array[where]


def in_random_storage(rng, image):
    chunks = (*rng.integers(17, 60, 2).tolist(), 2)[: image.ndim]
    return [image, da.from_array(image, chunks), Counted(image, 25)][
        rng.integers(3 - (image.ndim == 3))
    ]


@pytest.mark.parametrize("mode", [*RESIZE_MODES.values(), *FILTERS], ids=str)
def test_resize_has_no_seams(rng, windows, mode):
    options = [{}, {"antialias": True}, {"align": "corners"}]
    for (dtype, channels), size in product(PIXELS, [(45, 35), (100, 75), (2, 1), None]):
        image = noise(rng, 70, 90, channels, dtype)
        given = {"interpolation": mode, "fx": 0.5, "fy": 0.7, **options[rng.integers(3)]}
        actual = lazy.resize(in_random_storage(rng, image), size, **given, chunks=(29, 47))
        assert_same(actual.compute(), cvgeom.resize(image, size, **given), f"{size} {given}")


@pytest.mark.parametrize("border", NUMPY_PADS)
@pytest.mark.parametrize("mode", [*WARP_MODES.values(), *FILTERS], ids=str)
def test_warps_have_no_seams(rng, windows, mode, border):
    options = {"borderMode": BORDERS[border], "borderValue": (9, 8, 7)}
    for dtype, channels in PIXELS[:5]:
        image, size = noise(rng, 61, 83, channels, dtype), (70, 50)
        zoom = np.diag([*[rng.choice([0.5, 1, 3])] * 2, 1])
        horizon = np.array([[1, 0.1, 0], [0.2, 1, 0], [0.01, -0.04, 1]])
        for function, matrix in [
            ("warpAffine", random_affine(rng, (83, 61), size) @ zoom),
            ("warpPerspective", random_homography(rng, (83, 61), size) @ zoom),
            ("warpPerspective", horizon),
        ]:
            given = {"M": matrix, "dsize": size, "flags": mode | INVERSE, **options}
            actual = getattr(lazy, function)(
                in_random_storage(rng, image), **given, chunks=(26, 36)
            )
            assert_same(actual.compute(), getattr(cvgeom, function)(image, **given), function)


@pytest.mark.parametrize("mode", [1, cvgeom.Majority("apart")], ids=str)
@pytest.mark.parametrize("scale", [2, 40])
def test_footprints_of_maps_and_of_labels_have_no_seams(rng, windows, mode, scale):
    image, matrix = noise(rng, 161, 183, 2) % 5 * 50, random_homography(rng, (83, 61), (27, 21))
    matrix[:2] *= scale
    given = {"borderMode": (3, 2), "antialias": True, "nodata": 50 if scale == 2 else None}
    x, y = np.float32(positions_of(matrix, (27, 21)))
    for maps in [(x % 183, y), (da.from_array(np.dstack([x, y]), 10), None)]:
        actual = lazy.remap(in_random_storage(rng, image), *maps, mode, **given, chunks=(10, 13))
        assert_same(actual.compute(), cvgeom.remap(image, *dask.compute(*maps), mode, **given))
    stack, maps = np.array([image, image[::-1]]), (np.array([x, x + 9]), np.array([y, y]))
    actual = lazy.remap(stack, *maps, mode, **given, chunks=(20, 14))
    assert_same(actual.compute(), cvgeom.batch.remap(stack, *maps, mode, **given))
    given |= {"M": matrix, "dsize": (27, 21), "flags": mode | INVERSE}
    actual = lazy.warpPerspective(in_random_storage(rng, image), **given, chunks=15)
    assert_same(actual.compute(), cvgeom.warpPerspective(image, **given))


@pytest.mark.parametrize("borders", [(3, 1), (0, 3), (2, 3), (1, 0), (4, 1)], ids=str)
def test_pairs_of_borders_have_no_seams(rng, windows, borders):
    for mode, widens in product((0, 1, 2), (False, True)):
        image, matrix = noise(rng, 61, 83, 3), random_affine(rng, (83, 61), (70, 50)) * [2, 2, 1]
        given = {"flags": mode | INVERSE, "borderMode": borders, "antialias": widens}
        actual = lazy.warpAffine(in_random_storage(rng, image), matrix, None, **given, chunks=40)
        assert_same(actual.compute(), cvgeom.warpAffine(image, matrix, None, **given), given)


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_weighted_resizes_have_no_seams(rng, windows, options):
    for (dtype, channels), size in product(PIXELS, [(45, 35), (100, 75), (2, 1)]):
        image = image_for(rng, options, 70, 90, channels, dtype)
        mode = [1, 3, *FILTERS[1:]][rng.integers(5)]
        given = {
            "interpolation": mode,
            "antialias": size == (2, 1) or rng.random() < 0.5,
            **options,
        }
        actual = lazy.resize(in_random_storage(rng, image), size, **given, chunks=(29, 47))
        assert_same(actual.compute(), cvgeom.resize(image, size, **given), f"{size} {given}")


@pytest.mark.parametrize("dtype", ["bool", "uint8", "int16", "int64"])
def test_majority_has_no_seams(rng, windows, dtype):
    for channels, size, nodata in product((1, 3), [(45, 35), (31, 80), (2, 1)], (None, 1)):
        image = rng.integers(-2, 3, (70, 90, channels)).astype(dtype)
        majority = cvgeom.Majority(["apart", "together"][rng.integers(2)])
        given = {"interpolation": majority, "nodata": nodata}
        actual = lazy.resize(in_random_storage(rng, image), size, **given, chunks=(29, 47))
        assert_same(actual.compute(), cvgeom.resize(image, size, **given), f"{size} {given}")


@pytest.mark.parametrize("border", NUMPY_PADS)
@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_weighted_warps_have_no_seams(rng, windows, options, border):
    for dtype, channels in PIXELS:
        image, size = image_for(rng, options, 61, 83, channels, dtype), (70, 50)
        mode, matrix = [1, 2, FILTERS[-1]][rng.integers(3)], random_homography(rng, (83, 61), size)
        given = {"borderMode": BORDERS[border], "borderValue": 7, **options}
        for function, arguments in [
            ("warpPerspective", {"M": matrix, "dsize": size, "flags": mode | INVERSE}),
            (
                "remap",
                {"map1": rng.uniform(-9, 90, (50, 70, 2)), "map2": None, "interpolation": mode},
            ),
        ]:
            source = in_random_storage(rng, image)
            actual = getattr(lazy, function)(source, **arguments, **given, chunks=(26, 36))
            assert_same(actual.compute(), getattr(cvgeom, function)(image, **arguments, **given))


@pytest.mark.parametrize("border", NUMPY_PADS)
@pytest.mark.parametrize(
    "options", [{}, OPTIONS["sparse"], OPTIONS["alpha in linear light"]], ids=str
)
def test_antialiased_warps_have_no_seams(rng, windows, options, border):
    for (dtype, channels), mode in zip(PIXELS[1:5], [1, 2, FILTERS[1], FILTERS[-1]], strict=True):
        image, size = image_for(rng, options, 101, 163, channels, dtype), (13, 9)
        zoom = np.diag([*[rng.choice([2, 9, 40])] * 2, 1])
        for function, matrix in [
            ("warpAffine", random_affine(rng, (163, 101), size) @ zoom),
            ("warpPerspective", np.array([[1, 0.1, 0], [0.2, 1, 20], [0.01, -0.9, 7]])),
        ]:
            given = {"M": matrix, "dsize": size, "flags": mode | INVERSE, "antialias": True}
            given |= {"borderMode": BORDERS[border], "borderValue": 7, **options}
            actual = getattr(lazy, function)(
                Counted(image, 25) if image.ndim == 2 else image, **given, chunks=(5, 8)
            )
            assert_same(actual.compute(), getattr(cvgeom, function)(image, **given), f"{given}")


@pytest.mark.parametrize("border", NUMPY_PADS)
@pytest.mark.parametrize("mode", [*WARP_MODES.values(), FILTERS[-1]], ids=str)
def test_remap_has_no_seams(rng, windows, mode, border):
    image = noise(rng, 61, 83, 3)
    smooth = positions_of(random_affine(rng, (83, 61), (70, 50)), (70, 50))
    scattered = rng.uniform(-100, 200, (2, 50, 70)).astype(np.float32)
    scattered[0, ::7, ::5], scattered[1, 1::7, ::9] = np.nan, 3e9
    for maps, flag in [
        (smooth, 0),
        (scattered, 0),
        ((np.dstack(scattered) / 20, None), cvgeom.WARP_RELATIVE_MAP),
        (cvgeom.convertMaps(*smooth, cvgeom.CV_16SC2), 0),
    ]:
        stored = [part if part is None else in_random_storage(rng, part) for part in maps]
        arguments = mode | flag, BORDERS[border], 5
        actual = lazy.remap(in_random_storage(rng, image), *stored, *arguments, chunks=(26, 36))
        assert_same(
            actual.compute(), cvgeom.remap(image, *maps, arguments[0], None, *arguments[1:])
        )


@pytest.mark.parametrize("border", NUMPY_PADS)
@pytest.mark.parametrize(
    "matrix", [np.full((2, 3), np.nan), np.zeros((2, 3)), np.eye(2, 3) * 1e9, np.eye(2, 3) * 9]
)
def test_degenerate_matrices_and_tiny_sources(rng, matrix, border):
    for side, flags in product([1, 3, 33], [INVERSE | mode for mode in (0, 1, 4)]):
        image, given = noise(rng, side, side), {"flags": flags, "borderMode": BORDERS[border]}
        actual = lazy.warpAffine(da.from_array(image, 16), matrix, (20, 20), **given, chunks=8)
        assert_same(actual.compute(), cvgeom.warpAffine(image, matrix, (20, 20), **given))


@pytest.mark.parametrize("as_dask", [False, True])
@pytest.mark.parametrize("border", ["CONSTANT", "WRAP", "REFLECT"])
@pytest.mark.parametrize("function", ["warpAffine", "remap"])
def test_a_tile_reads_only_the_chunks_that_it_touches(as_dask, border, function):
    counted = Counted(np.zeros((400, 400), np.uint8), 40)
    source = da.from_array(counted, 40, meta=np.ndarray, name=False) if as_dask else counted
    matrix = cvgeom.getRotationMatrix2D((170.3, 140.2), 43, 1.01)
    maps = positions_of(matrix, (600, 600))
    arguments = (matrix, (600, 600), 1 | INVERSE) if function == "warpAffine" else (*maps, 1)
    result = getattr(lazy, function)(source, *arguments, BORDERS[border], chunks=(150, 150))
    assert not counted.read
    counts = []
    for i, j in product(range(4), repeat=2):
        counted.read.clear()
        result.blocks[i, j].compute()
        x, y = (part[150 * i : 150 * i + 150, 150 * j : 150 * j + 150].ravel() for part in maps)
        chunk_at = np.pad(np.arange(400) // 40 + 1, 1000, NUMPY_PADS[border]) - 1
        near = set()
        # These offsets cover the taps, and the space between pixels.
        for dx, dy in product([-0.6, 1.6], repeat=2):
            near |= set(zip(*(chunk_at[np.intp(v + 1000)] for v in (y + dy, x + dx)), strict=True))
        assert set(counted.read) <= near
        assert len(counted.read) == len(set(counted.read))
        counts.append(len(counted.read))
    assert max(counts) > 9
    assert (min(counts) == 0) == (border == "CONSTANT")


def test_a_sparse_resize_skips_chunks_and_a_dask_source_is_read_once():
    counted = Counted(np.zeros((400, 400), np.uint8), 20)
    source = da.from_array(counted, 20, meta=np.ndarray, name=False)
    lazy.resize(source, (4, 4), interpolation=cvgeom.INTER_NEAREST).compute()
    assert sorted(counted.read) == list(product(range(0, 20, 5), repeat=2))
    counted.read.clear()
    lazy.resize(source, (333, 333), interpolation=cvgeom.INTER_CUBIC, chunks=50).compute()
    assert sorted(counted.read) == list(product(range(20), repeat=2))


@pytest.mark.parametrize("job", ["thumbnail", "one pixel", "horizon", "scattered"])
def test_a_huge_footprint_is_worked_in_bounded_memory(rng, monkeypatch, job):
    limit_windows(monkeypatch, 1 << 20)
    source = Counted(np.broadcast_to(np.uint8(7), (8000, 8000)), 500)
    horizon = [[1, 0, 0], [0, 1, 0], [0, -0.01, 1]]
    result = {
        "thumbnail": lambda: lazy.resize(source, (50, 50), antialias=True),
        "one pixel": lambda: lazy.resize(source, (1, 1), interpolation=cvgeom.INTER_AREA),
        "horizon": lambda: lazy.warpPerspective(source, horizon, (200, 200), 1 | INVERSE, 3),
        "scattered": lambda: lazy.remap(source, *rng.uniform(0, 7999, (2, 99, 99)), 1),
    }[job]()
    tracemalloc.start()
    try:
        computed = result.compute(scheduler="synchronous")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert np.mean(computed == 7) > 0.99
    assert peak < 8 << 20  # The source is 64 MB.


def test_bad_arguments_raise_at_the_call():
    image, plane = da.zeros((9, 9), dtype=np.uint8), da.zeros((9, 9), dtype=np.float32)
    for named, call in [
        ("src", lambda: lazy.resize(None, (4, 4))),
        ("src", lambda: lazy.resize(image[:0], (4, 4))),
        ("src", lambda: lazy.resize(image[image[:, 0] > 0], (4, 4))),
        ("src", lambda: lazy.resize(image.astype(np.int64), (4, 4))),
        ("dsize", lambda: lazy.resize(image, None)),
        ("align", lambda: lazy.resize(image, (4, 4), align="left")),
        ("chunks", lambda: lazy.resize(image, (4, 4), chunks=(0, 4))),
        ("chunks", lambda: lazy.resize(image, (4, 4), chunks="big")),
        ("M", lambda: lazy.warpAffine(image, np.eye(3), None)),
        ("borderMode", lambda: lazy.warpPerspective(image, np.eye(3), None, borderMode=5)),
        ("borderValue", lambda: lazy.warpPerspective(image, np.eye(3), None, borderValue="red")),
        ("map1", lambda: lazy.remap(image, plane, plane[:4], 1)),
        ("interpolation", lambda: lazy.remap(image, plane, plane, 6)),
    ]:
        with pytest.raises(cvgeom.error, match=named):
            call()


def every_call(source, **options):
    """Returns a lazy resize, warp and remap of a source, which also serves as the maps."""
    return [
        lazy.resize(source, (30, 20), **options),
        lazy.warpAffine(source, [[1, 0, 0.5], [0, 1, 0]], (30, 20), cvgeom.Cubic(-0.5), **options),
        lazy.remap(source, source[:20, :30], source[9:29, :30], cvgeom.INTER_LINEAR, **options),
    ]


def assert_computes_as(source, image):
    for actual, expected in zip(every_call(source), every_call(np.array(image)), strict=True):
        assert_same(pickle.loads(pickle.dumps(actual)).compute(), expected.compute())


class CountedStore(zarr.storage.WrapperStore):
    chunks_read = 0

    async def get(self, key, *arguments, **options):
        CountedStore.chunks_read += "/c/" in key
        return await super().get(key, *arguments, **options)


@pytest.mark.parametrize("chunks", [None, {}], ids=["lazy", "in Dask"])
def test_building_a_graph_reads_no_pixel_of_an_xarray(rng, tmp_path, chunks):
    image = noise(rng, 60, 80, 1, "float32") * 50
    xarray.Dataset({"band": (("y", "x"), image)}).to_zarr(tmp_path, consolidated=False)
    store = CountedStore(zarr.storage.LocalStore(tmp_path, read_only=True))
    band = xarray.open_zarr(store, chunks=chunks, consolidated=False)["band"]
    CountedStore.chunks_read = 0
    assert [result.name for result in every_call(band)] == [each.name for each in every_call(band)]
    assert not CountedStore.chunks_read
    assert_computes_as(band, image)
    assert CountedStore.chunks_read


def test_a_memmap_travels_as_its_path(rng, tmp_path):
    np.save(tmp_path / "image.npy", noise(rng, 200, 300, 2, "float32") * 50)
    mapped = np.load(tmp_path / "image.npy", mmap_mode="r")
    for view in (mapped[..., 0], mapped[:9:-2, 7:, 1], np.asarray(mapped)[5:, :, 0].T):
        assert max(len(pickle.dumps(result)) for result in every_call(view)) < view.nbytes / 10
        assert_computes_as(view, view)
    private = np.load(tmp_path / "image.npy", mmap_mode="c")[..., 0]
    private += 1  # The file does not see this change.
    assert_computes_as(private, private)


def test_arrays_with_the_same_bytes_in_another_order_are_told_apart(rng):
    image = noise(rng, 40, 40, 1, "float32")
    across = np.tile(np.linspace(0, 39, 40, dtype=np.float32), (40, 1)) * image
    assert_same(
        lazy.remap(image, across, across.T, 1).compute(), cvgeom.remap(image, across, across.T, 1)
    )
    views = image, image.T, image[::-1], np.asfortranarray(image)[:, ::-1]
    for view, result in zip(
        views, dask.compute(*(lazy.resize(v, (9, 9)) for v in views)), strict=True
    ):
        assert_same(result, cvgeom.resize(view, (9, 9)))


@pytest.mark.parametrize("wrap", [np.asarray, xarray.DataArray, memoryview])
def test_an_array_in_memory_is_taken_as_it_was_at_the_call(rng, wrap):
    image = noise(rng, 60, 80, 1, "float32") * 50
    expected, given = dask.compute(*every_call(image.copy())), wrap(image)
    results = [lazy.resize(given, (30, 20)), *every_call(image)[1:]]
    image[...] = 0
    for result, pixels in zip(results, expected, strict=True):
        assert_same(result.compute(), pixels)


@pytest.mark.parametrize("mode", ["r", "r+", "c"])
@pytest.mark.parametrize("side", [50, 5000])
def test_a_memmap_that_is_written_gets_a_new_name(tmp_path, side, mode):
    writer = np.memmap(tmp_path / "pixels", np.uint8, "w+", shape=(side, side))
    writer[:9] = 1
    mapped = np.memmap(tmp_path / "pixels", np.uint8, mode, shape=(side, side))
    first = lazy.resize(mapped, (9, 9), interpolation=0)
    writer[:9] = 2
    second = lazy.resize(mapped, (9, 9), interpolation=0)
    assert first.name != second.name
    assert first.compute()[0, 0] == second.compute()[0, 0] == 2  # It has stayed lazy.


@needs("way to replace a file that is mapped")
def test_a_memmap_whose_file_is_replaced_gives_its_own_pixels_or_an_error(tmp_path):
    def replace(value):
        np.save(tmp_path / "new.npy", np.full((20, 20), value, np.uint8))
        (tmp_path / "new.npy").replace(tmp_path / "image.npy")

    replace(1)
    mapped = np.load(tmp_path / "image.npy", mmap_mode="r")
    before = lazy.resize(mapped, (9, 9))
    replace(2)
    assert (before.compute() == 1).all()
    with pytest.raises(cvgeom.error, match=r"image\.npy was removed or replaced"):
        pickle.loads(pickle.dumps(before)).compute()
    assert (pickle.loads(pickle.dumps(lazy.resize(mapped, (9, 9)))).compute() == 1).all()


def test_a_memmap_that_an_earlier_release_pickled(rng, tmp_path):
    image = noise(rng, 4, 5)
    image.tofile(tmp_path / "pixels")
    arguments = str(tmp_path / "pixels"), 0, 1_700_000_000 * 10**9, (4, 5), (5, 1), image.dtype
    assert_same(stores._mapped_again(*arguments)[:, :], image)


@pytest.mark.parametrize("mode", [*RESIZE_MODES.values(), *FILTERS], ids=str)
def test_taps_at_the_edge_of_a_last_chunk_of_one_pixel(rng, mode):
    for dtype, factor, chunks in product(("uint8", "float32"), (0.00244, 0.002439), (None, 1)):
        strip = noise(rng, 4, 1025, 1, dtype)
        for image, fx, fy in (strip, factor, 1), (strip.T, 1, factor):
            given = {"dsize": None, "fx": fx, "fy": fy, "interpolation": mode}
            actual = lazy.resize(da.from_array(image, 128), **given, chunks=chunks)
            assert_same(actual.compute(), cvgeom.resize(image, **given))


def test_the_tasks_of_a_source_are_listed_once_for_all_tiles(monkeypatch):
    listed, original = [], da.Array.__dask_graph__
    source = da.ones((64, 64), chunks=8, dtype=np.uint8)
    result = lazy.remap(source, *np.indices((64, 64), np.float32), 1, chunks=8)
    spy = lambda array: listed.append(array.name) or original(array)  # noqa: E731
    monkeypatch.setattr(da.Array, "__dask_graph__", spy)
    assert result.compute().all()
    assert 0 < listed.count(source.name) <= 2


@pytest.mark.parametrize("chunks", [None, 1, "auto", (9, -1), {0: 2, 1: 2}], ids=str)
def test_a_graph_of_too_many_chunks_is_refused(chunks):
    side, small = 1 << 26, np.ones((8, 8), np.uint8)
    plane = da.broadcast_to(da.ones((1, 1), dtype=np.float32), (side, side // 4), chunks=-1)
    for call in [
        lambda: lazy.resize(small, (side, side), interpolation=cvgeom.Lanczos(8), chunks=chunks),
        lambda: lazy.warpAffine(small, np.eye(2, 3), (side, side), chunks=chunks),
        lambda: lazy.remap(small, plane, plane, 1, chunks=chunks),
    ]:
        with pytest.raises(cvgeom.error, match=rf"shape \({side}, .* at most 4,194,304"):
            call()


def test_the_same_call_has_the_same_name(rng, tmp_path):
    def names(source, **options):
        return [result.name for result in every_call(source, **options)]

    image, seen = noise(rng, 60, 80, 1, "float32"), []
    np.save(tmp_path / "image.npy", image)
    zarr.create_array(tmp_path / "image.zarr", data=image)
    for opened in [
        image.copy,
        lambda: image + 1,
        lambda: da.from_array(image, 25),
        lambda: np.load(tmp_path / "image.npy", mmap_mode="r"),
        lambda: np.load(tmp_path / "image.npy", mmap_mode="r")[::-1],
        lambda: zarr.open_array(tmp_path / "image.zarr"),
    ]:
        assert names(opened()) == names(opened())
        seen += names(opened()) + names(opened(), chunks=9)
    seen += [lazy.resize(image, (30, 20), interpolation=mode).name for mode in (0, 2, *FILTERS)]
    seen += [lazy.warpAffine(image, np.eye(2, 3) * zoom, None).name for zoom in (1, 2)]
    assert len(set(seen)) == len(seen)


@pytest.mark.parametrize(
    ("chunks", "expected"),
    [
        ("auto", ((20,), (30,), (3,))),
        (16, ((16, 4), (16, 14), (3,))),
        ((-1, 16), ((20,), (16, 14), (3,))),
        ([16.0, np.int8(30)], ((16, 4), (30,), (3,))),
        ((16, "auto", 3), ((16, 4), (30,), (3,))),
        ((None, 30, 2), ((20,), (30,), (2, 1))),
        ({1: 16}, ((20,), (16, 14), (3,))),
        (((5, 15), (29, 1)), ((5, 15), (29, 1), (3,))),
        ("675B", ((15, 5), (15, 15), (3,))),
    ],
    ids=str,
)
def test_dasks_spellings_of_chunks(rng, chunks, expected):
    image, maps = noise(rng, 20, 30, 3), np.indices((20, 30), np.float32)[::-1]
    for result in (
        lazy.resize(image, (30, 20), chunks=chunks),
        lazy.remap(image, *maps, 1, chunks=chunks),
    ):
        assert result.chunks == expected
        assert_same(result.compute(), image)


def test_the_graph_grows_with_the_tiles():
    matrix, tasks = cvgeom.getRotationMatrix2D((0, 0), 10, 1), []
    for side in (50_000, 200_000):
        slide = da.zeros((side, side), dtype=np.uint8, chunks=4096)
        results = [
            lazy.warpAffine(slide, matrix, None, chunks=4096),
            lazy.resize(slide, (500, 500), interpolation=cvgeom.INTER_AREA),
        ]
        tasks.append(sum(len(result.__dask_graph__()) for result in results) / slide.npartitions)
    assert max(tasks) < 4


def test_tiles_start_no_threads_of_ours():
    run_python("""
import psutil, numpy as np, cvgeom, cvgeom.dask
cvgeom.setNumThreads(8)
image, before = np.ones((2000, 2000), np.uint8), psutil.Process().num_threads()
cvgeom.dask.resize(image, (3000, 3000)).compute(scheduler="synchronous")
cvgeom.dask.warpAffine(image, np.eye(2, 3), None).compute(scheduler="synchronous")
assert psutil.Process().num_threads() == before
cvgeom.resize(image, (3000, 3000))
assert psutil.Process().num_threads() > before
""")


def test_importing_without_dask_says_what_to_install():
    code = """
import sys
sys.modules["dask"] = None
try: import cvgeom.dask
except ImportError as reason: print(reason)
"""
    assert "pip install 'cvgeom[dask]'" in run_python(code)
