"""Each job here holds one call on a large image, and fills any tile of its result.

A job is pickled as the arguments that it was given, and plans again from them on the worker. Each
tile runs on one thread, since the scheduler uses the others. Users' pickled graphs name the
concrete classes, their attributes and the order of the options' fields, so those must not change.
"""

import copy
import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._core.compiled import Plan
from .._core.errors import wrong
from .._core.public import uses_ipp
from .._core.reading.arrays import allocate
from .._core.types import Array, DType, Shape
from .._core.versions import OPENCV_5, Rules, rules_of
from .._resize.compiled import Axis, ResizePlan, X, Y, read_resize
from .._warps.compiled import Sampling, WarpPlan, plan_by_maps, plan_by_matrix
from .._warps.maps import read_maps
from .antialias import fill_antialiased
from .footprints import WINDOW_BYTES, cells_of_axis, outlined, surveyed, windows
from .sources import Source, TouchedCells


class ResizeOptions(NamedTuple):
    dsize: object
    fx: object
    fy: object
    interpolation: object
    antialias: object
    align: object
    weighting: tuple[object, ...]
    round_up: object = False


class MatrixOptions(NamedTuple):
    M: object
    dsize: object
    flags: object
    borderMode: object
    borderValue: object
    antialias: object
    weighting: tuple[object, ...]


class MapOptions(NamedTuple):
    interpolation: object
    borderMode: object
    borderValue: object
    weighting: tuple[object, ...]
    antialias: object = False


class DaskJob:
    """This is the base of the jobs. Unlike the core's Job, it leaves the threads to Dask.

    Attributes:
        shape, dtype: Those of the whole result.
        spread: About how many source pixels a pixel of the result covers, in y and in x.
        doubts: The warnings that the call deserves.
    """

    shape: Shape
    interpolates: bool
    doubts: tuple[str, ...]
    spread = (1.0, 1.0)
    _uses_ipp = False  # A job that an earlier release pickled has no setting of its own.

    def __init__(self, source: Source, options: tuple[Any, ...]) -> None:
        self.grid, self._options = source.grid, options
        self.dtype: DType = source.dtype
        self._uses_ipp = uses_ipp()

    @property
    def _rules(self) -> Rules:
        """The rules under which the graph was built, whatever a worker's own setting is."""
        return rules_of(OPENCV_5, self._uses_ipp)

    def _keep_options(self) -> None:
        """Copies the options once they are checked, since the caller may later change an array."""
        self._options = copy.deepcopy(self._options)

    def cells_if_few(self, rows: range, columns: range) -> TouchedCells | None:
        """Returns the cells that a tile reads, if they are known beforehand and fit one window."""
        return None

    def fill(self, source: Source, rows: range, columns: range, *maps: Array) -> Array:
        raise NotImplementedError

    def _new_tile(self, rows: range, columns: range) -> Array:
        return allocate((len(rows), len(columns), *self.shape[2:]), self.dtype)


