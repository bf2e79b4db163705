"""Builds the Dask graph of a job, with a task for each tile.

A tile of a Dask source depends on the blocks that it touches, where those are known and few. Every
other tile reads the source itself, a window at a time, so that the scheduler never has to hold all
that it needs. Users' pickled graphs name `_from_blocks` and `_from_source`, so those names stay.
"""

import math
import numbers
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import accumulate, pairwise, product
from typing import Any

import numpy as np
from dask.array.core import Array as DaskArray
from dask.array.core import from_array, normalize_chunks
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph

from .._core.errors import FAILED_ASSERTION, NO_MEMORY, refusal, wrong
from .._core.types import Array
from .blocks import Hold, after, anchor, futures_in
from .footprints import WINDOW_BYTES
from .jobs import DaskJob
from .sources import Block, Source
from .stores import token_of

Chunks = Sequence[Any] | Mapping[int, Any] | int | str | None
Cuts = list[tuple[int, ...]]  # These are the sizes of the chunks along each axis.

_CHUNK_BYTES = 1 << 24
_MOST_CHUNKS = 1 << 22  # A graph takes about a kilobyte for each.


def _check_count(count: float, job: DaskJob) -> None:
    if count > _MOST_CHUNKS:
        raise refusal(
            f"a result of shape {job.shape} would have {count:,.0f} chunks, but a graph may have "
            f"at most {_MOST_CHUNKS:,}: pass larger chunks, or a smaller size",
            NO_MEMORY,
        )


