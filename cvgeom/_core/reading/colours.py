"""Reads the colour of a border as one pixel of an image's type."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import wrong
from ..types import DType
from ..versions import Rules


def read_colour(value: Any, name: str, dtype: DType, channels: int, rules: Rules) -> bytes:
    """Returns a colour as the bytes of one pixel.

    Values that are left out are 0. A colour of up to four values repeats every four channels.
    """
    if value is None:
        return bytes(dtype.itemsize * channels)
    values, most = values_of(value), max(4, channels)
    try:
        if len(values) <= most:
            return _pack(values, dtype, channels, rules)
    except (TypeError, OverflowError):
        pass
    raise wrong(name, value, f"a number, or up to {most} numbers")


def values_of(value: object) -> Sequence[Any]:
    if isinstance(value, np.ndarray | np.generic):
        flat: list[Any] = value.ravel().tolist()
        return flat
    return value if isinstance(value, Sequence) and not isinstance(value, str) else (value,)


def _pack(values: Sequence[Any], dtype: DType, channels: int, rules: Rules) -> bytes:
    cycle = np.zeros(4 if len(values) <= 4 else channels, dtype)
    with np.errstate(over="ignore"):
        for channel, value in enumerate(values):
            cycle[channel] = _saturate(value, dtype, rules)
    return np.resize(cycle, channels).tobytes()


def _saturate(value: Any, dtype: DType, rules: Rules) -> Any:
    number = value.item() if isinstance(value, np.generic) else value
    if not isinstance(number, numbers.Complex if dtype.kind == "c" else numbers.Real):
        raise TypeError
    if dtype.kind not in "iu":
        return number + 0  # Adding 0 changes -0.0 to 0.0.
    limits = np.iinfo(dtype)
    real: Any = number
    if real != real:
        return limits.max if rules.saturates else limits.min
    return round(min(max(real, limits.min), limits.max))
