"""Puts our functions into the real cv2 module, for libraries that cannot be edited."""

from collections.abc import Callable
from functools import wraps
from types import ModuleType
from typing import Any

from ._catalogue import load, names_in
from ._errors import refusal
from ._forwarding import real_opencv
from ._versions import Family

Function = Callable[..., Any]

# What OpenCV says of itself stays true under a patch.
_UNPATCHED = {"getBuildInformation", "getNumThreads", "useOptimized"}


class Patch:
    """What patch() did. Leaving a `with` block on it, or `undo()`, puts back what was there."""

    def __init__(self, opencv: ModuleType, replaced: dict[str, Function]) -> None:
        self._opencv, self._replaced = opencv, replaced

    def undo(self) -> None:
        while self._replaced:
            setattr(self._opencv, *self._replaced.popitem())

    def __enter__(self) -> "Patch":
        return self

    def __exit__(self, *exception: object) -> None:
        self.undo()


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
        to OpenCV, and so does a function that was taken from cv2 before the patch.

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
            raise refusal("there is no OpenCV to patch: pip install opencv-python-headless")
        names = set(names_in(self._rules)).intersection(vars(opencv)) - _UNPATCHED
        replaced = {name: getattr(opencv, name) for name in names}
        for name, before in replaced.items():
            theirs = getattr(before, "opencv_function", before)
            setattr(opencv, name, _stand_in(load(self._rules, name), theirs, opencv))
        return Patch(opencv, replaced)
