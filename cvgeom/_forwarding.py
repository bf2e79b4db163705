"""Looks up in real OpenCV, on first use, the names that are not geometry."""

import importlib
import re
import sys
from types import ModuleType
from typing import Any

from . import _constants
from ._errors import adopt, loaded_opencv
from ._runtime import pass_on_settings
from ._versions import OPENCV_4, OPENCV_5, Rules

_TYPE_CODE = r"(CV_\d+[USF])C([2-4])"


def real_opencv() -> ModuleType | None:
    """Imports it. None if it is not installed, or if `cv2` is only another name for this package."""
    try:
        importlib.import_module("cv2")
    except ModuleNotFoundError as missing:
        if missing.name != "cv2":
            raise
        return None
    if opencv := loaded_opencv():
        adopt(opencv.error)
        pass_on_settings()
    return opencv


def _installed_channel_shift(default: int) -> int:
    """How the OpenCV that is installed numbers its types, found without importing it."""
    if opencv := loaded_opencv():
        return int(opencv.CV_8UC2).bit_length() - 1
    from importlib.machinery import PathFinder
    from pathlib import Path

    spec = None if "cv2" in sys.modules else PathFinder.find_spec("cv2")
    if spec is None or spec.origin is None:
        return default
    try:
        text = Path(spec.origin).with_name("version.py").read_text()
    except OSError:
        text = ""
    if major := re.search(r'opencv_version = "(\d+)', text):
        return (OPENCV_5 if int(major[1]) >= 5 else OPENCV_4).channel_shift
    opencv = real_opencv()  # a build from source says nothing of itself until it is loaded
    return int(opencv.CV_8UC2).bit_length() - 1 if opencv else default


def forward(module: str, rules: Rules, name: str) -> Any:
    """The value of a name that `module` does not have itself."""
    namespace = vars(sys.modules[module])
    # A type code is ours to give, but must be right for the OpenCV that it may be passed to.
    if (code := re.fullmatch(_TYPE_CODE, name)) and hasattr(_constants, code[1]):
        shift = _installed_channel_shift(rules.channel_shift)
        namespace[name] = getattr(_constants, code[1]) + ((int(code[2]) - 1) << shift)
        return namespace[name]
    missing = f"module {module!r} has no attribute {name!r}"
    # `from . import x` and tools that inspect modules ask for such names, and must load nothing.
    if name.startswith("_") or name in ("v4", "dask"):
        raise AttributeError(missing)
    if name in ("linearPolar", "logPolar"):
        raise AttributeError(f"{missing}: OpenCV 5 dropped it. Use warpPolar, or cvgeom.v4")
    opencv = real_opencv()
    if opencv is None:
        raise AttributeError(
            f"{missing}: cvgeom has only OpenCV's geometry, and takes the rest from OpenCV "
            "itself. To get it: pip install opencv-python-headless"
        )
    if not hasattr(opencv, name):
        raise AttributeError(f"{missing}, and nor has OpenCV {opencv.__version__}")
    namespace[name] = getattr(opencv, name)
    return namespace[name]
