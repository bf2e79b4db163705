"""Hands a call back to OpenCV if it has a UMat, which only OpenCV can read or make."""

from collections.abc import Callable, Iterable
from functools import wraps
from operator import attrgetter
from types import ModuleType
from typing import Any

from .._core.errors import error
from .finding import loaded_opencv

Function = Callable[..., Any]


def foreign_types(opencv: ModuleType) -> frozenset[object]:
    return frozenset(getattr(opencv, name, None) for name in ("UMat", "cuda_GpuMat"))


def unpatched(function: Function) -> Function:
    original: Function = getattr(function, "opencv_function", function)
    return original


def taking_umats(ours: Function, path: str, module: str) -> Function:
    """Wraps a function to accept a UMat. Ours refuses one, so only a failed call is searched."""

    @wraps(ours)
    def _either(*arguments: Any, **options: Any) -> Any:
        try:
            return ours(*arguments, **options)
        except error:
            opencv = loaded_opencv()
            if not (opencv and has_umat(opencv, (*arguments, *options.values()))):
                raise
        return unpatched(attrgetter(path)(opencv))(
            *(_as_opencvs(opencv, value) for value in arguments),
            **{name: _as_opencvs(opencv, value) for name, value in options.items()},
        )

    _either.__module__ = module  # pickle finds a function by its module and name.
    return _either


def has_umat(opencv: ModuleType, values: Iterable[object]) -> bool:
    lists = [value if isinstance(value, list | tuple) else [value] for value in values]
    return not foreign_types(opencv).isdisjoint(type(part) for parts in lists for part in parts)


def _as_opencvs(opencv: ModuleType, value: object) -> object:
    """Converts cvgeom's Image2BlobParams to OpenCV's, and leaves any other value as it is."""
    if not any(base.__module__ == "cvgeom.dnn" for base in type(value).__mro__):
        return value
    theirs = opencv.dnn.Image2BlobParams()
    for name in vars(value).keys() & dir(theirs):
        setattr(theirs, name, getattr(value, name))
    return theirs
