"""From what samples mean to their converter."""

from functools import lru_cache

from ..._core.reading.arrays import check_image, check_interpolated
from ..._core.reading.options import WeightingOptions
from ..._core.types import DType
from .converter import Weighting


def weighting_for(
    meaning: WeightingOptions | None, dtype: DType, channels: int, width: int
) -> Weighting:
    """For rows of up to this width."""
    check_interpolated(dtype)
    meaning = meaning or WeightingOptions()
    reals, count = meaning.reals_of(dtype, channels)
    check_image("a row of weighted samples", (1, width, count), reals)
    return _kept_weighting(meaning, dtype, channels)


@lru_cache(64)
def _kept_weighting(meaning: WeightingOptions, dtype: DType, channels: int) -> Weighting:
    return Weighting(dtype, channels, meaning)
