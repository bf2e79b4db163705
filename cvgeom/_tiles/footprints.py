"""Which cells of a large source a tile of the result reads, and the windows that hold them."""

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
from .sources import Footprint, Grid, Ruler

# The most source that one task holds at a time, besides the chunk that it is reading.
WINDOW_BYTES = 1 << 27
# Rounding moves a position by up to 1/64 pixel.
_SLACK = 1 / 32
# A tile that spans more pixels or cells than these is surveyed pixel by pixel instead.
_LONGEST_OUTLINE, _MOST_OUTLINED_CELLS = 1 << 17, 1 << 20

_NO_CELLS = np.zeros(0, np.intp)


def _trimmed(rows: Array, columns: Array, touched: Array) -> Footprint:
    down, across = touched.any(axis=1), touched.any(axis=0)
    return Footprint(rows[down], columns[across], touched[np.ix_(down, across)])


def cells_of_axis(ruler: Ruler, axis: Axis) -> Array:
    starts, stops = axis.reaches()
    count = len(ruler.edges)
    opened = np.bincount(ruler.cell_of(starts), minlength=count)
    closed = np.bincount(ruler.cell_of(stops - 1) + 1, minlength=count)
    return np.flatnonzero(np.cumsum(opened - closed))


def surveyed(grid: Grid, plan: WarpPlan, rows: range, columns: range) -> Footprint:
    """From every position of a tile."""
    cell_rows, cell_columns = np.arange(len(grid.y.edges) - 1), np.arange(len(grid.x.edges) - 1)
    touched = np.zeros((len(cell_rows), len(cell_columns)), bool)
    plan.survey(rows, columns, grid.x.edges, grid.y.edges, touched)
    return _trimmed(cell_rows, cell_columns, touched)


class Stretches(NamedTuple):
    """Runs of positions along one axis, each of which reads one cell."""

    cells: Array
    middles: Array
    half_lengths: Array


def _stretches(ruler: Ruler, values: Array, sampling: Sampling, slack: float) -> Stretches | None:
    """Cuts what these positions may reach of an axis, border and all, where the cell changes."""
    reach = sampling.taps / 2 + slack
    low, high = math.ceil(values.min() - reach), math.floor(values.max() + reach)
    start, last = _worth_listing(low, high, ruler.size, sampling.border)
    if last - start > _LONGEST_OUTLINE:
        return None
    cells = ruler.cell_of(border_indices(start, last + 1, ruler.size, sampling.border))
    cuts = np.flatnonzero(np.diff(cells)) + 1
    firsts, lasts = start + np.append(0, cuts), np.append(start + cuts - 1, last)
    if sampling.border == BORDER_REPLICATE:  # a position outside is moved onto the outer two pixels
        firsts[firsts <= 1] = min(low, start)
        lasts[lasts >= ruler.size - 2] = max(high, last)
    cells = cells[np.append(0, cuts)]
    real = cells >= 0  # and not the constant
    return Stretches(cells[real], (firsts + lasts)[real] / 2, (lasts - firsts)[real] / 2 + reach)


def _worth_listing(low: int, high: int, size: int, border: int) -> tuple[int, int]:
    """Leaves out the far pixels of a border that is the same all the way."""
    if border == BORDER_CONSTANT:
        return min(max(low, -1), size), min(max(high, -1), size)
    if border == BORDER_REPLICATE:
        return min(max(low, 0), size - 2), max(min(high, size - 1), 1)
    return low, high


def _meetings(xs: Array, ys: Array, across: Stretches, down: Stretches) -> Array:
    """Which pairs of stretches a convex outline meets: those that none of its sides keeps off."""
    meets = np.ones((len(down.cells), len(across.cells)), bool)
    for side in range(len(xs)):
        normal_x, normal_y = ys[side] - ys[side - 1], xs[side - 1] - xs[side]
        shadow = normal_x * xs + normal_y * ys
        middles = normal_x * across.middles + normal_y * down.middles[:, None]
        halves = abs(normal_x) * across.half_lengths + abs(normal_y) * down.half_lengths[:, None]
        meets &= (middles + halves >= shadow.min()) & (middles - halves <= shadow.max())
    return meets


