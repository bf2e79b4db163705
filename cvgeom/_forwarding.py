"""Looks a name up on first use: among our functions, our type codes, and then in real OpenCV."""

import importlib
import sys
from types import ModuleType
from typing import Any

from . import _catalogue, _constants
from ._errors import adopt, loaded_opencv
from ._runtime import pass_on_settings
from ._versions import OPENCV_4, OPENCV_5, Rules

_CONSTANTS = [name for name in vars(_constants) if name[0].isupper()]
# The type codes of several channels, each with its depth and how many channels more than one.
_TYPE_CODES = {
    f"{name[:-1]}{more + 1}": (getattr(_constants, name), more)
    for name in _CONSTANTS
    if name.endswith("C1")
    for more in (1, 2, 3)
}


def public_names(rules: Rules) -> list[str]:
    return [*_catalogue.names_in(rules), "error", *_CONSTANTS, *_TYPE_CODES]


def real_opencv() -> ModuleType | None:
    """Imports it. None if it is not installed, or if `cv2` is another name for this package."""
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
    import re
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


def look_up(module: str, rules: Rules, name: str) -> Any:
    """The value of a name that `module` does not have yet. From then on it does."""
    if name in _catalogue.names_in(rules):
        value = _catalogue.load(rules, name)
    elif name in _TYPE_CODES:  # ours to give, but it must suit the OpenCV that it may be passed to
        depth, more_channels = _TYPE_CODES[name]
        value = depth + (more_channels << _installed_channel_shift(rules.channel_shift))
    else:
        value = _from_opencv(module, name)
    return vars(sys.modules[module]).setdefault(name, value)


def _from_opencv(module: str, name: str) -> Any:
    missing = f"module {module!r} has no attribute {name!r}"
    # `from . import x` and tools that inspect modules ask for such names, and must load nothing.
    if name.startswith("_") or name in ("v4", "dask"):
        raise AttributeError(missing)
    if successor := _catalogue.SUCCESSORS.get(name):
        raise AttributeError(f"{missing}: OpenCV 5 dropped it. Use {successor}, or cvgeom.v4")
    opencv = real_opencv()
    if opencv is None:
        raise AttributeError(
            f"{missing}: cvgeom has only OpenCV's geometry, and takes the rest from OpenCV "
            "itself. To get it: pip install opencv-python-headless"
        )
    if not hasattr(opencv, name):
        raise AttributeError(f"{missing}, and nor has OpenCV {opencv.__version__}")
    return getattr(opencv, name)
