"""Loads the pickles of release 5.1.0.1, which name private modules that no longer exist.

pickle imports each module that a pickle names, so a finder makes a stand-in for an old module when
it is asked for. The finder is last in sys.meta_path, and sees only imports that would otherwise
fail. One old module, cvgeom._resize, is a real package today, and keeps its old class itself.
"""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from ._core.errors import error
from ._core.public import import_lock

# These are the names in each old module that a pickle can refer to.
_OLD_MODULES = {
    "_cameras": "Cameras getDefaultNewCameraMatrix",
    "_errors": "new_error",
    "_filters": "Cubic FlaggedFilter Lanczos Linear Nearest",
    "_fitting": "Fitting fitTransform",
    "_forward_mapping": "ForwardMapping getBilinearKernel",
    "_layout": "Layout borderInterpolate",
    "_lenses": "Lenses OldLenses initUndistortRectifyMap",
    "_maps": "Maps",
    "_matrices": "getAffineTransform getPerspectiveTransform getRotationMatrix2D "
    "getShearMatrix2D invertAffineTransform",
    "_patching": "Patching",
    "_points": "Points",
    "_polar": "OldPolar Polar",
    "_pyramids": "Pyramids",
    "_runtime": "getBuildInformation getNumThreads setNumThreads setUseOptimized useOptimized",
    "_versions": "OPENCV_4 OPENCV_5",
    "_warp": "Warping",
}


class _OldModule(ModuleType):
    """A stand-in that maps each of an old module's names to what replaced it."""

    def __getattr__(self, name: str) -> Any:
        old_module = self.__name__.removeprefix("cvgeom.")
        if name not in _OLD_MODULES[old_module].split():
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        if name == "new_error":
            return error
        if name == "FlaggedFilter":
            return _load("cvgeom._core.reading.filters").FlaggedFilter
        if old_module == "_versions":  # A release's rules load as its public module.
            return _load("cvgeom.v4" if name == "OPENCV_4" else "cvgeom")
        if name[0].isupper() and old_module != "_filters":  # One class serves for every family.
            return _load("cvgeom._resize").Resizing
        return getattr(_load("cvgeom"), name)


def _load(name: str) -> ModuleType:
    with import_lock:
        return importlib.import_module(name)


class OldModuleFinder:
    """The finder of the stand-ins, and their loader."""

    @classmethod
    def find_spec(
        cls, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        parent, _, child = name.rpartition(".")
        if parent != "cvgeom" or child not in _OLD_MODULES:
            return None
        return ModuleSpec(name, cls)  # type: ignore[arg-type]

    @staticmethod
    def create_module(spec: ModuleSpec) -> ModuleType:
        return _OldModule(spec.name)

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        """A stand-in has no code to run."""


def install() -> None:
    if OldModuleFinder not in sys.meta_path:
        sys.meta_path.append(OldModuleFinder)
