"""Fills the pixels of a tile that an antialiased warp downscales, from windows of its pyramid."""

from functools import partial

import numpy as np

from .._core.types import Array
from .._warps.compiled import AntialiasPlan
from .._warps.pyramid import SOURCE, halves_of
from .footprints import WINDOW_BYTES
from .sources import Ruler, Source, TouchedCells


def _cells_of(ruler: Ruler, pixels: range) -> Array:
    first, last = ruler.cell_of([pixels[0], pixels[-1]])
    return np.arange(first, last + 1)


def _read(source: Source, rows: range, columns: range) -> Array:
    cell_rows, cell_columns = _cells_of(source.grid.y, rows), _cells_of(source.grid.x, columns)
    touched = np.ones((len(cell_rows), len(cell_columns)), bool)
    return source.read(TouchedCells(cell_rows, cell_columns, touched), rows, columns)


def fill_antialiased(
    plan: AntialiasPlan, source: Source, rows: range, columns: range, out: Array
) -> None:
    """Fills `out`, and splits the tile until all that each part reads fits in WINDOW_BYTES."""
    pyramid, waiting = plan.pyramid(partial(_read, source), WINDOW_BYTES, False), [(rows, columns)]
    while waiting:
        part_rows, part_columns = waiting.pop()
        needs = plan.survey(part_rows, part_columns)
        size = sum(pyramid.bytes_of(level, *ranges) for level, ranges in needs.items())
        if size > WINDOW_BYTES and len(part_rows) * len(part_columns) > 1:
            waiting += halves_of(part_rows, part_columns)[1]
            continue
        levels = pyramid.windows(needs)
        # Where none of the source itself is read, any array will do in its place.
        window, left, top = levels.pop(SOURCE, (out, 0, 0))
        part = out[part_rows.start - rows.start :, part_columns.start - columns.start :]
        plan.over_levels(levels).fill(
            window,
            part[: len(part_rows), : len(part_columns)],
            (left, top),
            (part_columns.start, part_rows.start),
            False,
        )