def outlined(
    grid: Grid, sampling: Sampling, matrix: list[float], rows: range, columns: range
) -> Footprint | None:
    """From the corners of a tile, which a homography keeps convex. None near its horizon."""
    corners = np.array([(columns[i], rows[j], 1) for i, j in ((0, 0), (-1, 0), (-1, -1), (0, -1))])
    homography = np.reshape(matrix, (3, 3))
    with np.errstate(all="ignore"):
        xs, ys, depths = homography @ corners.T
        xs, ys = xs / depths, ys / depths
        farthest, least_depth = np.abs([xs, ys]).max(), np.abs(depths).min()
        is_on_one_side = abs(depths.sum()) == np.abs(depths).sum()
        if not (is_on_one_side and abs(depths.sum()) < 1000 * least_depth and farthest < 1 << 30):
            return None
    slack = _SLACK
    if sampling.in_float32:  # a few roundings, each of a share of the largest term
        terms = np.abs(homography) @ corners.max(axis=0)
        slack += 2.0**-21 * (terms[:2].max() + terms[2] * farthest) / least_depth
    across, down = _stretches(grid.x, xs, sampling, slack), _stretches(grid.y, ys, sampling, slack)
    if across is None or down is None or down.cells.size * across.cells.size > _MOST_OUTLINED_CELLS:
        return None
    # Under a periodic border several stretches read the same cell.
    cell_rows, row_of = np.unique(down.cells, return_inverse=True)
    cell_columns, column_of = np.unique(across.cells, return_inverse=True)
    touched = np.zeros((len(cell_rows), len(cell_columns)), bool)
    i, j = np.nonzero(_meetings(xs, ys, across, down))
    touched[row_of[i], column_of[j]] = True
    return _trimmed(cell_rows, cell_columns, touched)


def _span(ruler: Ruler, cells: Array, wraps: bool) -> range:
    """The shortest run of pixels that holds these cells. Under WRAP it may go round the edge."""
    starts, stops = ruler.edges[cells].tolist(), ruler.edges[cells + 1].tolist()
    gaps = np.subtract(starts[1:], stops[:-1])
    if wraps and len(gaps) and gaps.max() > ruler.size - stops[-1] + starts[0]:
        widest = int(gaps.argmax())
        return range(starts[widest + 1], stops[widest] + ruler.size)
    return range(starts[0], stops[-1])


def _overlapping(span: range, length: int, taps: int, size: int, wraps: bool) -> list[range]:
    """Pieces of a span that overlap by enough for any pixel's taps to lie in one of them."""
    if len(span) <= length:
        return [span]
    stop = span.stop + taps - 1 if wraps and len(span) == size else span.stop
    return [range(at, min(at + length + taps - 1, stop)) for at in span[::length]]


def windows(grid: Grid, sampling: Sampling, footprint: Footprint) -> Iterator[tuple[range, range]]:
    """Rows and columns of the source, each within WINDOW_BYTES, that between them serve a tile."""
    if not footprint.touched.size:
        return
    wraps, taps = sampling.border == BORDER_WRAP, sampling.taps
    all_rows = _span(grid.y, footprint.rows, wraps)
    all_columns = _span(grid.x, footprint.columns, wraps)
    pixels = max(WINDOW_BYTES // grid.pixel_bytes, 1)
    width = min(len(all_columns), max(math.isqrt(pixels), pixels // len(all_rows)))
    bands = _overlapping(all_rows, pixels // width, taps, grid.y.size, wraps)
    panels = _overlapping(all_columns, width, taps, grid.x.size, wraps)
    cells_down = {rows: _within(grid.y, footprint.rows, rows) for rows in bands}
    cells_across = {columns: _within(grid.x, footprint.columns, columns) for columns in panels}
    for rows, columns in product(bands, panels):
        if footprint.touched[np.ix_(cells_down[rows], cells_across[columns])].any():
            yield rows, columns


def _within(ruler: Ruler, cells: Array, piece: range) -> Array:
    parts = ruler.parts(cells, piece.start, piece.stop)
    return np.concatenate([_NO_CELLS, *(part.members for part in parts)])
