"""One call on a large image, and how any tile of its result is made.

A job travels to the workers as the arguments that it was given, and plans again from them there.
Each tile runs on one thread, since the scheduler has the others.
"""

import copy
import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._core.compiled import Plan
from .._core.errors import wrong
from .._core.reading.arrays import allocate
from .._core.types import Array, DType, Shape
from .._core.versions import OPENCV_5
from .._resize.compiled import Axis, ResizePlan, X, Y, read_resize
from .._warps.compiled import Sampling, WarpPlan, plan_by_maps, plan_by_matrix
from .._warps.maps import read_maps
from .antialias import fill_antialiased
from .footprints import WINDOW_BYTES, cells_of_axis, outlined, surveyed, windows
from .sources import Footprint, Source


class ResizeOptions(NamedTuple):
    dsize: object
    fx: object
    fy: object
    interpolation: object
    antialias: object
    align: object
    weighting: tuple[object, ...]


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


class Job:
    """What all kinds of job have.

    Attributes:
        shape, dtype: Of the whole result.
        spread: About how many source pixels one of the result spans, down and across.
    """

    shape: Shape
    interpolates: bool
    spread = (1.0, 1.0)

    def __init__(self, source: Source, options: tuple[Any, ...]) -> None:
        self.grid, self._options = source.grid, options
        self.dtype: DType = source.dtype

    def _keep_options(self) -> None:
        """Once they have proved good: the caller may go on to change a list or an array."""
        self._options = copy.deepcopy(self._options)

    def small_footprint(self, rows: range, columns: range) -> Footprint | None:
        """What a tile reads, if that is known beforehand and fits one window."""
        return None

    def fill(self, source: Source, rows: range, columns: range, *maps: Array) -> Array:
        raise NotImplementedError

    def _new_tile(self, rows: range, columns: range) -> Array:
        return allocate((len(rows), len(columns), *self.shape[2:]), self.dtype)


