"""Reads numbers, sizes, points, matrices and borders as OpenCV's Python binding does."""

import math
import numbers
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import constants
from ..errors import FAILED_ASSERTION, error, wrong
from ..types import Array
from .mistakes import warn_of_mask

_BORDERS = ("CONSTANT", "REPLICATE", "REFLECT", "WRAP", "REFLECT_101", "TRANSPARENT")
BORDERS = tuple(f"BORDER_{name}" for name in _BORDERS)
MODE_NAMES = ("NEAREST", "LINEAR", "CUBIC", "AREA", "LANCZOS4", "LINEAR_EXACT", "NEAREST_EXACT")
MODES = tuple(f"INTER_{name}" for name in MODE_NAMES)


def is_absent(value: object) -> bool:
    """Returns whether an array argument is left out, which to OpenCV is None or anything empty."""
    if isinstance(value, tuple | list):
        return not value
    return value is None or getattr(value, "size", None) == 0


def read_integer(value: Any, name: str, default: int | None = None) -> int:
    if value is None and default is not None:
        return default
    try:
        if not isinstance(value, bool):
            return operator.index(value)
    except TypeError:
        pass
    raise wrong(name, value, "an integer")


def read_switch(value: object, name: str) -> bool:
    if value is None or isinstance(value, int | np.bool_ | np.integer):
        return bool(value)
    raise wrong(name, value, "True or False")


def read_number(value: Any, name: str, default: float | None = None) -> float:
    if type(value) is float:
        return value
    if value is None and default is not None:
        return default
    is_scalar = getattr(value, "shape", None) == () and np.asarray(value).dtype.kind in "iuf"
    try:
        if is_scalar or isinstance(value, numbers.Real):
            return float(value)
    except OverflowError:
        pass
    raise wrong(name, value, "a number")


def read_finite(value: Any, name: str, default: float | None = None) -> float:
    number = read_number(value, name, default)
    if not math.isfinite(number):
        raise wrong(name, value, "a finite number")
    return number


def not_among(name: str, value: object, names: Sequence[str], home: object = constants) -> error:
    """Returns the error for a value that is none of the named constants of `home`."""
    choices = ", ".join(f"{choice} ({getattr(home, choice)})" for choice in names)
    return wrong(name, value, f"one of {choices}")


def read_border(value: object, name: str, default: int, choices: Sequence[str] = BORDERS) -> int:
    border = read_integer(value, name, default) & ~constants.BORDER_ISOLATED
    if not 0 <= border < len(BORDERS) or BORDERS[border] not in choices:
        raise not_among(name, value, choices)
    return border


def read_borders(value: Any, choices: Sequence[str] = BORDERS) -> tuple[int, int]:
    """Reads a warp's `borderMode`, which is one border or a pair, as those of x and of y."""
    constant, transparent = constants.BORDER_CONSTANT, constants.BORDER_TRANSPARENT
    if not (isinstance(value, tuple | list) or getattr(value, "shape", None) == (2,)):
        return (read_border(value, "borderMode", constant, choices),) * 2
    if len(value) != 2:
        raise wrong("borderMode", value, "a BORDER_ flag, or two of them for x and y")
    x, y = (read_border(value[i], f"borderMode[{i}]", constant, choices) for i in range(2))
    if {x, y} == {constant, transparent}:
        wanted = "a pair with one colour outside, so not both CONSTANT and TRANSPARENT"
        raise wrong("borderMode", value, wanted)
    return x, y


def read_point(value: Any, name: str, wanted: str = "two numbers (x, y)") -> tuple[float, float]:
    try:
        if not isinstance(value, str | dict) and len(value) == 2:
            return read_number(value[0], name, 0.0), read_number(value[1], name, 0.0)
    except (TypeError, LookupError, error):
        pass
    raise wrong(name, value, wanted)


def read_center(value: object, name: str = "center") -> tuple[float, float]:
    """Returns a point rounded to float32, as OpenCV stores it. None is the origin."""
    x, y = (0, 0) if value is None else read_point(value, name)
    if not (abs(x) < 3e38 and abs(y) < 3e38):
        raise wrong(name, value, "two finite numbers (x, y)")
    return float(np.float32(x)), float(np.float32(y))


def read_size(value: Any, name: str, parts: str = "width, height") -> tuple[int, int]:
    """Returns (width, height), or (0, 0) for None."""
    if type(value) is tuple and len(value) == 2 and type(value[0]) is type(value[1]) is int:
        return value
    if value is None:
        return 0, 0
    wanted = f"two whole numbers ({parts})"
    width, height = read_point(value, name, wanted)
    if not (width.is_integer() and height.is_integer()):
        raise wrong(name, value, wanted)
    return int(width), int(height)


def read_positive_size(value: object, name: str) -> tuple[int, int]:
    width, height = read_size(value, name)
    if width <= 0 or height <= 0:
        raise wrong(name, value, "a (width, height) of at least (1, 1)", FAILED_ASSERTION)
    return width, height


def read_numbers(value: object, name: str, wanted: str) -> Array:
    """Returns an array of bools, integers or floats, of any shape."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError):
        raise wrong(name, value, wanted) from None
    if array.dtype.kind not in "biuf":
        raise wrong(name, value, wanted, FAILED_ASSERTION)
    if array is not value:
        warn_of_mask(value, name)
    return array


def without_channel(array: Array) -> Array:
    """Drops a single channel, since to OpenCV (rows, columns, 1) is a plain matrix."""
    return array[..., 0] if array.ndim == 3 and array.shape[2] == 1 else array


def read_matrix(value: object, name: str, *shapes: tuple[int, int]) -> list[float]:
    """Returns the entries, row by row, of a matrix that must have one of these shapes."""
    if type(value) is np.ndarray and value.shape in shapes and value.dtype.char in "df":
        entries: list[float] = value.ravel().tolist()
        return entries
    wanted = f"a {' or '.join(f'{rows}x{columns}' for rows, columns in shapes)} matrix of numbers"
    matrix = without_channel(read_numbers(value, name, wanted))
    if matrix.shape not in shapes:
        raise wrong(name, matrix, wanted, FAILED_ASSERTION)
    return [float(entry) for entry in matrix.ravel().tolist()]