def _read_chunks(chunks: Any, job: DaskJob, pixel_bytes: int) -> Cuts:
    """Reads `chunks` in any form that Dask takes. Channels stay together unless it splits them."""
    if chunks is None:
        chunks = 1 << math.isqrt(_CHUNK_BYTES // pixel_bytes or 1).bit_length() - 1
    try:
        if isinstance(chunks, Mapping):
            parts = [chunks.get(axis, -1) for axis in range(3)]
        elif isinstance(chunks, str) or not np.iterable(chunks):
            parts = [chunks, chunks, -1]
        else:
            parts = list(chunks)
            parts += [-1] if len(parts) == 2 else []
        if len(parts) == 3:
            # Listing the chunks takes long if they are far too many, so those are counted first.
            sides = zip(job.shape, parts, strict=False)
            _check_count(math.prod(math.ceil(n / part) for n, part in sides if _is_side(part)), job)
            cuts = normalize_chunks(tuple(parts[: len(job.shape)]), job.shape, dtype=job.dtype)
            _check_count(math.prod(map(len, cuts)), job)
            if all(size > 0 for sizes in cuts for size in sizes):
                return [tuple(map(int, sizes)) for sizes in cuts]
    except (TypeError, ValueError, ArithmeticError, AssertionError):
        pass
    wanted = 'positive sizes, -1 for a whole side or "auto": one, or one for each axis'
    raise wrong("chunks", chunks, wanted, FAILED_ASSERTION)


def _is_side(part: Any) -> bool:
    return isinstance(part, numbers.Real) and float(part) >= 1


def _cut(size: int, side: int) -> tuple[int, ...]:
    count, rest = divmod(size, side)
    return (side,) * count + (rest,) * (rest > 0)


def _cut_evenly(sizes: tuple[int, ...], most: int) -> tuple[int, ...]:
    return tuple(
        part for size in sizes for part in _cut(size, math.ceil(size / math.ceil(size / most)))
    )


def _ranges(sizes: tuple[int, ...]) -> list[range]:
    return [range(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


def _from_blocks(
    rows: range, columns: range, places: list[Block], job: DaskJob, *blocks: Array
) -> Array:
    """Fills a tile from the blocks of the source that the scheduler has computed for it."""
    return job.fill(Source(job.grid, None, dict(zip(places, blocks, strict=True))), rows, columns)


def _from_source(rows: range, columns: range, job: DaskJob, source: Source, *maps: Array) -> Array:
    """Fills a tile, and reads what it needs of the source itself."""
    return job.fill(source, rows, columns, *maps)


def _from_held_source(rows: range, columns: range, hold: Hold, _: None, *arguments: Any) -> Array:
    hold.take()
    return _from_source(rows, columns, *arguments)


def _holding_tasks(source: Source, hold_key: str, held_key: str) -> dict[Any, Any]:
    """Returns the tasks that keep a persisted source on its cluster, or none if it is not one."""
    futures = futures_in(source.array) if isinstance(source.array, DaskArray) else []
    anchors: dict[Any, Any] = {
        (f"anchor-{hold_key}", number): (partial(anchor, number), hold_key, future)
        for number, future in enumerate(futures)
    }
    return anchors and {hold_key: Hold(futures), held_key: (after, *anchors), **anchors}


def _graph(
    label: str, job: DaskJob, source: Source, tiles: Cuts, maps: list[DaskArray]
) -> DaskArray:
    _check_count(math.prod(map(len, tiles)), job)
    source_token = token_of(source.array)
    token = tokenize(job, source_token, tiles, maps)
    name, job_key, source_key = f"{label}-{token}", f"job-{token}", f"source-{source_token}"
    tasks: dict[Any, Any] = {job_key: job}
    hold_keys = f"hold-{source_token}", f"held-{source_token}"
    holding = _holding_tasks(source, *hold_keys)
    reader = (_from_held_source, *hold_keys) if holding else (_from_source,)
    inputs: dict[str, Any] = {array.name: array for array in maps}
    for (i, rows), (j, columns) in product(*(enumerate(_ranges(sizes)) for sizes in tiles)):
        key = _key(name, (i, j), job.shape)
        is_lazy = isinstance(source.array, DaskArray)
        cells_read = job.cells_if_few(rows, columns) if is_lazy else None
        if cells_read is None:
            tasks[source_key] = source
            pieces = [_key(array.name, (i, j), array.shape) for array in maps]
            tasks[key] = (
                partial(reader[0], rows, columns),
                *reader[1:],
                job_key,
                source_key,
                *pieces,
            )
        elif places := source.grid.blocks_of(cells_read):
            inputs[source.array.name] = source.array
            pieces = [_key(source.array.name, place, source.shape) for place in places]
            tasks[key] = (partial(_from_blocks, rows, columns, places), job_key, *pieces)
        else:
            tasks[key] = (partial(_from_blocks, rows, columns, []), job_key)
    tasks |= holding if source_key in tasks else {}
    graph = HighLevelGraph.from_collections(name, tasks, list(inputs.values()))
    chunks = (*tiles, *((channels,) for channels in job.shape[2:]))
    meta = np.empty((0,) * len(job.shape), job.dtype)
    return DaskArray(graph, name, chunks, meta=meta)


def _key(name: str, place: Block, shape: tuple[int, ...]) -> tuple[Any, ...]:
    return (name, *place, 0)[: 1 + len(shape)]


def tiled_graph(label: str, job: DaskJob, source: Source, chunks: Chunks) -> DaskArray:
    """Returns the lazy result of a resize or of a warp by a matrix.

    A chunk that reads much of the source is made as smaller tiles, which can run in parallel.
    """
    wanted = _read_chunks(chunks, job, job.grid.pixel_bytes)
    source_side = 0.75 * math.sqrt(WINDOW_BYTES / job.grid.pixel_bytes)
    tiles = []
    for sizes, spread in zip(wanted[:2], job.spread, strict=True):
        # More tiles than it takes to cover the source would only be reading it again.
        most_tiles = math.ceil(2 * max(source.shape[:2]) / source_side)
        side = max(source_side / max(spread, 1), sum(sizes) / most_tiles, 1)
        tiles.append(_cut_evenly(sizes, int(side)) if spread > 1 else sizes)
    return _rechunked(_graph(label, job, source, tiles, []), wanted)


def map_graph(job: DaskJob, source: Source, maps: list[Source], chunks: Chunks) -> DaskArray:
    """Returns the lazy result of remap. The maps are rechunked to match the tiles."""
    wanted = _read_chunks(chunks, job, max(job.grid.pixel_bytes, maps[0].grid.pixel_bytes))
    tiles = wanted[:2]
    pieces = [_rechunked(part.array, [*tiles, part.shape[2:]][: len(part.shape)]) for part in maps]
    return _rechunked(_graph("remap", job, source, tiles, pieces), wanted)


def _rechunked(array: Any, cuts: Cuts) -> DaskArray:
    if isinstance(array, DaskArray):
        result: DaskArray = array.rechunk(tuple(cuts), method="tasks")
    else:
        result = from_array(
            array, tuple(cuts), name=f"map-{tokenize(token_of(array), cuts)}", meta=np.ndarray
        )
    return result
