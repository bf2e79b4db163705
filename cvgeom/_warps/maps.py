"""The forms of a map for remap: two float planes, float (x, y) pairs, or fixed point."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numpy as np

from .._core.errors import FAILED_ASSERTION, refusal, wrong
from .._core.reading.arguments import is_absent
from .._core.reading.arrays import channels_of, clean_copy, produce, read_array
from .._core.types import Array, DType, Shape
from .._core.versions import Rules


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


def produce_maps(
    fill: Callable[[Array, Array | None], object],
    shape: Shape,
    dtypes: tuple[DType, DType | None],
    names: tuple[str, str],
    targets: tuple[object, object],
    inputs: tuple[Array | None, ...],
) -> tuple[Array, Any]:
    """Returns the arrays that fill(first, second) writes. `shape` is that of the first.

    `names` and `targets` are the caller's two output arguments, which are used if they fit.
    """
    second: Array | None = None

    def fill_both(_: Array, first: Array) -> None:
        nonlocal second
        if dtypes[1] is None:
            fill(first, None)
        else:
            second = produce(fill, first, shape[:2], targets[1], dtypes[1], inputs, name=names[1])

    first = produce(fill_both, np.empty(0), shape, targets[0], dtypes[0], inputs, name=names[0])
    return first, second
