"""Reads the weighting options: `alpha`, `nodata`, `min_valid` and `linear_light`."""

import math
import numbers
from typing import Any, NamedTuple

import numpy as np

from ..errors import FAILED_ASSERTION, refusal, wrong
from ..types import DType
from .arguments import read_number, read_switch
from .arrays import FLOAT32, FLOAT64


class WeightingOptions(NamedTuple):
    """The weighting options of a call, after they have been checked."""

    alpha: bool = False
    nodata: float | None = None
    min_valid: float = 0.5
    linear_light: bool = False

    def float_format(self, dtype: DType, channels: int) -> tuple[DType, int]:
        """Returns the float dtype and the channel count in which pixels are filtered.

        With nodata, each sample is paired with its weight, which doubles the channels.
        """
        fits_float32 = dtype.itemsize < 4 or dtype == FLOAT32
        return FLOAT32 if fits_float32 else FLOAT64, channels * (1 if self.nodata is None else 2)


def read_weighting_options(
    options: tuple[Any, ...], dtype: DType, channels: int
) -> WeightingOptions | None:
    """Returns the checked options, or None if they ask for no weighting."""
    alpha, nodata, min_valid, linear_light = options
    alpha, linear_light = read_switch(alpha, "alpha"), read_switch(linear_light, "linear_light")
    share = read_number(min_valid, "min_valid", 0.5)
    if not 0 <= share <= 1:
        raise wrong("min_valid", min_valid, "a share of the weight, from 0 to 1")
    if alpha and channels < 2:
        wanted = "False for an image of one channel, which has no colours for an alpha to weigh"
        raise wrong("alpha", alpha, wanted, FAILED_ASSERTION)
    if nodata is None:
        if share != 0.5:
            raise wrong("min_valid", min_valid, "left out where there is no nodata")
        return WeightingOptions(alpha, None, share, linear_light) if alpha or linear_light else None
    value = _read_nodata(nodata, dtype)
    if alpha or linear_light:
        raise refusal(
            f"nodata cannot go with {'alpha' if alpha else 'linear_light'}: it is for "
            "measurements. For missing parts of a picture, make their alpha 0 and pass alpha=True"
        )
    return WeightingOptions(False, value, share, False)


def _read_nodata(nodata: Any, dtype: DType) -> float:
    """Returns nodata as an int for an integer dtype, or else as a float rounded to the dtype.

    That is the rounding of `image == nodata`.
    """
    value = (
        nodata.item() if isinstance(nodata, np.generic | np.ndarray) and not nodata.ndim else nodata
    )
    value = int(value) if isinstance(value, numbers.Integral) else read_number(value, "nodata")
    if dtype.kind in "fc":
        with np.errstate(all="ignore"):
            rounded = float(np.real(dtype.type(read_number(value, "nodata"))))
        if math.isinf(rounded) == math.isinf(value) and bool(rounded) == bool(value):
            return math.nan if math.isnan(rounded) else rounded
        raise wrong("nodata", nodata, f"a number that {dtype} can hold", FAILED_ASSERTION)
    low, high = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    if not (low <= value <= high and value == int(value)):
        wanted = f"a whole number that {dtype} can hold, from {low} to {high}"
        raise wrong("nodata", nodata, wanted, FAILED_ASSERTION)
    return int(value)
