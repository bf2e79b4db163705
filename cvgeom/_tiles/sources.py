"""Divides a large image into a grid of cells, and reads windows of it into memory."""

import copy
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby, pairwise, product
from typing import Any, NamedTuple

import numpy as np
from dask.array.core import Array as DaskArray

from .._batch.stacks import UNNAMED, as_images, in_layout, read_channel_axis
from .._core.errors import wrong
from .._core.reading.arrays import channels_of, check_image, native, read_array
from .._core.reading.mistakes import warn_of_channels_first
from .._core.types import Array, DType, Shape
from .._core.versions import OPENCV_5
from .blocks import Blocks
from .stores import open_array

# A cell is the unit in which we record what a tile reads. It lies within one chunk, and is at most
# this wide, unless the axis is so long that it would have more than _MOST_CELLS.
_CELL_SIDE = 256
_MOST_CELLS = 1024  # The edges of chunks may add more cells to an axis.

Block = tuple[int, int]  # This is the (row, column) of a chunk of a Dask array.


class Ruler:
    """Holds where the chunks and the cells of one axis start. Both lists end with its size."""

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
        """Yields the part of [start, stop) that lies in each chunk, trimmed to these cells.

        A range that passes the far edge wraps around.
        """
        # Plain lists are faster than NumPy for the few cells that are usual.
        bounds = self.edges[cells].tolist(), self.edges[cells + 1].tolist()
        listed = list(zip(self.chunk_of_cell[cells].tolist(), *bounds, strict=True))
        for wrap_offset in range(0, stop, self.size):
            begin, end = start - wrap_offset, stop - wrap_offset
            inside = [i for i, (_, low, high) in enumerate(listed) if low < end and begin < high]
            for chunk, group in groupby(inside, lambda i: listed[i][0]):
                members = list(group)
                first, last = members[0], members[-1]
                low, high = max(listed[first][1], begin), min(listed[last][2], end)
                place = slice(low - begin, high - begin)
                yield Part(chunk, slice(first, last + 1), slice(low, high), place)


class Part(NamedTuple):
    """Describes the part of a window, along one axis, that lies in one chunk."""

    chunk: int
    members: slice  # This selects among the cells that were asked for.
    pixels: slice  # This is where the part lies in the source.
    place: slice  # This is where it lies in the window.


class TouchedCells(NamedTuple):
    """Holds the cells that a tile reads.

    `rows` and `columns` are ascending indices of cells, and `touched` has a flag for each pair.
    """

    rows: Array
    columns: Array
    touched: Array


class Grid:
    """Holds what is known of a source without reading it."""

    def __init__(self, shape: Shape, dtype: DType, chunk_edges: list[Array]) -> None:
        self.shape, self.dtype = shape, dtype
        self.y, self.x = map(Ruler, chunk_edges)
        self.pixel_bytes = channels_of(shape) * dtype.itemsize

    def blocks_of(self, cells_read: TouchedCells) -> list[Block]:
        """Returns the chunks that hold the touched cells."""
        rows, columns = np.nonzero(cells_read.touched)
        row_length = len(self.x.chunk_edges)
        numbers = self.y.chunk_of_cell[cells_read.rows[rows]] * row_length
        numbers += self.x.chunk_of_cell[cells_read.columns[columns]]
        return [divmod(number, row_length) for number in np.unique(numbers).tolist()]


