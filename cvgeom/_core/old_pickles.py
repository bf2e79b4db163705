"""Lets the pickles of release 5.1.0.1 load. They name private modules that are gone.

Most functions were methods of a family's class, whose instance held the rules of one OpenCV.
"""

import importlib
import sys
from types import ModuleType
from typing import Any

from .errors import error

# What each module had that a pickle can name.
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


class Family:
    """Its pickled rules now load as the public module, from which it takes each function."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._rules, name)


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name not in _OLD_MODULES[self.__name__.removeprefix("cvgeom.")].split():
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        from .reading.filters import FlaggedFilter

        ours = importlib.import_module("cvgeom.v4" if name == "OPENCV_4" else "cvgeom")
        if self.__name__ == "cvgeom._versions":
            return ours
        if name[0].isupper() and self.__name__ != "cvgeom._filters":
            return Family
        return {"new_error": error, "FlaggedFilter": FlaggedFilter}.get(name) or getattr(ours, name)


def install() -> None:
    for name in _OLD_MODULES:
        sys.modules[f"cvgeom.{name}"] = _OldModule(f"cvgeom.{name}")
