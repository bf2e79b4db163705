"""Looks a name up on first use: among our functions, our type codes, and then in real OpenCV."""

import atexit
import importlib
import sys
from contextlib import suppress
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
OWN_MODULES = ("v4", "dask")

_last_seen: ModuleType | None = None


def public_names(rules: Rules) -> list[str]:
    return [*_catalogue.names_in(rules), "error", *_CONSTANTS, *_TYPE_CODES]


def real_opencv() -> ModuleType | None:
    """Imports it. None if it is not installed, or if `cv2` is another name for this package."""
    global _last_seen
    try:
        importlib.import_module("cv2")
    except ModuleNotFoundError as missing:
        if missing.name != "cv2":
            raise
        return None
    if opencv := loaded_opencv():
        adopt(opencv.error)
        pass_on_settings()
        _last_seen = opencv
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


def look_up(namespace: dict[str, Any], rules: Rules, name: str) -> Any:
    """The value of a name that a module does not have. From then on it has it, if it is ours."""
    if name in _catalogue.names_in(rules):
        return namespace.setdefault(name, _catalogue.load(rules, name))
    if name in _TYPE_CODES:  # ours to give, but it must suit the OpenCV that it may be passed to
        depth, more_channels = _TYPE_CODES[name]
        code = depth + (more_channels << _installed_channel_shift(rules.channel_shift))
        return namespace.setdefault(name, code)
    # Never kept, so that it follows OpenCV's when a test mocks that and puts it back.
    return _from_opencv(namespace["__name__"], name)


def load_at_exit(namespace: dict[str, Any], rules: Rules) -> None:
    """Nothing can be imported while Python shuts down, so load what a __del__ may yet call."""

    def load_all() -> None:
        with suppress(ImportError):  # the package may have been removed under the process
            for name in _catalogue.names_in(rules):
                look_up(namespace, rules, name)

    atexit.register(load_all)


def _from_opencv(module: str, name: str) -> Any:
    # `from . import x` and tools that inspect modules ask for such names, and must load nothing.
    if name.startswith("_") or name in OWN_MODULES:
        reason = ""
    elif successor := _catalogue.SUCCESSORS.get(name):
        reason = f": OpenCV 5 dropped it. Use {successor}, or cvgeom.v4"
    elif (opencv := source_of_other_names()) is None:
        reason = f": {why_there_is_no_opencv()}"
    else:
        try:
            return getattr(opencv, name)
        except AttributeError:
            reason = f", and nor has OpenCV {getattr(opencv, '__version__', '')}"
    raise AttributeError(f"module {module!r} has no attribute {name!r}{reason}")


def _is_ours(module: object) -> bool:
    return getattr(module, "__dict__", {}).get("__package__") == __package__


def source_of_other_names() -> ModuleType | None:
    """What `import cv2` gives, be it a mock. If that is this package, the OpenCV seen before."""
    module = sys.modules.get("cv2")
    if module is not None and module is _last_seen:
        return module
    if module is None:
        return real_opencv() or _last_seen
    return _last_seen if _is_ours(module) else real_opencv() or module


def why_there_is_no_opencv() -> str:
    start = "cvgeom has only OpenCV's geometry, and takes the rest from OpenCV itself"
    if _is_ours(sys.modules.get("cv2")):
        return (
            f'{start}, which cannot be imported while sys.modules["cv2"] is cvgeom. Call '
            "cvgeom.patch() instead of setting that"
        )
    return f"{start}. To get it: pip install opencv-python-headless"
