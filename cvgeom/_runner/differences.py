"""Measures how cvgeom's result differs from OpenCV's."""

import math
from collections.abc import Iterator

import numpy as np

from .._core.types import Array
from .ledger import Totals

_SAMPLES_AT_ONCE = 1 << 16


def compare(ours: object, theirs: object, totals: Totals) -> None:
    """Updates `totals` with the samples compared, how many differ, and the largest difference."""
    if (maps := _fixed_point_maps(ours, theirs)) is not None:
        totals.samples += maps[0].size
        for parts in _in_parts(*maps):
            _compare_part(_positions(*parts[:2]), _positions(*parts[2:]), totals)
        return
    if isinstance(ours, tuple) and isinstance(theirs, tuple) and len(ours) == len(theirs):
        for pair in zip(ours, theirs, strict=True):
            compare(*pair, totals)
        return
    if ours is None and theirs is None:
        return
    first, second = (
        np.atleast_1d(() if each is None else np.asarray(each)) for each in (ours, theirs)
    )
    totals.samples += max(first.size, second.size)
    if first.shape != second.shape:
        totals.differing += max(first.size, second.size)
        totals.largest_difference = math.inf
        return
    for parts in _in_parts(first, second):
        _compare_part(parts[0], parts[1], totals)


def _fixed_point_maps(ours: object, theirs: object) -> tuple[Array, ...] | None:
    """Returns the four arrays, if both results are a CV_16SC2 map of one size and its fractions."""
    if not (isinstance(ours, tuple) and isinstance(theirs, tuple)):
        return None
    maps = (*ours, *theirs)
    if len(maps) != 4 or not all(isinstance(each, np.ndarray) for each in maps):
        return None
    size = maps[1].shape
    forms = [(each.dtype, each.shape) for each in maps]
    return maps if forms == [(np.int16, (*size, 2)), (np.uint16, size)] * 2 else None


def _positions(pixels: Array, fractions: Array) -> Array:
    """A fraction holds x's 32nds of a pixel in its low five bits, and y's in the next five."""
    positions: Array = pixels + np.stack([fractions & 31, fractions >> 5 & 31], axis=-1) / 32
    return positions


def _in_parts(*arrays: Array) -> Iterator[list[Array]]:
    """Yields a few rows of each array at a time, so that comparing them takes little memory."""
    rows = len(arrays[0])
    step = max(_SAMPLES_AT_ONCE * rows // max(arrays[0].size, 1), 1)
    for start in range(0, rows, step):
        yield [array[start : start + step] for array in arrays]


def _compare_part(first: Array, second: Array, totals: Totals) -> None:
    differs = first != second
    if first.dtype.kind == "f":
        differs &= ~(np.isnan(first) & np.isnan(second))
    if count := np.count_nonzero(differs):
        with np.errstate(all="ignore"):
            largest = float(np.abs(first[differs].astype(np.float64) - second[differs]).max())
        totals.differing += int(count)
        largest = math.inf if math.isnan(largest) else largest
        totals.largest_difference = max(totals.largest_difference, largest)
