"""Finds the cells of a large source that a tile reads, and the windows that hold them."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from .._core.constants import BORDER_CONSTANT, BORDER_REPLICATE, BORDER_WRAP
from .._core.types import Array
from .._moves.compiled import border_indices
from .._resize.compiled import Axis
from .._warps.compiled import Sampling, WarpPlan
from .sources import Grid, Ruler, TouchedCells

# One task holds at most this much of the source at a time, besides the chunk that it is reading.
WINDOW_BYTES = 1 << 27
# Rounding moves a position by up to 1/64 pixel.
_SLACK = 1 / 32
# A tile that spans more pixels or cells than these is surveyed pixel by pixel instead.
_LONGEST_OUTLINE, _MOST_OUTLINED_CELLS = 1 << 17, 1 << 20

_NO_CELLS = np.zeros(0, np.intp)


def _trimmed(rows: Array, columns: Array, touched: Array) -> TouchedCells:
    """Drops the rows and columns in which no cell is touched."""
    used_rows, used_columns = touched.any(axis=1), touched.any(axis=0)
    return TouchedCells(
        rows[used_rows], columns[used_columns], touched[np.ix_(used_rows, used_columns)]
    )


def cells_of_axis(ruler: Ruler, axis: Axis) -> Array:
    """Returns the cells along one axis that hold any tap of a resize's outputs."""
    starts, stops = axis.reaches()
    count = len(ruler.edges)
    opened = np.bincount(ruler.cell_of(starts), minlength=count)
    closed = np.bincount(ruler.cell_of(stops - 1) + 1, minlength=count)
    return np.flatnonzero(np.cumsum(opened - closed))


def surveyed(grid: Grid, plan: WarpPlan, rows: range, columns: range) -> TouchedCells:
    """Returns the cells that a tile reads, by computing the position of each of its pixels."""
    cell_rows, cell_columns = np.arange(len(grid.y.edges) - 1), np.arange(len(grid.x.edges) - 1)
    touched = np.zeros((len(cell_rows), len(cell_columns)), bool)
    plan.survey(rows, columns, grid.x.edges, grid.y.edges, touched)
    return _trimmed(cell_rows, cell_columns, touched)


class Segments(NamedTuple):
    """Holds intervals of positions along one axis, each of which reads one cell."""

    cells: Array
    middles: Array
    half_lengths: Array


def _segments(ruler: Ruler, values: Array, border: int, reach: float) -> Segments | None:
    """Cuts the part of an axis that these positions may read, border included, into segments.

    A segment ends where the cell changes. It returns None if that part is too long to list.
    """
    low, high = math.ceil(values.min() - reach), math.floor(values.max() + reach)
    start, last = _clamped_to_border(low, high, ruler.size, border)
    if last - start > _LONGEST_OUTLINE:
        return None
    cells = ruler.cell_of(border_indices(start, last + 1, ruler.size, border))
    cuts = np.flatnonzero(np.diff(cells)) + 1
    firsts, lasts = start + np.append(0, cuts), np.append(start + cuts - 1, last)
    if border == BORDER_REPLICATE:
        # A position outside the source is moved onto its outer two pixels.
        firsts[firsts <= 1] = min(low, start)
        lasts[lasts >= ruler.size - 2] = max(high, last)
    cells = cells[np.append(0, cuts)]
    in_source = cells >= 0  # The constant border has no cell.
    return Segments(
        cells[in_source], (firsts + lasts)[in_source] / 2, (lasts - firsts)[in_source] / 2 + reach
    )


def _clamped_to_border(low: int, high: int, size: int, border: int) -> tuple[int, int]:
    """Clamps a range of pixels, to leave out the far part of a border that never changes."""
    if border == BORDER_CONSTANT:
        return min(max(low, -1), size), min(max(high, -1), size)
    if border == BORDER_REPLICATE:
        return min(max(low, 0), size - 2), max(min(high, size - 1), 1)
    return low, high


def _intersections(xs: Array, ys: Array, x_segments: Segments, y_segments: Segments) -> Array:
    """Says which rectangles, of one y and one x segment each, a convex outline intersects.

    This is the separating axis test, with the normal of each side of the outline.
    """
    intersects = np.ones((len(y_segments.cells), len(x_segments.cells)), bool)
    for side in range(len(xs)):
        normal_x, normal_y = ys[side] - ys[side - 1], xs[side - 1] - xs[side]
        projected = normal_x * xs + normal_y * ys
        middles = normal_x * x_segments.middles + normal_y * y_segments.middles[:, None]
        radii = (
            abs(normal_x) * x_segments.half_lengths
            + abs(normal_y) * y_segments.half_lengths[:, None]
        )
        intersects &= (middles + radii >= projected.min()) & (middles - radii <= projected.max())
    return intersects


