"""With `channel_axis` or leading axes, cvgeom.dask gives what cvgeom.batch does, frame by frame."""

import pickle
from itertools import product

import dask
import dask.array as da
import numpy as np
import pytest

import cvgeom
import cvgeom.dask as lazy
from cvgeom import batch

from ..support import assert_same, noise, random_affine

SIZE = (45, 33)
# Each has a shape and its channel_axis.
STACKS = [((3, 40, 50), -3), ((3, 40, 50), None), ((40, 50, 1), -1), ((2, 3, 40, 50, 2), -1)]
STACKS += [((3, 1, 40, 50), -3), ((3, 13, 40, 50), 1)]


class Stored:
    """Acts as a chunked store, and records the windows that are read."""

    def __init__(self, array):
        self._array, self.shape, self.dtype, self.read = array, array.shape, array.dtype, []
        self.chunks = (2,) * (array.ndim - 3) + (17, 19, 23)

    def __getitem__(self, window):
        self.read.append(window)
        return self._array[window]


def stored_in_each_way(array):
    return array, da.from_array(array, Stored(array).chunks), Stored(array)


@pytest.mark.parametrize(("shape", "axis"), STACKS, ids=str)
def test_every_call_gives_the_bits_of_the_batch(rng, shape, axis):
    stack = noise(rng, int(np.prod(shape)), 1).reshape(shape)
    matrices = np.array([random_affine(rng, (50, 40), SIZE) for _ in range(3)])
    x, y = np.float32(rng.uniform(-3, 50, (2, 3, *SIZE[::-1])))
    calls = [
        ("resize", (SIZE,), {"interpolation": cvgeom.INTER_CUBIC}),
        ("warpAffine", (matrices[0], SIZE), {"borderValue": 7}),
        ("warpAffine", (matrices * 0.4, SIZE), {"antialias": True}),
        ("warpAffine", (matrices, SIZE), {"nodata": 9}),
        ("warpPerspective", (np.eye(3) + 0.001, SIZE), {}),
        ("remap", (x[0], y[0], 1), {"borderValue": 7}),
        ("remap", (x, y, 2), {}),
        ("remap", (np.stack([x, y], -1), None, 0), {}),
    ]
    for (name, arguments, options), src in product(calls, stored_in_each_way(stack)):
        expected = getattr(batch, name)(stack, *arguments, channel_axis=axis, **options)
        result = getattr(lazy, name)(src, *arguments, channel_axis=axis, chunks=(20, 30), **options)
        assert (result.shape, result.dtype) == (expected.shape, expected.dtype)
        assert_same(result.compute(scheduler="sync"), expected, name)


def test_lazy_maps_for_each_frame(rng):
    clip, maps = (
        noise(rng, 120, 50, 3).reshape(3, 40, 50, 3),
        np.float32(rng.uniform(0, 40, (2, 3, 9, 8))),
    )
    for x, y in zip(*map(stored_in_each_way, maps), strict=True):
        result = pickle.loads(pickle.dumps(lazy.remap(clip, x, y, 1, chunks=5)))
        assert_same(result.compute(), batch.remap(clip, *maps, 1))


@pytest.mark.parametrize("is_dask", [False, True])
def test_one_frame_of_the_result_reads_one_frame_of_the_source(rng, is_dask):
    series = Stored(noise(rng, 5 * 2 * 40, 50).reshape(5, 2, 40, 50))
    src = (
        da.from_array(series, (1, 1, 20, 25), name=False, meta=np.uint8([])) if is_dask else series
    )
    x = np.ones((9, 9), np.float32)
    for result in [
        lazy.resize(src, SIZE, channel_axis=-3),
        lazy.warpAffine(src, np.eye(2, 3) + 0.1, SIZE, channel_axis=-3),
        lazy.remap(src, x, x, 1, channel_axis=-3),
    ]:
        series.read.clear()
        result[3].compute(scheduler="sync")
        assert {tuple(np.ravel(np.arange(5)[window[0]])) for window in series.read} == {(3,)}


@pytest.mark.parametrize(
    ("chunks", "expected"),
    [
        (None, ((1,) * 4, (3,), (33,), (45,))),
        ((20, 30), ((1,) * 4, (3,), (20, 13), (30, 15))),
        ((2, 1, 20, -1), ((2, 2), (1, 1, 1), (20, 13), (45,))),
        ({3: 30}, ((1,) * 4, (3,), (33,), (30, 15))),
    ],
    ids=str,
)
def test_chunks(chunks, expected):
    assert (
        lazy.resize(np.zeros((4, 3, 40, 50)), SIZE, channel_axis=-3, chunks=chunks).chunks
        == expected
    )


def test_one_array_in_two_layouts_is_two_sources(rng):
    cube = noise(rng, 20, 20, 20)
    results = [lazy.resize(cube, (9, 9), channel_axis=axis) for axis in (-1, -3, None)]
    for result, axis in zip(dask.compute(*results), (-1, -3, None), strict=True):
        assert_same(result, batch.resize(cube, (9, 9), channel_axis=axis))


def test_no_frames_and_too_many():
    assert lazy.resize(da.zeros((0, 40, 50, 3)), SIZE).compute().shape == (0, 33, 45, 3)
    with pytest.raises(cvgeom.error, match="at most 4,194,304"):
        lazy.resize(np.broadcast_to(np.zeros((4, 5, 3)), (10**8, 4, 5, 3)), SIZE)
    with pytest.raises(cvgeom.error, match=r"M\[1\] must be finite"):
        lazy.warpAffine(np.zeros((4, 5)), [np.eye(2, 3), np.full((2, 3), np.nan)], SIZE)
