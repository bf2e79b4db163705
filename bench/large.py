"""Measures cvgeom.dask's time and memory on a cluster, and its speed beside dask-image."""

import re
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import cvgeom

from .timing import check, time_interleaved

_SIDES = (12_649, 40_000)  # The first has a tenth of the pixels of the second.
_SHARED_SIDE = 8192
_CHUNK = 2048


def _stripes(side: int, path: Path) -> Any:
    """Writes a Zarr image of stripes, which compress well, one chunk at a time."""
    import zarr

    stored = zarr.create_array(path, shape=(side, side), chunks=(_CHUNK, _CHUNK), dtype="uint8")
    y, x = np.ogrid[:_CHUNK, :_CHUNK]
    chunk = np.uint8((x // 64 + y // 64) % 4 * 60)
    for top in range(0, side, _CHUNK):
        for left in range(0, side, _CHUNK):
            part = chunk[: side - top, : side - left] + np.uint8((top + left) // _CHUNK)
            stored[top : top + _CHUNK, left : left + _CHUNK] = part
    return stored


def _rotated(source: Any) -> tuple[Any, np.ndarray]:
    from cvgeom.dask import warpAffine

    matrix = cvgeom.getRotationMatrix2D(np.divide(source.shape, 2), 30, 1)
    return warpAffine(source, matrix, None, chunks=(_CHUNK, _CHUNK)), matrix


def _peak_megabytes() -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6


def _on_a_cluster(side: int, folder: Path) -> tuple[str, str]:
    from distributed import Client, LocalCluster

    source = _stripes(side, folder / f"{side}.zarr")
    options = {"threads_per_worker": 1, "memory_limit": "1GB", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", **options) as cluster,
        Client(cluster) as client,
    ):
        start = time.perf_counter()
        _rotated(source)[0].to_zarr(folder / f"{side}-rotated.zarr")
        seconds, peak = time.perf_counter() - start, max(client.run(_peak_megabytes).values())
    label = f"turn {side:,} x {side:,} uint8, Zarr to Zarr, two workers"
    return label, f"{seconds:.1f} s; peak {peak:.0f} MB a worker"


def _beside_dask_image(folder: Path) -> tuple[str, str]:
    import dask.array as da
    from dask_image.ndinterp import affine_transform

    source = da.from_array(_stripes(_SHARED_SIDE, folder / "shared.zarr")[:], _CHUNK)
    ours, matrix = _rotated(source)
    backward = cvgeom.invertAffineTransform(matrix)[::-1]
    theirs = affine_transform(
        source, backward[:, 1::-1], backward[:, 2], order=1, output_chunks=(_CHUNK, _CHUNK)
    )
    check(ours.compute(), theirs.compute(), 0.002)  # SciPy does not blend into the border.
    seconds = time_interleaved({"ours": ours.compute, "theirs": theirs.compute}, 3)
    label = f"turn {_SHARED_SIDE:,} x {_SHARED_SIDE:,} uint8 in memory, threaded scheduler"
    ratio = seconds["theirs"] / seconds["ours"]
    return (
        label,
        f"{seconds['ours']:.2f} s; dask-image {seconds['theirs']:.2f} s, {ratio:.1f}x as long",
    )


def _graph_time() -> tuple[str, str]:
    import dask.array as da

    from cvgeom.dask import warpAffine

    slide, start = da.zeros((200_000, 200_000), dtype="uint8", chunks=4096), time.perf_counter()
    warpAffine(slide, cvgeom.getRotationMatrix2D((1e5, 1e5), 30, 1), None, chunks=4096)
    return (
        "graph of a 200,000 x 200,000 turn in 4096-pixel chunks",
        f"{time.perf_counter() - start:.1f} s",
    )


def measure() -> list[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as name:
        rows = [_on_a_cluster(side, Path(name)) for side in _SIDES]
        return [*rows, _beside_dask_image(Path(name)), _graph_time()]
