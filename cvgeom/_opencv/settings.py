"""Passes settings on to OpenCV: at once if it is loaded, and otherwise as soon as it loads.

A data loader's worker calls setNumThreads(0), and a library may import cv2 only later. Importing it
here would cost the start-up time that cvgeom saves, and Python has no event for a finished import.
So a finder stays in sys.meta_path while a setting is waiting, and leaves when OpenCV loads.
"""

import _thread
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from operator import attrgetter
from types import ModuleType
from typing import Any

from .finding import loaded_opencv
from .umats import unpatched

_waiting: dict[str, int] = {}
_this_thread = _thread._local()  # Its `ipp` is the last value that we gave OpenCV's flag.


def tell_opencv(function: str, value: int) -> None:
    _waiting.pop(function, None)  # The order counts, since setUseOptimized sets IPP's flag too.
    _waiting[function] = value
    if loaded_opencv():
        pass_on_settings()
    elif _watcher not in sys.meta_path:
        sys.meta_path.insert(0, _watcher)


def pass_on_settings() -> None:
    """Tells OpenCV, if it is loaded, what it has not yet been told."""
    if opencv := loaded_opencv():
        for name in list(_waiting):
            if (value := _waiting.pop(name, None)) is not None:
                unpatched(attrgetter(name)(opencv))(value)
                if name != "setNumThreads":
                    _this_thread.ipp = value


def ipp_set_on(opencv: ModuleType) -> bool | None:
    """Returns the IPP setting that this thread made on OpenCV itself, or None if it made none."""
    flag: bool = opencv.ipp.useIPP()
    if not flag:
        # A build without IPP, such as an ARM wheel, says False whatever the program has set.
        set_flag = unpatched(opencv.ipp.setUseIPP)
        set_flag(True)
        has_ipp = opencv.ipp.useIPP()
        set_flag(False)
        if not has_ipp:
            return None if opencv.useOptimized() else False
    return None if flag == getattr(_this_thread, "ipp", True) else flag


class _Watcher:
    """A finder that has the others find cv2, and makes their loader pass the settings on."""

    _is_looking = False

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != "cv2" or self._is_looking:
            return None
        self._is_looking = True
        try:
            finders = [finder for finder in sys.meta_path if hasattr(finder, "find_spec")]
            specs = (finder.find_spec(name, path, target) for finder in finders)
            spec = next(filter(None, specs), None)
        finally:
            self._is_looking = False
        loader: Any = spec and spec.loader
        # Only a loader that was made for this one module may be changed.
        if getattr(loader, "name", None) == name:
            execute = loader.exec_module

            def execute_and_call_back(module: ModuleType) -> None:
                del loader.exec_module
                if self in sys.meta_path:
                    sys.meta_path.remove(self)
                execute(module)
                pass_on_settings()

            loader.exec_module = execute_and_call_back
        return spec


_watcher = _Watcher()
