"""Fills the pixels of a tile that an antialiased warp downscales, from windows of its pyramid."""

import numpy as np

from .._core.types import Array
from .._warps.compiled import LEVELS, AntialiasPlan, next_level
from .footprints import WINDOW_BYTES
from .sources import Ruler, Source, TouchedCells


class PyramidReader:
    """Makes any window of any pyramid level, from windows of the source that fit in memory."""

    def __init__(self, plan: AntialiasPlan, source: Source) -> None:
        self._weighting, self._source = plan.weighting, source
        # A level that was made in full is kept, so that the levels above it need not read the
        # source.
        self._complete_levels: dict[int, Array] = {}

    def bytes_of(self, level: int, rows: range, columns: range) -> int:
        decoded = self._weighting.channels * self._weighting.dtype.itemsize
        return len(rows) * len(columns) * (decoded if level else self._source.grid.pixel_bytes)

    def window(self, level: int, rows: range, columns: range) -> Array:
        """Returns a window of a level. Either range may run past the far edge, and wrap around."""
        height, width = self._sides(level)
        bands = [
            _joined([self._part(level, ys, xs) for xs in _wrapped_ranges(columns, width)], 1)
            for ys in _wrapped_ranges(rows, height)
        ]
        return _joined(bands, 0)

    def _sides(self, level: int) -> tuple[int, int]:
        height, width = ((side - 1 >> level) + 1 for side in self._source.shape[:2])
        return height, width

    def _part(self, level: int, rows: range, columns: range) -> Array:
        if level in self._complete_levels:
            return self._complete_levels[level][
                rows.start : rows.stop, columns.start : columns.stop
            ]
        if not level:
            grid = self._source.grid
            cell_rows, cell_columns = _cells_of(grid.y, rows), _cells_of(grid.x, columns)
            cells_read = TouchedCells(
                cell_rows, cell_columns, np.ones((len(cell_rows), len(cell_columns)), bool)
            )
            return self._source.read(cells_read, rows, columns)
        pixels = self._reduced(level, rows, columns)
        if (len(rows), len(columns)) == self._sides(level):
            self._complete_levels[level] = pixels
        return pixels

    def _reduced(self, level: int, rows: range, columns: range) -> Array:
        """Makes a window from the level below, in parts if that would read too much at once."""
        below = 0 if level == LEVELS[0] else level - 1
        rows_below, columns_below = (
            range(pixels.start << level - below, min(pixels.stop << level - below, side))
            for pixels, side in zip((rows, columns), self._sides(below), strict=True)
        )
        if (
            self.bytes_of(below, rows_below, columns_below) <= WINDOW_BYTES // 4
            or len(rows) * len(columns) == 1
        ):
            return next_level(
                self._weighting, self._part(below, rows_below, columns_below), level, False
            )
        axis, parts = _split(rows, columns)
        return _joined([self._reduced(level, *part) for part in parts], axis)


def _cells_of(ruler: Ruler, pixels: range) -> Array:
    first, last = ruler.cell_of([pixels[0], pixels[-1]])
    return np.arange(first, last + 1)


def _wrapped_ranges(pixels: range, size: int) -> list[range]:
    """Cuts a range that may pass `size` into the part before the edge and the part that wraps."""
    pieces = range(pixels.start, min(pixels.stop, size)), range(pixels.stop - size)
    return [piece for piece in pieces if piece]


def _joined(parts: list[Array], axis: int) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis)


def _split(rows: range, columns: range) -> tuple[int, list[tuple[range, range]]]:
    """Cuts a window in two along its longer axis, and returns that axis and the two parts."""
    if len(rows) >= len(columns):
        return 0, [(rows[: len(rows) // 2], columns), (rows[len(rows) // 2 :], columns)]
    return 1, [(rows, columns[: len(columns) // 2]), (rows, columns[len(columns) // 2 :])]


def fill_antialiased(
    plan: AntialiasPlan, source: Source, rows: range, columns: range, out: Array
) -> None:
    """Fills `out`, and splits the tile until all that each part reads fits in WINDOW_BYTES."""
    pyramid, waiting = PyramidReader(plan, source), [(rows, columns)]
    while waiting:
        part_rows, part_columns = waiting.pop()
        needs = plan.survey(part_rows, part_columns)
        size = sum(pyramid.bytes_of(level, *ranges) for level, ranges in needs.items())
        if size > WINDOW_BYTES and len(part_rows) * len(part_columns) > 1:
            waiting += _split(part_rows, part_columns)[1]
            continue
        levels = {
            level: (pyramid.window(level, ys, xs), xs.start, ys.start)
            for level, (ys, xs) in needs.items()
        }
        # Level 0 is the source. Where none of it is read, any array will do in its place.
        window, left, top = levels.pop(0, (out, 0, 0))
        part = out[part_rows.start - rows.start :, part_columns.start - columns.start :]
        plan.over_levels(levels).fill(
            window,
            part[: len(part_rows), : len(part_columns)],
            (left, top),
            (part_columns.start, part_rows.start),
            False,
        )