class ResizeJob(Job):
    def __init__(self, source: Source, options: ResizeOptions) -> None:
        super().__init__(source, options)
        plan = self._plan()
        self.shape, self.interpolates = plan.shape, plan.interpolates
        self.spread = (source.shape[0] / self.shape[0], source.shape[1] / self.shape[1])
        self._keep_options()
        self._cells: dict[tuple[int, range], tuple[Array, int]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_cells": {}}

    def _plan(self) -> ResizePlan:
        return read_resize(OPENCV_5, self.grid.shape, self.dtype, *self._options)

    def _read_along(self, which: int, outputs: range) -> tuple[Array, int]:
        """The cells and the number of pixels. A whole row or column of tiles shares them."""
        if (which, outputs) not in self._cells:
            axis = self._plan().axis(which, outputs.start, outputs.stop)
            cells = cells_of_axis(self.grid.x if which == X else self.grid.y, axis)
            self._cells[which, outputs] = cells, axis.high - axis.low
        return self._cells[which, outputs]

    def small_footprint(self, rows: range, columns: range) -> Footprint | None:
        (down, height), (across, width) = self._read_along(Y, rows), self._read_along(X, columns)
        fits = height * width * self.grid.pixel_bytes <= WINDOW_BYTES
        return _product_of(down, across) if fits else None

    def fill(self, source: Source, rows: range, columns: range, *maps: Array) -> Array:
        out = self._new_tile(rows, columns)
        self._fill_part(self._plan(), source, rows, columns, out)
        return out

    def _fill_part(
        self, plan: ResizePlan, source: Source, rows: range, columns: range, out: Array
    ) -> None:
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
        footprint = _product_of(cells_of_axis(self.grid.y, y), cells_of_axis(self.grid.x, x))
        corner = (columns.start, rows.start)
        if is_large and plan.takes_pieces:
            plan.fill_from_pieces(self._pieces(source, footprint, x, y), out, corner)
        else:
            window = source.read(footprint, range(y.low, y.high), range(x.low, x.high))
            plan.fill(window, out, (x.low, y.low), corner, threaded=False)

    def _pieces(
        self, source: Source, footprint: Footprint, x: Axis, y: Axis
    ) -> Iterator[tuple[Array, tuple[int, int]]]:
        """The taps of one pixel that do not fit a window, a square at a time, with its corner."""
        side = max(math.isqrt(WINDOW_BYTES // self.grid.pixel_bytes), 1)
        for top, left in product(range(y.low, y.high, side), range(x.low, x.high, side)):
            rows, columns = range(top, y.high)[:side], range(left, x.high)[:side]
            yield source.read(footprint, rows, columns), (left, top)


def _product_of(rows: Array, columns: Array) -> Footprint:
    return Footprint(rows, columns, np.ones((len(rows), len(columns)), bool))


class WarpJob(Job):
    def _accept(self, plan: WarpPlan, borderMode: object) -> None:
        if plan.sampling.backdrop:
            wanted = "a border that needs no dst, so not BORDER_TRANSPARENT"
            raise wrong("borderMode", borderMode, wanted)
        self.shape, self.interpolates = plan.shape, plan.interpolates
        self._keep_options()

    def _warp(
        self,
        plan: Plan,
        sampling: Sampling,
        footprint: Footprint,
        source: Source,
        out: Array,
        corner: tuple[int, int],
    ) -> None:
        """Each window fills the pixels whose taps it holds, and those that have no source."""
        pieces = list(windows(self.grid, sampling, footprint)) or [(range(1), range(1))]
        for rows, columns in pieces:
            window = source.read(footprint, rows, columns)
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
        return plan_by_matrix(OPENCV_5, self.grid.shape, self.dtype, self._rows, *self._options)

    def small_footprint(self, rows: range, columns: range) -> Footprint | None:
        plan = self._plan()
        if plan.antialiasing is not None:
            return None
        footprint = outlined(self.grid, plan.sampling, plan.matrix, rows, columns)
        if footprint is None:
            return None
        cells = (
            np.diff(self.grid.y.edges)[footprint.rows],
            np.diff(self.grid.x.edges)[footprint.columns],
        )
        pixels = cells[0].astype(float) @ footprint.touched @ cells[1]
        return footprint if pixels * self.grid.pixel_bytes <= WINDOW_BYTES else None

    def fill(self, source: Source, rows: range, columns: range, *maps: Array) -> Array:
        plan, out = self._plan(), self._new_tile(rows, columns)
        if plan.plain is not None:
            footprint = None
            if plan.antialiasing is None:
                footprint = outlined(self.grid, plan.sampling, plan.matrix, rows, columns)
            if footprint is None:
                footprint = surveyed(self.grid, plan, rows, columns)
            corner = (columns.start, rows.start)
            self._warp(plan.plain, plan.sampling, footprint, source, out, corner)
        if plan.antialiasing is not None:
            fill_antialiased(plan.antialiasing, source, rows, columns, out)
        return out


class MapJob(WarpJob):
    def __init__(self, source: Source, first_map: Source, options: MapOptions) -> None:
        super().__init__(source, options)
        self._map_type = (first_map.shape, first_map.dtype)
        self._accept(self._plan(), options.borderMode)

    def _plan(self) -> WarpPlan:
        return plan_by_maps(OPENCV_5, self.grid.shape, self.dtype, *self._map_type, *self._options)

    def fill(self, source: Source, rows: range, columns: range, *maps: Array) -> Array:
        plan = self._plan()
        first, second = read_maps(maps[0], maps[1] if maps[1:] else None, OPENCV_5)
        plan.take_maps(first, second, columns.start, rows.start)
        footprint, out = surveyed(self.grid, plan, rows, columns), self._new_tile(rows, columns)
        self._warp(plan, plan.sampling, footprint, source, out, (columns.start, rows.start))
        return out
