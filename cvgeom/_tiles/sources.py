"""A large image as a grid of cells, and the windows of it that are read into memory."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
from dask.array.core import Array as DaskArray

from .._core.errors import wrong
from .._core.reading.arrays import channels_of, check_image, native, read_array
from .._core.reading.mistakes import warn_of_channels_first
from .._core.types import Array, DType, Shape
from .._core.versions import OPENCV_5
from .stores import open_array

# A cell is what a tile is found to touch or not. It lies in one chunk, and is at most this wide.
_CELL_SIDE = 256
_MOST_CELLS = 1024  # on an axis, but for those that its chunks make

Block = tuple[int, int]


class Ruler:
    """One axis of a source: where its chunks and its cells start, and last its size."""

    def __init__(self, chunk_edges: Array) -> None:
        self.chunk_edges, self.size = chunk_edges, int(chunk_edges[-1])
        side = max(_CELL_SIDE, self.size // _MOST_CELLS)
        starts = [np.arange(low, high, side) for low, high in pairwise(chunk_edges.tolist())]
        self.edges = np.concatenate([*starts, [self.size]]).astype(np.int32)
        self.chunk_of_cell = np.searchsorted(chunk_edges, self.edges[:-1], "right") - 1

    def cell_of(self, pixels: Any) -> Array:
        cells: Array = np.searchsorted(self.edges, pixels, "right") - 1
        return cells

    def parts(self, cells: Array, start: int, stop: int) -> Iterator["Part"]:
        """Cuts a window by chunk, down to these cells. Past the far edge it starts over."""
        for lap in range(0, stop, self.size):
            lows = np.maximum(self.edges[cells], start - lap)
            highs = np.minimum(self.edges[cells + 1], stop - lap)
            chunks = np.where(lows < highs, self.chunk_of_cell[cells], -1)
            for chunk in np.unique(chunks[chunks >= 0]).tolist():
                members = np.flatnonzero(chunks == chunk)
                low, high = int(lows[members[0]]), int(highs[members[-1]])
                place = slice(low + lap - start, high + lap - start)
                yield Part(chunk, members, slice(low, high), place)


class Part(NamedTuple):
    chunk: int
    members: Array  # among the cells that were asked for
    pixels: slice  # of the source
    place: slice  # in the window


class Footprint(NamedTuple):
    """The cells that a tile reads: `touched` has a row and a column for each, ascending."""

    rows: Array
    columns: Array
    touched: Array


class Grid:
    """What is known of a source without reading it."""

    def __init__(self, shape: Shape, dtype: DType, chunk_edges: list[Array]) -> None:
        self.shape, self.dtype = shape, dtype
        self.y, self.x = map(Ruler, chunk_edges)
        self.pixel_bytes = channels_of(shape) * dtype.itemsize

    def blocks_of(self, footprint: Footprint) -> list[Block]:
        rows, columns = np.nonzero(footprint.touched)
        across = len(self.x.chunk_edges)
        numbers = self.y.chunk_of_cell[footprint.rows[rows]] * across
        numbers += self.x.chunk_of_cell[footprint.columns[columns]]
        return [divmod(number, across) for number in np.unique(numbers).tolist()]


class Source:
    """Reads an array, or the blocks of one that a graph has already brought."""

    def __init__(self, grid: Grid, array: Any, blocks: dict[Block, Array] | None = None) -> None:
        self.grid, self.array, self._blocks = grid, array, blocks
        self.shape, self.dtype = grid.shape, grid.dtype

    def read_part(self, y: Part, x: Part) -> Array:
        if self._blocks is None and not isinstance(self.array, DaskArray):
            return np.asarray(self.array[y.pixels, x.pixels])
        where = (y.chunk, x.chunk)
        block = _computed(self.array.blocks[where]) if self._blocks is None else self._blocks[where]
        top, left = self.grid.y.chunk_edges[y.chunk], self.grid.x.chunk_edges[x.chunk]
        return np.asarray(block)[
            y.pixels.start - top : y.pixels.stop - top, x.pixels.start - left : x.pixels.stop - left
        ]

    def read(self, footprint: Footprint, rows: range, columns: range) -> Array:
        """A window, of which only the touched cells are sure to be filled."""
        shape = (len(rows), len(columns), *self.shape[2:])
        window = np.zeros(shape, self.dtype)
        down = self.grid.y.parts(footprint.rows, rows.start, rows.stop)
        across = self.grid.x.parts(footprint.columns, columns.start, columns.stop)
        for y, x in product(down, across):
            if footprint.touched[np.ix_(y.members, x.members)].any():
                part = self.read_part(y, x)
                if part.shape == shape:
                    return read_array(part, "src", OPENCV_5)
                window[y.place, x.place] = part
        return window


def _computed(block: DaskArray) -> Any:
    """Computes from inside a task. Only a cluster has the values of an array persisted on it."""
    graph: Any = block.__dask_graph__()
    for layer in graph.layers.values():
        node = next(iter(layer.values()), None) if layer.is_materialized() else None
        if type(node).__module__.startswith("distributed"):
            from distributed import worker_client

            with worker_client() as client:
                return client.compute(block, sync=True)
    return block.compute(scheduler="synchronous")


def _chunk_edges(array: Any, axis: int) -> Array:
    size = array.shape[axis]
    if isinstance(array, DaskArray):
        return np.cumsum([0, *array.chunks[axis]])
    step = (getattr(array, "chunks", None) or array.shape)[axis]
    return np.append(np.arange(0, size, step if isinstance(step, int) else size), size)


def read_source(value: Any, name: str) -> Source:
    array = open_array(value, name)
    if np.dtype(array.dtype).kind not in "biufc" or np.isnan(array.shape).any():
        raise wrong(name, value, "an array of numbers whose shape is known")
    shape, dtype = tuple(array.shape), native(np.dtype(array.dtype))
    check_image(name, shape, dtype)
    warn_of_channels_first(shape, name)
    if isinstance(array, DaskArray) and len(shape) == 3:
        array = array.rechunk({2: -1})
    return Source(Grid(shape, dtype, [_chunk_edges(array, axis) for axis in range(2)]), array)
