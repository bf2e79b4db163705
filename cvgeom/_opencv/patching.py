"""Puts our functions into the real cv2 module, for libraries that cannot be edited."""

from collections.abc import Iterator
from functools import wraps
from types import ModuleType
from typing import Any

from .._core import compiled
from .._core.errors import refusal
from .._core.machine import MOST_THREADS
from .finding import why_there_is_no_opencv
from .forwarding import SUBMODULES
from .loading import real_opencv
from .umats import Function, foreign_types, unpatched

# What OpenCV says of itself stays true under a patch.
_UNPATCHED = {"error", "getBuildInformation", "getNumThreads", "useOptimized"}


class Patch:
    """What patch() did. Leaving a `with` block on it, or `undo()`, puts back what was there."""

    def __init__(
        self, opencv: ModuleType, replaced: list[tuple[ModuleType, str, Function]]
    ) -> None:
        self._replaced = replaced
        self._threads_before = compiled.get_thread_limit()
        self._threads = _threads_under_patch(opencv)
        compiled.set_thread_limit(self._threads)

    def undo(self) -> None:
        if self._replaced and compiled.get_thread_limit() == self._threads:
            compiled.set_thread_limit(self._threads_before)
        while self._replaced:
            setattr(*self._replaced.pop())

    def __enter__(self) -> "Patch":
        return self

    def __exit__(self, *exception: object) -> None:
        self.undo()


def _threads_under_patch(opencv: ModuleType) -> int:
    """A count that the program gave to OpenCV still holds. Its default is only an upper limit."""
    theirs: int = max(opencv.getNumThreads(), 1)
    is_set = theirs != opencv.getNumberOfCPUs()
    return min(theirs, MOST_THREADS if is_set else compiled.get_thread_limit())


def _stand_in(ours: Function, theirs: Function, opencv: ModuleType, module: str) -> Function:
    foreign = foreign_types(opencv)

    @wraps(ours)
    def _either(*arguments: Any, **options: Any) -> Any:
        given = (*arguments, *options.values()) if options else arguments
        return (ours if foreign.isdisjoint(map(type, given)) else theirs)(*arguments, **options)

    _either.__module__ = module  # so that it pickles
    vars(_either)["opencv_function"] = theirs
    return _either


def patched_functions(
    ours: ModuleType, opencv: ModuleType
) -> Iterator[tuple[ModuleType, ModuleType, str]]:
    """For each: our module, OpenCV's, and its name in both."""
    inner = vars(opencv).keys() & SUBMODULES
    pairs = [(ours, opencv), *((getattr(ours, name), getattr(opencv, name)) for name in inner)]
    for source, target in pairs:
        functions = {name for name in source.__all__ if name[0].islower()}
        for name in functions.intersection(vars(target)) - _UNPATCHED:
            yield source, target, name


def patch_with(ours: ModuleType) -> Patch:
    opencv = real_opencv()
    if opencv is None:
        raise refusal(f"there is no OpenCV to patch. {why_there_is_no_opencv()}")
    replaced = []
    for source, target, name in patched_functions(ours, opencv):
        before = getattr(target, name)
        stand_in = _stand_in(getattr(source, name), unpatched(before), opencv, target.__name__)
        setattr(target, name, stand_in)
        replaced.append((target, name, before))
    return Patch(opencv, replaced)
