"""Imports real OpenCV, and joins it to our errors and settings."""

import sys
from types import ModuleType

from .finding import is_ours, loaded_opencv
from .kinship import adopt
from .settings import pass_on_settings

_last_seen: ModuleType | None = None


def real_opencv() -> ModuleType | None:
    """Imports OpenCV. Returns None if it is not installed, or if `cv2` is a mock or cvgeom."""
    global _last_seen
    try:
        import cv2  # noqa: F401 (a plain import, so that PyInstaller takes OpenCV along)
    except ModuleNotFoundError as missing:
        if missing.name != "cv2":
            raise
        return None
    if opencv := loaded_opencv():
        adopt(opencv.error)
        pass_on_settings()
        _last_seen = opencv
    return opencv


def source_of_other_names() -> ModuleType | None:
    """Returns the module that names are forwarded to: what `import cv2` gives, even a mock.

    If that is cvgeom itself, names go to the real OpenCV that was last seen, if there was one.
    """
    module = sys.modules.get("cv2")
    if module is not None and module is _last_seen:
        return module
    if module is None:
        return real_opencv() or _last_seen
    return _last_seen if is_ours(module) else real_opencv() or module
