"""Puts our functions into the real cv2 module, for libraries that cannot be edited."""

from collections.abc import Iterator
from functools import wraps
from types import ModuleType

from .._core import compiled
from .._core.errors import refusal
from .._core.machine import ALLOWS_IPP, MOST_THREADS
from .._core.public import use_ipp, uses_ipp
from .compiled import Builtin
from .finding import why_there_is_no_opencv
from .forwarding import SUBMODULES
from .handover import fallback_to
from .loading import real_opencv
from .settings import ipp_set_on
from .umats import Function, unpatched

# These names describe OpenCV itself, so a patch leaves them alone.
_UNPATCHED = {"error", "getBuildInformation", "getNumThreads", "useIPP", "useOptimized"}


class Patch:
    """The result of patch(). `undo()`, or the end of a `with` block, restores what it replaced."""

    def __init__(
        self, opencv: ModuleType, replaced: list[tuple[ModuleType, str, Function]]
    ) -> None:
        self._replaced = replaced
        self._threads_before = compiled.get_thread_limit()
        self._threads = _threads_under_patch(opencv)
        compiled.set_thread_limit(self._threads)
        self._ipp_before, theirs = uses_ipp(), ipp_set_on(opencv)
        self._ipp = self._ipp_before if theirs is None else theirs and ALLOWS_IPP
        use_ipp(self._ipp)

    def undo(self) -> None:
        if self._replaced and compiled.get_thread_limit() == self._threads:
            compiled.set_thread_limit(self._threads_before)
        if self._replaced and uses_ipp() == self._ipp:
            use_ipp(self._ipp_before)
        while self._replaced:
            setattr(*self._replaced.pop())

    def __enter__(self) -> "Patch":
        return self

    def __exit__(self, *exception: object) -> None:
        self.undo()


def _threads_under_patch(opencv: ModuleType) -> int:
    """A thread count that the program set on OpenCV is kept. OpenCV's default only caps ours."""
    theirs: int = max(opencv.getNumThreads(), 1)
    is_set = theirs != opencv.getNumberOfCPUs()
    return min(theirs, MOST_THREADS if is_set else compiled.get_thread_limit())


def _setting_ipp_too(set_use_optimized: Function) -> Function:
    """OpenCV's setUseOptimized also turns IPP on or off, so the one that a patch installs does."""

    @wraps(set_use_optimized)
    def set_both(onoff: bool) -> None:
        set_use_optimized(onoff)
        use_ipp(bool(onoff) and ALLOWS_IPP)

    return set_both


def _stand_in(ours: Function, theirs: Function, module: str) -> Function:
    """Returns a function that calls ours, or `theirs` for an array that only OpenCV takes."""
    function = ours.__wrapped__ if isinstance(ours, Builtin) else ours
    if getattr(function, "__name__", "") == "setUseOptimized":
        function = _setting_ipp_too(function)
    stand_in = Builtin(function, module, fallback_to(lambda opencv: theirs))
    vars(stand_in)["opencv_function"] = theirs
    return stand_in


def patched_functions(
    ours: ModuleType, opencv: ModuleType
) -> Iterator[tuple[ModuleType, ModuleType, str]]:
    """Yields cvgeom's module, OpenCV's module and the name of each function to be replaced."""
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
        stand_in = _stand_in(getattr(source, name), unpatched(before), target.__name__)
        setattr(target, name, stand_in)
        replaced.append((target, name, before))
    return Patch(opencv, replaced)
