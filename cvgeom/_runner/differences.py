"""Measures how cvgeom's result differs from OpenCV's."""

import math

import numpy as np

from .._core.types import Array
from .ledger import Totals

_SAMPLES_AT_ONCE = 1 << 16


def compare(ours: object, theirs: object, totals: Totals) -> None:
    """Updates `totals` with the samples compared, how many differ, and the largest difference."""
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
    step = max(_SAMPLES_AT_ONCE * len(first) // max(first.size, 1), 1)
    for start in range(0, len(first), step):
        _compare_part(first[start : start + step], second[start : start + step], totals)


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
