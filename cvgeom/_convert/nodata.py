"""Finds the results that would round to a nodata value, and what they become instead."""

import numpy as np

from .._core.types import Array, DType


def nodata_constants(nodata: float | tuple[float, ...], dtype: DType, floats: DType) -> Array:
    """Returns a float64 row for each number of `nodata`, with the fields of NodataValue.

    The samples have `dtype`, and are filtered as `floats`. weighting/simd.h explains the fields.
    """
    values = np.array(nodata, np.float64, ndmin=1)
    with np.errstate(all="ignore"):
        if dtype.kind == "f":
            below, above = (_next(values, side, dtype) for side in (-np.inf, np.inf))
        else:
            below = np.where(values > np.iinfo(dtype).min, values - 1, -np.inf)
            above = np.where(values < np.iinfo(dtype).max, values + 1, np.inf)
        low, high = below, above
        if dtype != floats:  # All that lies up to halfway to a neighbour may round to nodata.
            low = _next((values + below) / 2, -np.inf, floats)
            high = _next((values + above) / 2, np.inf, floats)
    # At either end of the dtype's range, the one neighbour serves for both.
    moved = np.where(np.isinf(below), above, below), np.where(np.isinf(above), below, above)
    return np.column_stack([values, low, high, *moved])


def _next(values: Array, towards: float, dtype: DType) -> Array:
    following: Array = np.nextafter(values.astype(dtype), dtype.type(towards))
    return following.astype(np.float64)