def outlined(
    grid: Grid, sampling: Sampling, matrix: list[float], rows: range, columns: range
) -> TouchedCells | None:
    """Returns the cells that a tile reads, from its corners, since a homography keeps it convex.

    It returns None near the horizon, or if the tile covers too much of the source.
    """
    corners = np.array([(columns[i], rows[j], 1) for i, j in ((0, 0), (-1, 0), (-1, -1), (0, -1))])
    homography = np.reshape(matrix, (3, 3))
    with np.errstate(all="ignore"):
        xs, ys, ws = homography @ corners.T
        xs, ys = xs / ws, ys / ws
        farthest, least_w = np.abs([xs, ys]).max(), np.abs(ws).min()
        is_on_one_side = abs(ws.sum()) == np.abs(ws).sum()
        if not (is_on_one_side and abs(ws.sum()) < 1000 * least_w and farthest < 1 << 30):
            return None
    slack = _SLACK
    # float32 positions are rounded a few times, each time by a share of the largest term.
    if sampling.in_float32:
        terms = np.abs(homography) @ corners.max(axis=0)
        slack += 2.0**-21 * (terms[:2].max() + terms[2] * farthest) / least_w
    x_segments, y_segments = (
        _segments(grid.x, xs, sampling.x_border, sampling.taps / 2 + slack),
        _segments(grid.y, ys, sampling.y_border, sampling.taps / 2 + slack),
    )
    if (
        x_segments is None
        or y_segments is None
        or y_segments.cells.size * x_segments.cells.size > _MOST_OUTLINED_CELLS
    ):
        return None
    # Under a periodic border several segments read the same cell.
    cell_rows, row_of = np.unique(y_segments.cells, return_inverse=True)
    cell_columns, column_of = np.unique(x_segments.cells, return_inverse=True)
    touched = np.zeros((len(cell_rows), len(cell_columns)), bool)
    i, j = np.nonzero(_intersections(xs, ys, x_segments, y_segments))
    touched[row_of[i], column_of[j]] = True
    return _trimmed(cell_rows, cell_columns, touched)


def _covering_range(ruler: Ruler, cells: Array, wraps: bool) -> range:
    """Returns the shortest range of pixels that holds these cells. It may wrap under WRAP."""
    starts, stops = ruler.edges[cells].tolist(), ruler.edges[cells + 1].tolist()
    gaps = np.subtract(starts[1:], stops[:-1])
    if wraps and len(gaps) and gaps.max() > ruler.size - stops[-1] + starts[0]:
        widest = int(gaps.argmax())
        return range(starts[widest + 1], stops[widest] + ruler.size)
    return range(starts[0], stops[-1])


def _overlapping(extent: range, length: int, taps: int, size: int, wraps: bool) -> list[range]:
    """Cuts a range into pieces that overlap enough for any pixel's taps to lie in one of them."""
    if len(extent) <= length:
        return [extent]
    stop = extent.stop + taps - 1 if wraps and len(extent) == size else extent.stop
    return [range(at, min(at + length + taps - 1, stop)) for at in extent[::length]]


def windows(
    grid: Grid, sampling: Sampling, cells_read: TouchedCells
) -> Iterator[tuple[range, range]]:
    """Yields the rows and columns of the windows that serve a tile. Each fits WINDOW_BYTES."""
    if not cells_read.touched.size:
        return
    x_wraps, y_wraps = sampling.x_border == BORDER_WRAP, sampling.y_border == BORDER_WRAP
    taps = sampling.taps
    all_rows = _covering_range(grid.y, cells_read.rows, y_wraps)
    all_columns = _covering_range(grid.x, cells_read.columns, x_wraps)
    pixels = max(WINDOW_BYTES // grid.pixel_bytes, 1)
    width = min(len(all_columns), max(math.isqrt(pixels), pixels // len(all_rows)))
    if len(all_rows) * len(all_columns) <= pixels:
        yield all_rows, all_columns
        return
    bands = _overlapping(all_rows, pixels // width, taps, grid.y.size, y_wraps)
    panels = _overlapping(all_columns, width, taps, grid.x.size, x_wraps)
    y_cells = {rows: _within(grid.y, cells_read.rows, rows) for rows in bands}
    x_cells = {columns: _within(grid.x, cells_read.columns, columns) for columns in panels}
    for rows, columns in product(bands, panels):
        if cells_read.touched[np.ix_(y_cells[rows], x_cells[columns])].any():
            yield rows, columns


def _within(ruler: Ruler, cells: Array, piece: range) -> Array:
    """Returns the indices into `cells` of those that overlap a range of pixels."""
    parts = ruler.parts(cells, piece.start, piece.stop)
    return np.concatenate([_NO_CELLS, *(np.arange(len(cells))[part.members] for part in parts)])
