"""Builds the Dask graph of a job, with a task for each tile.

A tile of a Dask source depends on the blocks that it touches, where those are known and few. Every
other tile reads the source itself, a window at a time, so that the scheduler never has to hold all
that it needs. Users' pickled graphs name `_from_blocks` and `_from_source`, so those names stay.
"""

import math
import numbers
from collections.abc import Mapping, Sequence
from functools import cache, partial
from itertools import accumulate, pairwise, product
from typing import Any

import numpy as np
from dask.array.core import Array as DaskArray
from dask.array.core import concatenate, from_array, normalize_chunks
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph

from .._batch.stacks import in_layout
from .._core.errors import FAILED_ASSERTION, NO_MEMORY, refusal, wrong
from .._core.types import Array, Shape
from .blocks import Hold, after, anchor, futures_in
from .footprints import WINDOW_BYTES
from .frames import Frames, in_frame, index_within
from .jobs import DaskJob
from .sources import Block, Source
from .stores import token_of

Chunks = Sequence[Any] | Mapping[int, Any] | int | str | None
Cuts = list[tuple[int, ...]]  # These are the sizes of the chunks along each axis.

_CHUNK_BYTES = 1 << 24
_MOST_CHUNKS = 1 << 22  # A graph takes about a kilobyte for each.


def _check_count(count: float, shape: Shape) -> None:
    if count > _MOST_CHUNKS:
        raise refusal(
            f"a result of shape {shape} would have {count:,.0f} chunks, but a graph may have "
            f"at most {_MOST_CHUNKS:,}: pass larger chunks, or a smaller size",
            NO_MEMORY,
        )


