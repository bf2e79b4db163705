"""Puts our functions into the real cv2 module, for libraries that cannot be edited."""

from collections.abc import Callable
from functools import wraps
from types import ModuleType
from typing import Any

from . import _bands
from ._catalogue import load, names_in
from ._errors import refusal
from ._forwarding import real_opencv, why_there_is_no_opencv
from ._machine import MOST_THREADS
from ._versions import Family

Function = Callable[..., Any]

# What OpenCV says of itself stays true under a patch.
_UNPATCHED = {"getBuildInformation", "getNumThreads", "useOptimized"}


class Patch:
    """What patch() did. Leaving a `with` block on it, or `undo()`, puts back what was there."""

    def __init__(self, opencv: ModuleType, replaced: dict[str, Function]) -> None:
        self._opencv, self._replaced = opencv, replaced
        self._threads_before = _bands.get_thread_limit()
        self._threads = _threads_under_patch(opencv)
        _bands.set_thread_limit(self._threads)

    def undo(self) -> None:
        if self._replaced and _bands.get_thread_limit() == self._threads:
            _bands.set_thread_limit(self._threads_before)
        while self._replaced:
            setattr(self._opencv, *self._replaced.popitem())

    def __enter__(self) -> "Patch":
        return self

    def __exit__(self, *exception: object) -> None:
        self.undo()


def _threads_under_patch(opencv: ModuleType) -> int:
    """A count that the program gave to OpenCV still holds. Its default is only an upper limit."""
    theirs: int = max(opencv.getNumThreads(), 1)
    is_set = theirs != opencv.getNumberOfCPUs()
    return min(theirs, MOST_THREADS if is_set else _bands.get_thread_limit())


def _stand_in(ours: Function, theirs: Function, opencv: ModuleType) -> Function:
    foreign = frozenset(getattr(opencv, name, None) for name in ("UMat", "cuda_GpuMat"))

    @wraps(ours)
    def function(*arguments: Any, **options: Any) -> Any:
        given = (*arguments, *options.values()) if options else arguments
        return (ours if foreign.isdisjoint(map(type, given)) else theirs)(*arguments, **options)

    function.__module__, function.__qualname__ = "cv2", function.__name__  # so that it pickles
    vars(function)["opencv_function"] = theirs
    return function


class Patching(Family):
    def patch(self) -> Patch:
        """Puts these functions into the real cv2 module, so that other libraries use them.

        It takes no arguments. As a context manager it undoes itself. A call with a UMat still goes
        to OpenCV, and so does a function that was taken from cv2 before the patch. A thread count
        that was set on cv2 is kept.

        Raises:
            error: OpenCV is not installed.

        Example:
            >>> import cv2 as opencv
            >>> with cv2.patch():
            ...     opencv.resize(np.int32([[0, 100]]), (4, 1))  # a dtype that OpenCV refuses
            array([[  0,  25,  75, 100]], dtype=int32)
        """
        opencv = real_opencv()
        if opencv is None:
            raise refusal(f"there is no OpenCV to patch. {why_there_is_no_opencv()}")
        names = set(names_in(self._rules)).intersection(vars(opencv)) - _UNPATCHED
        replaced = {name: getattr(opencv, name) for name in names}
        for name, before in replaced.items():
            theirs = getattr(before, "opencv_function", before)
            setattr(opencv, name, _stand_in(load(self._rules, name), theirs, opencv))
        return Patch(opencv, replaced)
