"""cvgeom.dask gives the same bits on a local cluster, even if a worker is lost."""

import gc
import os
import signal
import time

import dask.array as da
import numpy as np
import pytest
import zarr
from distributed import Client, LocalCluster

import cvgeom
import cvgeom.dask as lazy

from ..support import IS_WINDOWS, assert_same, noise, positions_of, random_affine

INVERSE = cvgeom.WARP_INVERSE_MAP


@pytest.fixture
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        yield client


def test_a_cluster_works_from_zarr_and_from_persisted_arrays(rng, client, tmp_path):
    image, matrix = noise(rng, 300, 400, 3), random_affine(rng, (400, 300), (400, 300))
    stored = zarr.create_array(tmp_path / "in.zarr", data=image, chunks=(150, 200, 3))
    maps = np.float32(positions_of(matrix, (400, 300)))
    for source in (stored, image, da.from_zarr(stored).persist()):
        for function, arguments in [
            ("resize", ((77, 55), 0, 0, cvgeom.Lanczos(3))),
            ("warpAffine", (matrix, None, cvgeom.Cubic() | INVERSE)),
            ("remap", (*maps, cvgeom.INTER_LINEAR)),
        ]:
            place = {"resize": 1, "warpAffine": 2, "remap": 3}[function]
            expected = getattr(cvgeom, function)(
                image, *arguments[:place], None, *arguments[place:]
            )
            actual = getattr(lazy, function)(source, *arguments, chunks=(160, 210))
            assert_same(actual.compute(), expected)


@pytest.mark.parametrize("is_scattered", [False, True])
def test_a_graph_holds_its_persisted_source(rng, client, is_scattered):
    image, matrix = noise(rng, 120, 160), random_affine(rng, (160, 120), (160, 120)) * 1.5
    maps = np.float32(positions_of(matrix, (160, 120)))

    def source():
        if not is_scattered:
            return da.from_array(image.copy(), 40, name=False).map_blocks(slowly).persist()
        future = client.scatter(image, hash=False)
        return da.from_delayed(future, image.shape, image.dtype).rechunk(40)

    for function, arguments, options in [
        ("remap", (*maps, cvgeom.INTER_LINEAR), {}),
        ("warpAffine", (matrix, None), {"flags": 1 | INVERSE, "antialias": True}),
    ]:
        result = (getattr(lazy, function)(source(), *arguments, **options, chunks=60) + 0).persist()
        gc.collect()
        assert_same(result.compute(), getattr(cvgeom, function)(image, *arguments, **options))
    del result
    deadline = time.monotonic() + 60
    while any(client.has_what().values()):  # Nothing is held for longer than it is needed.
        assert time.monotonic() < deadline, client.has_what()
        time.sleep(0.05)


def slowly(block):
    time.sleep(0.05)
    return block


def test_killing_a_worker_changes_nothing(rng, client):
    image, matrix = noise(rng, 800, 800), cvgeom.getRotationMatrix2D((400, 400), 30, 1)
    source = da.from_array(image, 100).map_blocks(slowly)
    address, pid = next(iter(client.run(os.getpid).items()))
    running = client.compute(lazy.warpAffine(source, matrix, None, chunks=100))
    while not any("warpAffine" in str(key) for key in client.has_what()[address]):
        assert not running.done()
        time.sleep(0.01)
    os.kill(pid, signal.SIGTERM if IS_WINDOWS else signal.SIGKILL)
    assert_same(running.result(timeout=120), cvgeom.warpAffine(image, matrix, None))
    assert pid not in client.run(os.getpid).values()