class ResizeJob(DaskJob):
    def __init__(self, source: Source, options: ResizeOptions) -> None:
        super().__init__(source, options)
        plan = self._plan()
        self.shape, self.interpolates, self.doubts = plan.shape, plan.interpolates, plan.doubts
        self.spread = (source.shape[0] / self.shape[0], source.shape[1] / self.shape[1])
        self._keep_options()
        self._cells: dict[tuple[int, range], tuple[Array, int]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_cells": {}}

    def _plan(self) -> ResizePlan:
        return read_resize(self._rules, self.grid.shape, self.dtype, *self._options)

    def _read_along(self, which: int, outputs: range) -> tuple[Array, int]:
        """Returns the cells and the number of pixels that these outputs read along one axis.

        A whole row or column of tiles shares the answer, so it is cached.
        """
        if (which, outputs) not in self._cells:
            axis = self._plan().axis(which, outputs.start, outputs.stop)
            cells = cells_of_axis(self.grid.x if which == X else self.grid.y, axis)
            self._cells[which, outputs] = cells, axis.high - axis.low
        return self._cells[which, outputs]

    def cells_if_few(self, rows: range, columns: range) -> TouchedCells | None:
        (y_cells, height), (x_cells, width) = (
            self._read_along(Y, rows),
            self._read_along(X, columns),
        )
        fits = height * width * self.grid.pixel_bytes <= WINDOW_BYTES
        return _product_of(y_cells, x_cells) if fits else None

    def fill(self, source: Source, rows: range, columns: range, *maps: Array) -> Array:
        out = self._new_tile(rows, columns)
        self._fill_part(self._plan(), source, rows, columns, out)
        return out

    def _fill_part(
        self, plan: ResizePlan, source: Source, rows: range, columns: range, out: Array
    ) -> None:
        """Fills part of a tile, and splits it until what it reads fits in WINDOW_BYTES."""
        x, y = plan.axis(X, columns.start, columns.stop), plan.axis(Y, rows.start, rows.stop)
        height, width = y.high - y.low, x.high - x.low
        is_large = height * width * self.grid.pixel_bytes > WINDOW_BYTES
        if is_large and len(rows) > 1 and (height >= width or len(columns) == 1):
            half = len(rows) // 2
            self._fill_part(plan, source, rows[:half], columns, out[:half])
            self._fill_part(plan, source, rows[half:], columns, out[half:])
            return
        if is_large and len(columns) > 1:
            half = len(columns) // 2
            self._fill_part(plan, source, rows, columns[:half], out[:, :half])
            self._fill_part(plan, source, rows, columns[half:], out[:, half:])
            return
        cells_read = _product_of(cells_of_axis(self.grid.y, y), cells_of_axis(self.grid.x, x))
        corner = (columns.start, rows.start)
        if is_large and plan.takes_pieces:
            plan.fill_from_pieces(self._pieces(source, cells_read, x, y), out, corner)
        else:
            window = source.read(cells_read, range(y.low, y.high), range(x.low, x.high))
            plan.fill(window, out, (x.low, y.low), corner, threaded=False)

    def _pieces(
        self, source: Source, cells_read: TouchedCells, x: Axis, y: Axis
    ) -> Iterator[tuple[Array, tuple[int, int]]]:
        """Yields squares of the source and their corners, for a pixel with very many taps."""
        side = max(math.isqrt(WINDOW_BYTES // self.grid.pixel_bytes), 1)
        for top, left in product(range(y.low, y.high, side), range(x.low, x.high, side)):
            rows, columns = range(top, y.high)[:side], range(left, x.high)[:side]
            yield source.read(cells_read, rows, columns), (left, top)


def _product_of(rows: Array, columns: Array) -> TouchedCells:
    return TouchedCells(rows, columns, np.ones((len(rows), len(columns)), bool))


class WarpJob(DaskJob):
    def _accept(self, plan: WarpPlan, borderMode: object) -> None:
        if plan.keeps_dst:
            wanted = "a border that needs no dst, so not BORDER_TRANSPARENT"
            raise wrong("borderMode", borderMode, wanted)
        self.shape, self.interpolates, self.doubts = plan.shape, plan.interpolates, plan.doubts
        self._keep_options()

    def _warp(
        self,
        plan: Plan,
        sampling: Sampling,
        cells_read: TouchedCells,
        source: Source,
        out: Array,
        corner: tuple[int, int],
    ) -> None:
        """Fills a tile from one window after another.

        Each window fills the pixels whose taps it holds, and those that read no source at all.
        """
        pieces = list(windows(self.grid, sampling, cells_read)) or [(range(1), range(1))]
        for rows, columns in pieces:
            window = source.read(cells_read, rows, columns)
            window_corner = (columns.start % self.grid.x.size, rows.start % self.grid.y.size)
            plan.fill(window, out, window_corner, corner, threaded=False)


class MatrixJob(WarpJob):
    def __init__(self, source: Source, rows: int, options: MatrixOptions) -> None:
        super().__init__(source, options)
        self._rows = rows
        plan = self._plan()
        self._accept(plan, options.borderMode)
        m = plan.matrix
        if rows == 2 and math.isfinite(sum(m)):
            self.spread = (abs(m[1]) + abs(m[4]), abs(m[0]) + abs(m[3]))

    def _plan(self) -> WarpPlan:
        return plan_by_matrix(self._rules, self.grid.shape, self.dtype, self._rows, *self._options)

    def cells_if_few(self, rows: range, columns: range) -> TouchedCells | None:
        plan = self._plan()
        if plan.antialiasing is not None:
            return None
        cells_read = outlined(self.grid, plan.sampling, plan.matrix, rows, columns)
        if cells_read is None:
            return None
        cells = (
            np.diff(self.grid.y.edges)[cells_read.rows],
            np.diff(self.grid.x.edges)[cells_read.columns],
        )
        pixels = cells[0].astype(float) @ cells_read.touched @ cells[1]
        return cells_read if pixels * self.grid.pixel_bytes <= WINDOW_BYTES else None

    def fill(self, source: Source, rows: range, columns: range, *maps: Array) -> Array:
        plan, out = self._plan(), self._new_tile(rows, columns)
        if plan.plain is not None:
            cells_read = None
            if plan.antialiasing is None:
                cells_read = outlined(self.grid, plan.sampling, plan.matrix, rows, columns)
            if cells_read is None:
                cells_read = surveyed(self.grid, plan, rows, columns)
            corner = (columns.start, rows.start)
            self._warp(plan.plain, plan.sampling, cells_read, source, out, corner)
        if plan.antialiasing is not None:
            fill_antialiased(plan.antialiasing, source, rows, columns, out)
        return out


class MapJob(WarpJob):
    margin = 0  # A tile's maps reach this many pixels past it, or to the result's edge.

    def __init__(self, source: Source, first_map: Source, options: MapOptions) -> None:
        super().__init__(source, options)
        self._map_type = (first_map.shape, first_map.dtype)
        plan = self._plan()
        self._accept(plan, options.borderMode)
        self.margin = plan.map_margin

    def _plan(self) -> WarpPlan:
        return plan_by_maps(
            self._rules, self.grid.shape, self.dtype, *self._map_type, *self._options
        )

    def fill(self, source: Source, rows: range, columns: range, *maps: Array) -> Array:
        plan = self._plan()
        first, second = read_maps(maps[0], maps[1] if maps[1:] else None, self._rules)
        left, top = (max(pixels.start - self.margin, 0) for pixels in (columns, rows))
        plan.take_maps(first, second, left, top, False)
        cells_read, out = surveyed(self.grid, plan, rows, columns), self._new_tile(rows, columns)
        corner = (columns.start, rows.start)
        self._warp(plan.plain or plan, plan.sampling, cells_read, source, out, corner)
        if plan.antialiasing is not None:
            fill_antialiased(plan.antialiasing, source, rows, columns, out)
        return out
