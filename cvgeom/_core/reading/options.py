"""Reads the weighting options: `alpha`, `nodata`, `min_valid` and `linear_light`."""

import math
import numbers
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import FAILED_ASSERTION, refusal, wrong
from ..types import DType
from .arguments import read_number, read_switch
from .arrays import FLOAT32, FLOAT64
from .colours import values_of


class WeightingOptions(NamedTuple):
    """The weighting options of a call, after they have been checked.

    `nodata` is one number for every sample, or a tuple that a whole pixel must match. `missing` is
    its bytes in the image's dtype. Those also keep a cache from taking -0.0 for 0.0. With
    `skips_infinities`, `nodata` is NaN, and the infinities are missing too.
    """

    alpha: bool = False
    nodata: float | tuple[float, ...] | None = None
    min_valid: float = 0.5
    linear_light: bool = False
    missing: bytes = b""
    skips_infinities: bool = False

    def float_format(self, dtype: DType, channels: int) -> tuple[DType, int]:
        """Returns the float dtype and the channel count in which pixels are filtered.

        With nodata, each sample or else each pixel is followed by its weight.
        """
        weights = 0 if self.nodata is None else 1 if isinstance(self.nodata, tuple) else channels
        return FLOAT32 if dtype.itemsize < 4 or dtype == FLOAT32 else FLOAT64, channels + weights

    def missing_pixel(self, pixel_bytes: int) -> bytes:
        return self.missing * (pixel_bytes // len(self.missing))

    def is_missing_border(self, colour: object, pixel: bytes, dtype: DType) -> bool:
        """Says whether a border is missing: its colour is None, or is one number that is `nodata`.

        `pixel` is that colour in the image's dtype, whose rounding also applies to `nodata`.
        """
        if self.nodata is None or colour is None:
            return self.nodata is not None
        if len(values_of(colour)) != 1:
            return False
        first, missing = np.frombuffer(pixel, dtype, 1), np.frombuffer(self.missing, dtype)
        if self.skips_infinities:
            return not np.isfinite(first).all()
        return bool(np.all((first == missing) | ((first != first) & (missing != missing))))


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
    is_word = isinstance(nodata, str)
    if is_word and (nodata != "nonfinite" or dtype.kind != "f"):
        wanted = 'a number, or "nonfinite" for real floats' + f" (src is {dtype})" * (
            dtype.kind != "f"
        )
        raise wrong("nodata", nodata, wanted)
    parts = [math.nan] if is_word else _parts_of(nodata, channels)
    values = [_read_nodata(part, dtype) for part in parts]
    if alpha or linear_light:
        raise refusal(
            f"nodata cannot go with {'alpha' if alpha else 'linear_light'}: it is for "
            "measurements. For missing parts of a picture, make their alpha 0 and pass alpha=True"
        )
    value = tuple(values) if len(values) > 1 else values[0]
    return WeightingOptions(False, value, share, False, np.array(values, dtype).tobytes(), is_word)


def _parts_of(nodata: object, channels: int) -> Sequence[object]:
    if not (isinstance(nodata, tuple | list) or (isinstance(nodata, np.ndarray) and nodata.ndim)):
        return [nodata]
    if len(values_of(nodata)) != channels:
        wanted = f"one number, or one for each of the {channels} channels of a missing pixel"
        raise wrong("nodata", nodata, wanted, FAILED_ASSERTION)
    return values_of(nodata)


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