def _read_chunks(chunks: Any, frames: Frames, pixel_bytes: int) -> Cuts:
    """Reads `chunks` in any form that Dask takes, for the axes of one image.

    Channels stay together unless it splits them.
    """
    chunks = frames.split_chunks(chunks)[0]
    if chunks is None:
        chunks = 1 << math.isqrt(_CHUNK_BYTES // pixel_bytes or 1).bit_length() - 1
    if isinstance(chunks, Mapping):
        parts = [chunks.get(axis, -1) for axis in range(3)]
    elif isinstance(chunks, str) or not np.iterable(chunks):
        parts = [chunks, chunks, -1]
    else:
        parts = list(chunks)
        parts += [-1] if len(parts) == 2 else []
    shape = frames.jobs[0].shape
    return _cuts_of(parts[: len(shape)] if len(parts) == 3 else [], shape, frames, chunks)


def _cuts_of(parts: list[Any], shape: Shape, frames: Frames, given: object) -> Cuts:
    """Returns the chunks of an array of this shape, from a part of `given` for each axis."""
    try:
        # Listing the chunks takes long if they are far too many, so those are counted first.
        sides = zip(shape, parts, strict=True)
        count = math.prod(math.ceil(n / part) for n, part in sides if _is_side(part))
        _check_count(count, frames.shape)
        cuts = normalize_chunks(tuple(parts), shape, dtype=frames.source.dtype)
        _check_count(math.prod(map(len, cuts)), frames.shape)
        if all(size > 0 for sizes in cuts for size in sizes):
            return [tuple(map(int, sizes)) for sizes in cuts]
    except (TypeError, ValueError, ArithmeticError, AssertionError):
        pass
    wanted = 'positive sizes, -1 for a whole side or "auto": one, or one for each axis'
    raise wrong("chunks", given, wanted, FAILED_ASSERTION)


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


def _graph(label: str, frames: Frames, tiles: Cuts, maps: list[DaskArray]) -> DaskArray:
    """Returns the result in these tiles. A stack has its channels last, and frames of their own."""
    source, jobs, leading = frames.source, frames.jobs, frames.leading
    _check_count(math.prod(map(len, tiles)) * math.prod(leading), frames.shape)
    source_token = token_of(source.array)
    if source.is_stack:
        source_token = tokenize(source_token, source.axis)
    token = tokenize(jobs, frames.job_axes, source_token, tiles, maps)
    name, source_key = f"{label}-{token}", f"source-{source_token}"
    job_keys = [f"job-{token}-{number}" for number in range(len(jobs))]
    tasks: dict[Any, Any] = dict(zip(job_keys, jobs, strict=True))
    hold_keys = f"hold-{source_token}", f"held-{source_token}"
    holding = _holding_tasks(source, *hold_keys)
    reader, *held = (_from_held_source, *hold_keys) if holding else (_from_source,)
    inputs: dict[str, Any] = {array.name: array for array in maps}
    channels = source.shape[2:] if source.is_stack else jobs[0].shape[2:]
    down, across = (list(enumerate(_ranges(sizes))) for sizes in tiles)

    @cache
    def blocks_read(job: int, rows: range, columns: range) -> list[Block] | None:
        is_lazy = isinstance(source.array, DaskArray)
        cells_read = jobs[job].cells_if_few(rows, columns) if is_lazy else None
        return None if cells_read is None else source.grid.blocks_of(cells_read)

    for (frame, job), (i, rows), (j, columns) in product(frames.each(), down, across):
        source_frame, places = index_within(source.leading, frame), blocks_read(job, rows, columns)
        if places is None:
            tasks[source_key] = source
            pieces = [_key(array, index_within(array.shape[:-3], frame), (i, j)) for array in maps]
            fill, arguments = partial(reader, rows, columns), [*held, job_keys[job], source_key]
        else:
            inputs |= {source.array.name: source.array} if places else {}
            pieces = [_key(source.array, source_frame, place) for place in places]
            fill, arguments = partial(_from_blocks, rows, columns, places), [job_keys[job]]
        if source.is_stack:
            fill = partial(in_frame, source_frame, len(leading), fill)
        tasks[(name, *frame, i, j, *(0 for _ in channels))] = (fill, *arguments, *pieces)
    tasks |= holding if source_key in tasks else {}
    graph = HighLevelGraph.from_collections(name, tasks, list(inputs.values()))
    chunks = (*((1,) * side for side in leading), *tiles, *((count,) for count in channels))
    return DaskArray(graph, name, chunks, meta=np.empty((0,) * len(chunks), source.dtype))


def _key(array: DaskArray, frame: Shape, place: Block) -> tuple[Any, ...]:
    return (array.name, *frame, *place, 0)[: 1 + array.ndim]


def _as_asked(result: DaskArray, frames: Frames, wanted: Cuts, chunks: Chunks) -> DaskArray:
    """Gives what `_graph` made the caller's layout and chunks. `wanted` are those of one image."""
    if not frames.source.is_stack:
        return _rechunked(result, wanted)
    axis, count, parts = frames.source.axis, len(frames.leading), frames.split_chunks(chunks)[1]
    if axis != -1:
        result = result[..., 0] if axis is None else result.swapaxes(-2, -1).swapaxes(-3, -2)
    if parts is not None:
        return _rechunked(result, _cuts_of(parts, frames.shape, frames, chunks))
    return _rechunked(result, [*result.chunks[:count], *in_layout((*wanted, (1,))[:3], axis)])


def tiled_graph(label: str, frames: Frames, chunks: Chunks) -> DaskArray:
    """Returns the lazy result of a resize or of a warp by a matrix.

    A chunk that reads much of the source is made as smaller tiles, which can run in parallel.
    """
    source = frames.source
    wanted = _read_chunks(chunks, frames, source.grid.pixel_bytes)
    if 0 in frames.leading:
        return _no_frames(frames)
    source_side = 0.75 * math.sqrt(WINDOW_BYTES / source.grid.pixel_bytes)
    tiles = []
    for axis, sizes in enumerate(wanted[:2]):
        spread = max(job.spread[axis] for job in frames.jobs)
        # More tiles than it takes to cover the source would only be reading it again.
        most_tiles = math.ceil(2 * max(source.shape[:2]) / source_side)
        side = max(source_side / max(spread, 1), sum(sizes) / most_tiles, 1)
        tiles.append(_cut_evenly(sizes, int(side)) if spread > 1 else sizes)
    return _as_asked(_graph(label, frames, tiles, []), frames, wanted, chunks)


def map_graph(frames: Frames, maps: list[Source], margin: int, chunks: Chunks) -> DaskArray:
    """Returns the lazy result of remap. The maps are rechunked to the tiles, with this margin."""
    pixel_bytes = max(frames.source.grid.pixel_bytes, maps[0].grid.pixel_bytes)
    wanted = _read_chunks(chunks, frames, pixel_bytes)
    if 0 in frames.leading:
        return _no_frames(frames)
    pieces = [_in_tiles(part, wanted[:2]) for part in maps]
    if margin:
        pieces = [
            _with_margins(piece, len(part.leading), margin)
            for piece, part in zip(pieces, maps, strict=True)
        ]
    return _as_asked(_graph("remap", frames, wanted[:2], pieces), frames, wanted, chunks)


def _in_tiles(part: Source, tiles: Cuts) -> DaskArray:
    """Returns a map in the result's tiles. A stack of maps gets three axes after the leading."""
    cuts = [*((1,) * side for side in part.leading), *tiles, part.shape[2:]]
    pieces = _rechunked(part.array, cuts[: len(part.array.shape)])
    return pieces[..., None] if part.is_stack and pieces.ndim < len(cuts) else pieces


def _with_margins(tiles: DaskArray, first_axis: int, margin: int) -> DaskArray:
    """Returns an array in which each tile has some pixels of its neighbours around it."""
    for axis in (first_axis, first_axis + 1):
        bands = [
            tiles[(slice(None),) * axis + (slice(max(band.start - margin, 0), band.stop + margin),)]
            for band in _ranges(tiles.chunks[axis])
        ]
        tiles = concatenate([band.rechunk({axis: -1}, method="tasks") for band in bands], axis)
    return tiles


def _no_frames(frames: Frames) -> DaskArray:
    result: DaskArray = from_array(np.empty(frames.shape, frames.source.dtype), -1)
    return result


def _rechunked(array: Any, cuts: Cuts) -> DaskArray:
    if isinstance(array, DaskArray):
        result: DaskArray = array.rechunk(tuple(cuts), method="tasks")
    else:
        result = from_array(
            array, tuple(cuts), name=f"map-{tokenize(token_of(array), cuts)}", meta=np.ndarray
        )
    return result
