"""Hands a call to OpenCV if it has an array of a kind that only OpenCV takes.

Those are a UMat, a GpuMat, and an array whose dtype another package defines, such as bfloat16.
cvgeom refuses them all, so only a call that has failed is searched.
"""

from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

import numpy as np

from .finding import loaded_opencv
from .loading import real_opencv
from .umats import Function, has_umat, parts_of, unpatched

_USER_DEFINED = 2  # This is `isbuiltin` of a dtype that was compiled outside NumPy.


def fallback_to(find: Callable[[ModuleType], Function]) -> Function:
    """Returns the fallback of a Builtin. `find` takes OpenCV, and returns its function."""

    def hand_over(*arguments: Any, **options: Any) -> Any:
        opencv = _opencv_for((*arguments, *options.values()))
        if opencv is None:
            return NotImplemented
        try:
            function = unpatched(find(opencv))
        except AttributeError:  # The function is one of cvgeom's additions.
            return NotImplemented
        return function(
            *(_as_opencvs(opencv, value) for value in arguments),
            **{name: _as_opencvs(opencv, value) for name, value in options.items()},
        )

    return hand_over


def _opencv_for(values: Sequence[object]) -> ModuleType | None:
    """Returns OpenCV if one of these arguments needs it, and it is installed."""
    opencv = loaded_opencv()
    has_foreign_dtype = any(
        isinstance(part, np.ndarray) and part.dtype.isbuiltin == _USER_DEFINED
        for part in parts_of(values)
    )
    return real_opencv() if has_foreign_dtype or (opencv and has_umat(opencv, values)) else None


def _as_opencvs(opencv: ModuleType, value: object) -> object:
    """Converts cvgeom's Image2BlobParams to OpenCV's, and leaves any other value as it is."""
    if not any(base.__module__ == "cvgeom.dnn" for base in type(value).__mro__):
        return value
    theirs = opencv.dnn.Image2BlobParams()
    for name in vars(value).keys() & dir(theirs):
        setattr(theirs, name, getattr(value, name))
    return theirs
