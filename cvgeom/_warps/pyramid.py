"""Makes windows of the pyramid that bounds the cost of an antialiased warp.

Level (i, j) has the means of cells that are 2 ** i pixels wide and 2 ** j high, so that a long thin
footprint need not be blurred sideways. Level (0, 0) is the source. Each level is always made from
the same finer one, so its bits do not depend on the window.
"""

from collections.abc import Callable

import numpy as np

from .._core.types import Array

Level = tuple[int, int]
Window = tuple[range, range]  # These are rows and columns.

SOURCE = (0, 0)
_MOST_STEPS = 6  # A level whose cells have up to 2 ** this many pixels is made from the source.


def window_in(array: Array, rows: range, columns: range) -> Array:
    return array[rows.start : rows.stop, columns.start : columns.stop]


def halves_of(rows: range, columns: range) -> tuple[int, list[Window]]:
    """Cuts a window in two along its longer axis, and returns that axis and the two parts."""
    if len(rows) >= len(columns):
        return 0, [(rows[: len(rows) // 2], columns), (rows[len(rows) // 2 :], columns)]
    return 1, [(rows, columns[: len(columns) // 2]), (rows, columns[len(columns) // 2 :])]


class Pyramid:
    """Holds about `most_bytes` at a time, besides the windows that it returns.

    Args:
        shape: The source's height and width.
        read: Returns a window of the source.
        reduce: Takes pixels, the steps along x and y, and whether the pixels are the source's, and
            returns their cells.
        pixel_bytes: The size of a pixel of the source, and of a cell.
    """

    def __init__(
        self,
        shape: tuple[int, int],
        read: Callable[[range, range], Array],
        reduce: Callable[[Array, int, int, bool], Array],
        pixel_bytes: tuple[int, int],
        most_bytes: int,
    ) -> None:
        self._shape, self._read, self._reduce = shape, read, reduce
        self._pixel_bytes, self._most_bytes = pixel_bytes, most_bytes
        # Coarser levels are often made from the same windows, so the smallest of those are kept.
        self._kept: list[tuple[Level, Window, Array]] = []

    def bytes_of(self, level: Level, rows: range, columns: range) -> int:
        return len(rows) * len(columns) * self._pixel_bytes[level != SOURCE]

    def windows(self, needs: dict[Level, Window]) -> dict[Level, tuple[Array, int, int]]:
        """Returns each window's cells and its corner. One may run past the far edge, and wrap."""
        made = {}
        for level in sorted(needs, key=sum):
            (rows, columns), (height, width) = needs[level], self._sides(level)
            bands = [
                _joined([self._part(level, ys, xs) for xs in _unwrapped(columns, width)], 1)
                for ys in _unwrapped(rows, height)
            ]
            made[level] = _joined(bands, 0), columns.start, rows.start
        return made

    def _sides(self, level: Level) -> tuple[int, int]:
        return (self._shape[0] - 1 >> level[1]) + 1, (self._shape[1] - 1 >> level[0]) + 1

    def _part(self, level: Level, rows: range, columns: range) -> Array:
        if level == SOURCE:
            return self._read(rows, columns)
        for kept_level, (ys, xs), cells in self._kept:
            if kept_level == level and _holds(ys, rows) and _holds(xs, columns):
                return window_in(cells, _shifted(rows, ys), _shifted(columns, xs))
        cells = self._reduced(level, rows, columns)
        self._kept.append((level, (rows, columns), cells))
        self._kept.sort(key=lambda kept: kept[2].nbytes)
        while sum(kept[2].nbytes for kept in self._kept) > self._most_bytes // 2:
            self._kept.pop()
        return cells

    def _reduced(self, level: Level, rows: range, columns: range) -> Array:
        """Makes a window from the finer level, in parts if that would read too much at once."""
        finer = _finer_than(level)
        x_steps, y_steps = level[0] - finer[0], level[1] - finer[1]
        height, width = self._sides(finer)
        finer_rows = range(rows.start << y_steps, min(rows.stop << y_steps, height))
        finer_columns = range(columns.start << x_steps, min(columns.stop << x_steps, width))
        is_small = self.bytes_of(finer, finer_rows, finer_columns) <= self._most_bytes // 4
        if is_small or len(rows) * len(columns) == 1:
            pixels = self._part(finer, finer_rows, finer_columns)
            return self._reduce(pixels, x_steps, y_steps, finer == SOURCE)
        axis, parts = halves_of(rows, columns)
        return _joined([self._reduced(level, *part) for part in parts], axis)


def _finer_than(level: Level) -> Level:
    x, y = level
    if x + y <= _MOST_STEPS:
        return SOURCE
    return (x - 1, y) if x > y else (x, y - 1)


def _holds(outer: range, inner: range) -> bool:
    return outer.start <= inner.start and inner.stop <= outer.stop


def _shifted(inner: range, outer: range) -> range:
    return range(inner.start - outer.start, inner.stop - outer.start)


def _unwrapped(cells: range, size: int) -> list[range]:
    """Cuts a range that may pass `size` into the part before the edge and the part that wraps."""
    pieces = range(cells.start, min(cells.stop, size)), range(cells.stop - size)
    return [piece for piece in pieces if piece]


def _joined(parts: list[Array], axis: int) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis)
