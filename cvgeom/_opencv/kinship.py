"""Makes each library's `except error` catch the other's errors.

OpenCV raises its own class, also from the methods of its objects, which no wrapper of ours could
reach. So that class gets cvgeom.error as its base, and cvgeom then raises a subclass of both.
"""

from functools import cache

from .._core import errors
from .finding import loaded_opencv


def adopt(opencv_error: type[Exception]) -> None:
    if not issubclass(opencv_error, errors.error):
        opencv_error.__bases__ = (errors.error,)


@cache
def _subclass_of_both(opencv_error: type[Exception]) -> type[errors.error]:
    adopt(opencv_error)
    return type("error", (opencv_error,), {"__module__": "cvgeom"})


def _class_to_raise() -> type[errors.error]:
    opencv = loaded_opencv()
    return _subclass_of_both(opencv.error) if opencv else errors.error


def install() -> None:
    errors.class_to_raise = _class_to_raise