class Source:
    """Reads windows from an array, or from the blocks of one that the scheduler has computed.

    The array may be a stack, of which `shape` and the grid describe one image with its channels
    last. `at` then gives the source of one frame.
    """

    # A source that an earlier release pickled has none of these.
    is_stack = False
    leading: Shape = ()
    axis: int | None = -1  # The caller's stack has its channels here. A Dask array has them last.
    _frame: Shape = ()

    def __init__(self, grid: Grid, array: Any, blocks: dict[Block, Array] | None = None) -> None:
        self.grid, self.array, self._blocks = grid, array, blocks
        self.shape, self.dtype = grid.shape, grid.dtype

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lazy_blocks"}

    @cached_property
    def _lazy_blocks(self) -> Blocks:
        return Blocks(self.array)

    def at(self, frame: Shape) -> "Source":
        source = copy.copy(self)
        source._frame, source._lazy_blocks = frame, self._lazy_blocks
        return source

    def read_part(self, y: Part, x: Part) -> Array:
        if self._blocks is not None:
            block = self._blocks[y.chunk, x.chunk]
        elif isinstance(self.array, DaskArray):
            block = np.asarray(self._lazy_blocks.computed(*self._frame, y.chunk, x.chunk))
            block = block[(0,) * len(self._frame)]
        elif self.is_stack:
            window = in_layout((y.pixels, x.pixels, slice(None)), self.axis)
            part: Array = as_images(np.asarray(self.array[self._frame + window]), self.axis)
            return part
        else:
            return np.asarray(self.array[y.pixels, x.pixels])
        top, left = self.grid.y.chunk_edges[y.chunk], self.grid.x.chunk_edges[x.chunk]
        return np.asarray(block)[
            y.pixels.start - top : y.pixels.stop - top, x.pixels.start - left : x.pixels.stop - left
        ]

    def read(self, cells_read: TouchedCells, rows: range, columns: range) -> Array:
        """Returns a window, in which only the touched cells are sure to be filled."""
        shape = (len(rows), len(columns), *self.shape[2:])
        window = np.zeros(shape, self.dtype)
        y_parts = self.grid.y.parts(cells_read.rows, rows.start, rows.stop)
        x_parts = self.grid.x.parts(cells_read.columns, columns.start, columns.stop)
        for y, x in product(y_parts, x_parts):
            if cells_read.touched[y.members, x.members].any():
                part = self.read_part(y, x)
                if part.shape == shape:
                    return read_array(part, "src", OPENCV_5)
                window[y.place, x.place] = part
        return window


def _chunk_edges(array: Any, axis: int) -> Array:
    size = array.shape[axis]
    if isinstance(array, DaskArray):
        return np.cumsum([0, *array.chunks[axis]])
    step = (getattr(array, "chunks", None) or array.shape)[axis]
    return np.append(np.arange(0, size, step if isinstance(step, int) else size), size)


def open_source(value: Any, name: str) -> Any:
    array = open_array(value, name)
    if np.dtype(array.dtype).kind not in "biufc" or np.isnan(array.shape).any():
        raise wrong(name, value, "an array of numbers whose shape is known")
    return array


def read_image_source(array: Any, value: object, name: str) -> Source:
    """Reads one image. `array` is what `open_source` made of `value`."""
    shape, dtype = tuple(array.shape), native(np.dtype(array.dtype))
    check_image(name, shape, dtype)
    warn_of_channels_first(value, shape, name)
    if isinstance(array, DaskArray) and len(shape) == 3:
        array = array.rechunk({2: -1})
    return Source(Grid(shape, dtype, [_chunk_edges(array, axis) for axis in range(2)]), array)


def read_stack_source(array: Any, axis: int | None, name: str) -> Source:
    """Reads an array with any leading axes, and its channels at `axis`."""
    count = len(array.shape) - (2 if axis is None else 3)
    rows = count + (axis == -3)
    shape = (*array.shape[rows : rows + 2], 1 if axis is None else array.shape[axis])
    dtype = native(np.dtype(array.dtype))
    check_image(f"an image of {name}" if count else name, shape, dtype)
    grid = Grid(shape, dtype, [_chunk_edges(array, rows + k) for k in range(2)])
    if isinstance(array, DaskArray) and array.size:
        array = as_images(array, axis).rechunk({**dict.fromkeys(range(count), 1), count + 2: -1})
    source = Source(grid, array)
    source.is_stack, source.leading, source.axis = True, tuple(array.shape[:count]), axis
    return source


def read_source(value: Any, channel_axis: object, has_many_results: bool = False) -> Source:
    """Reads `src`. It is a stack if it has leading axes, or `channel_axis` is named."""
    array = open_source(value, "src")
    if channel_axis is UNNAMED and len(array.shape) < 4 and not has_many_results:
        return read_image_source(array, value, "src")
    return read_stack_source(
        array, read_channel_axis(channel_axis, tuple(array.shape), "src"), "src"
    )
