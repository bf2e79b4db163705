"""The part of a tile that an antialiased warp shrinks, and the pyramid that it reads."""

import numpy as np

from .._core.types import Array
from .._warps.compiled import LEVELS, AntialiasPlan, next_level
from .footprints import WINDOW_BYTES
from .sources import Footprint, Ruler, Source


class Pyramid:
    """Makes any window of any level, from windows of the source that fit the memory."""

    def __init__(self, plan: AntialiasPlan, source: Source) -> None:
        self._weighting, self._source = plan.weighting, source
        self._whole: dict[int, Array] = {}  # the higher levels then need no more reading

    def bytes_of(self, level: int, rows: range, columns: range) -> int:
        decoded = self._weighting.channels * self._weighting.dtype.itemsize
        return len(rows) * len(columns) * (decoded if level else self._source.grid.pixel_bytes)

    def window(self, level: int, rows: range, columns: range) -> Array:
        """Either range may run past the far edge, and start over."""
        height, width = self._sides(level)
        bands = [
            _joined([self._part(level, down, across) for across in _laps(columns, width)], 1)
            for down in _laps(rows, height)
        ]
        return _joined(bands, 0)

    def _sides(self, level: int) -> tuple[int, int]:
        height, width = ((side - 1 >> level) + 1 for side in self._source.shape[:2])
        return height, width

    def _part(self, level: int, rows: range, columns: range) -> Array:
        if level in self._whole:
            return self._whole[level][rows.start : rows.stop, columns.start : columns.stop]
        if not level:
            grid = self._source.grid
            down, across = _cells_of(grid.y, rows), _cells_of(grid.x, columns)
            footprint = Footprint(down, across, np.ones((len(down), len(across)), bool))
            return self._source.read(footprint, rows, columns)
        cells = self._reduced(level, rows, columns)
        if (len(rows), len(columns)) == self._sides(level):
            self._whole[level] = cells
        return cells

    def _reduced(self, level: int, rows: range, columns: range) -> Array:
        below = 0 if level == LEVELS[0] else level - 1
        down, across = (
            range(cells.start << level - below, min(cells.stop << level - below, side))
            for cells, side in zip((rows, columns), self._sides(below), strict=True)
        )
        if self.bytes_of(below, down, across) <= WINDOW_BYTES // 4 or len(rows) * len(columns) == 1:
            return next_level(self._weighting, self._part(below, down, across), level, False)
        axis, halves = _halves(rows, columns)
        return _joined([self._reduced(level, *half) for half in halves], axis)


def _cells_of(ruler: Ruler, pixels: range) -> Array:
    first, last = ruler.cell_of([pixels[0], pixels[-1]])
    return np.arange(first, last + 1)


def _laps(cells: range, size: int) -> list[range]:
    laps = range(cells.start, min(cells.stop, size)), range(cells.stop - size)
    return [lap for lap in laps if lap]


def _joined(parts: list[Array], axis: int) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis)


def _halves(rows: range, columns: range) -> tuple[int, list[tuple[range, range]]]:
    """The longer axis, and the two parts that cutting it makes."""
    if len(rows) >= len(columns):
        return 0, [(rows[: len(rows) // 2], columns), (rows[len(rows) // 2 :], columns)]
    return 1, [(rows, columns[: len(columns) // 2]), (rows, columns[len(columns) // 2 :])]


def fill_antialiased(
    plan: AntialiasPlan, source: Source, rows: range, columns: range, out: Array
) -> None:
    """Halves the tile until all that a part of it reads fits one window's memory."""
    pyramid, waiting = Pyramid(plan, source), [(rows, columns)]
    while waiting:
        down, across = waiting.pop()
        needs = plan.survey(down, across)
        size = sum(pyramid.bytes_of(level, *cells) for level, cells in needs.items())
        if size > WINDOW_BYTES and len(down) * len(across) > 1:
            waiting += _halves(down, across)[1]
            continue
        levels = {
            level: (pyramid.window(level, ys, xs), xs.start, ys.start)
            for level, (ys, xs) in needs.items()
        }
        # Level 0 is the source. Where none of it is read, any array will do in its place.
        window, left, top = levels.pop(0, (out, 0, 0))
        part = out[down.start - rows.start :, across.start - columns.start :]
        plan.over_levels(levels).fill(
            window, part[: len(down), : len(across)], (left, top), (across.start, down.start), False
        )
