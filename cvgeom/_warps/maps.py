"""The forms of a map for remap: two float planes, float (x, y) pairs, or fixed point."""

from collections.abc import Callable
from typing import Any, Literal, Protocol, TypeVar

import numpy as np

from .._core.constants import CV_16S, CV_32F
from .._core.errors import FAILED_ASSERTION, refusal, wrong
from .._core.reading.arguments import is_absent, read_integer
from .._core.reading.arrays import channels_of, clean_copy, produce, read_array
from .._core.types import Array, DType, Shape
from .._core.versions import OPENCV_4, OPENCV_5, Rules

Form = Literal["planes", "pairs", "fixed"]

# The type codes of both OpenCV versions are accepted, since no other map type shares their numbers.
_FORMS: dict[int, Form] = {CV_32F: "planes"}
for _rules in (OPENCV_4, OPENCV_5):
    _FORMS[CV_32F + (1 << _rules.channel_shift)] = "pairs"
    _FORMS[CV_16S + (1 << _rules.channel_shift)] = "fixed"


class Shaped(Protocol):
    """The checks need only a shape and a dtype, so they serve Dask's arrays too."""

    @property
    def shape(self) -> Shape: ...
    @property
    def dtype(self) -> DType: ...


AnyMap = TypeVar("AnyMap", bound=Shaped)


def order_maps(first: AnyMap, second: AnyMap | None) -> tuple[AnyMap, AnyMap | None]:
    """Checks that two arrays make a map, and returns them in order.

    OpenCV 4 also accepts the two parts of a fixed-point map in reverse order.
    """
    if second is not None and second.dtype.char == "h" and channels_of(second.shape) == 2:
        first, second = second, first
    kind, channels = first.dtype.char, channels_of(first.shape)
    if second is None:
        if kind in "fdh" and channels == 2:
            return first, second
    elif second.shape[:2] == first.shape[:2] and channels_of(second.shape) == 1:
        other = second.dtype.char
        if (channels == 1 and kind in "fd" and other in "fd") or (
            channels == 2 and kind == "h" and other in "hH"
        ):
            return first, second
    given = [
        "None" if part is None else f"{part.dtype} of shape {part.shape}"
        for part in (first, second)
    ]
    raise refusal(
        "map1 and map2 must be two float32 or float64 planes of one shape, or (height, width, 2) "
        "floats and None, or (height, width, 2) int16 and either None or a uint16 plane, but they "
        f"are {given[0]} and {given[1]}",
        FAILED_ASSERTION,
    )


def read_maps(map1: object, map2: object, rules: Rules) -> tuple[Array, Array | None]:
    """Returns the maps as checked arrays. A float32 plane beside a float64 one is widened."""
    if map1 is None:
        raise wrong("map1", map1, "an array of positions", FAILED_ASSERTION)
    first, second = order_maps(
        read_array(map1, "map1", rules),
        None if is_absent(map2) else read_array(map2, "map2", rules),
    )
    if second is not None and first.dtype.char + second.dtype.char in ("fd", "df"):
        return clean_copy(first, np.dtype(np.float64)), clean_copy(second, np.dtype(np.float64))
    return first, second


def read_form(code: object, name: str, default: Form) -> Form:
    """Returns the form that a type code such as CV_16SC2 names, or `default` for 0 or less."""
    number = read_integer(code, name, 0)
    if number > 0 and number not in _FORMS:
        raise wrong(name, code, "CV_32FC1, CV_32FC2 or CV_16SC2", FAILED_ASSERTION)
    return _FORMS.get(number, default)


def produce_maps(
    fill: Callable[[Array, Array | None], object],
    form: Form,
    size: Shape,
    targets: dict[str, object],
    inputs: tuple[Array | None, ...] = (),
    *,
    whole_pixels: bool = False,
) -> tuple[Array, Any]:
    """Returns maps of this (height, width), which fill(first, second) writes.

    `targets` has the names and values of the caller's two output arguments, which are used if they
    fit.
    """
    (first_name, first_target), (second_name, second_target) = targets.items()
    first_type = np.dtype(np.int16 if form == "fixed" else np.float32)
    second_type = np.dtype(np.uint16 if form == "fixed" else np.float32)
    second: Array | None = None
    nothing = np.empty(0)

    def fill_both(_: Array, first: Array) -> None:
        nonlocal second
        if form == "pairs" or (form == "fixed" and whole_pixels):
            fill(first, None)
            return
        second = produce(
            lambda _, out: fill(first, out),
            first,
            size,
            second_target,
            dtype=second_type,
            also_read=inputs,
            name=second_name,
        )

    shape = size if form == "planes" else (*size, 2)
    first = produce(
        fill_both, nothing, shape, first_target, dtype=first_type, also_read=inputs, name=first_name
    )
    return first, second
