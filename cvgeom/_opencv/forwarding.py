"""Looks up a public module's names: first among cvgeom's own, and then in real OpenCV."""

import importlib
from operator import attrgetter
from types import FunctionType
from typing import Any

from .._core import constants
from .._core.exits import keep_the_status_of_ctrl_c
from .._core.public import SUCCESSORS, Catalogue, dotted, import_lock
from .._core.versions import OPENCV_4, OPENCV_5, Rules
from .compiled import Builtin
from .finding import loaded_opencv, version_on_disk, why_there_is_no_opencv
from .handover import fallback_to
from .loading import real_opencv, source_of_other_names

_CONSTANTS = [name for name in vars(constants) if name[0].isupper()]
# This maps each type code of several channels to its depth and its channel count minus one.
_TYPE_CODES = {
    f"{name[:-1]}{more + 1}": (getattr(constants, name), more)
    for name in _CONSTANTS
    if name.endswith("C1")
    for more in (1, 2, 3)
}
_OWN_MODULES = ("v4", "dask")

SUBMODULES = ("dnn", "fisheye", "ipp")  # cvgeom implements part of these submodules of OpenCV.
_LAZY_MODULES = (*SUBMODULES, "batch")  # These load on the first use of their names.

_builtins: dict[tuple[str, str], Builtin] = {}  # A key is a module and a name in it.


class Names:
    """Implements __getattr__ and __dir__ for a module that stands in for cv2 or a submodule."""

    def __init__(
        self, scope: dict[str, Any], rules: Rules, catalogue: Catalogue, submodule: str = ""
    ) -> None:
        self._scope, self._rules, self._catalogue = scope, rules, catalogue
        self._submodule = submodule

    def look_up(self, name: str) -> Any:
        """Finds a name, and keeps it as a global of the module if it is cvgeom's own.

        A name of OpenCV's is looked up each time, so that it follows a test's mock.
        """
        path = dotted(self._submodule, name)
        ours: Any
        if name == "__all__":
            ours = self._all()
        elif name.startswith("_") or path in _OWN_MODULES:
            # `from . import x` and tools that inspect modules ask for these, and must load nothing.
            raise self._missing(name, "")
        elif path in _LAZY_MODULES:
            with import_lock:
                ours = importlib.import_module(dotted(self._rules.module, path))
        elif path == "dnn_Image2BlobParams":  # OpenCV has the class under both names.
            ours = self.look_up("dnn").Image2BlobParams
        elif (
            path in _TYPE_CODES
        ):  # The code may be passed to the installed OpenCV, so must suit it.
            depth, more_channels = _TYPE_CODES[name]
            ours = depth + (more_channels << _installed_channel_shift(self._rules.channel_shift))
        elif (ours := self._catalogue.find(self._rules, path)) is None:
            return self._from_opencv(name, path)
        elif isinstance(ours, FunctionType):
            ours = self._as_builtin(ours, path)
        return self._scope.setdefault(name, ours)

    def listed(self) -> list[str]:
        return [*{*self._all(), *self._scope, *(() if self._submodule else _LAZY_MODULES)}]

    def load_before_shutdown(self) -> None:
        """Loads every family and submodule. cvgeom and cvgeom.v4 have atexit call this.

        Python can import nothing once it has begun to tear modules down, yet a __del__ or a
        generator's `finally` may use a function for the first time then.
        """
        try:
            self._catalogue.find(self._rules, None)
            for name in _LAZY_MODULES:
                self.look_up(name)
        except ImportError:  # The package was uninstalled while the process ran.
            pass
        keep_the_status_of_ctrl_c()

    def _as_builtin(self, function: FunctionType, path: str) -> Builtin:
        """Wraps a function once, since pickle needs the very object that its module has.

        A top-level function that is the same in both releases belongs to cvgeom.
        """
        own_module = dotted(self._rules.module, self._submodule)
        module = own_module if self._submodule else function.__module__
        wrapped = Builtin(function, module, fallback_to(attrgetter(path)))
        return _builtins.setdefault((module, function.__name__), wrapped)

    def _all(self) -> list[str]:
        declared = self._catalogue.names_in(self._rules, self._submodule)
        if self._submodule:
            return [*declared, *(name for name in self._scope if name.startswith("DNN_"))]
        return [*declared, "error", "UsageWarning", *_CONSTANTS, *_TYPE_CODES]

    def _from_opencv(self, name: str, path: str) -> Any:
        if path in SUCCESSORS:
            raise self._missing(
                name, f": OpenCV 5 dropped it. Use {SUCCESSORS[name]}, or cvgeom.v4"
            )
        if self._submodule and self._submodule not in SUBMODULES:
            raise self._missing(name, "")
        opencv = source_of_other_names()
        if opencv is None:
            raise self._missing(name, f": {why_there_is_no_opencv()}")
        try:
            return getattr(getattr(opencv, self._submodule) if self._submodule else opencv, name)
        except AttributeError:
            version = getattr(opencv, "__version__", "")
            raise self._missing(name, f", and nor has OpenCV {version}") from None

    def _missing(self, name: str, reason: str) -> AttributeError:
        module = dotted(self._rules.module, self._submodule)
        return AttributeError(f"module {module!r} has no attribute {name!r}{reason}")


def _installed_channel_shift(default: int) -> int:
    """Returns the installed OpenCV's channel shift, if possible without importing it."""
    opencv = loaded_opencv()
    if opencv is None:
        version = version_on_disk()
        if version:
            return (OPENCV_5 if int(version.partition(".")[0]) >= 5 else OPENCV_4).channel_shift
        if version is not None:  # A build from source has no version file, so it must be loaded.
            opencv = real_opencv()
    return int(opencv.CV_8UC2).bit_length() - 1 if opencv else default
