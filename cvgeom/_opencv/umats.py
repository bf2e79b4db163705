"""Recognises a UMat, which only OpenCV can read or make, and finds OpenCV's own function for it."""

from collections.abc import Callable, Iterable, Iterator
from types import ModuleType
from typing import Any

Function = Callable[..., Any]


def unpatched(function: Function) -> Function:
    original: Function = getattr(function, "opencv_function", function)
    return original


def parts_of(values: Iterable[object]) -> Iterator[object]:
    """Yields each argument, or its items if it is a list or a tuple, as a batch of images is."""
    for value in values:
        yield from value if isinstance(value, list | tuple) else [value]


def has_umat(opencv: ModuleType, values: Iterable[object]) -> bool:
    kinds = {getattr(opencv, name, None) for name in ("UMat", "cuda_GpuMat")}
    return any(not kinds.isdisjoint(type(part).__mro__) for part in parts_of(values))
