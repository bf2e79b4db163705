"""Tells whether real OpenCV is there, without importing it."""

import os
import re
import sys
from importlib.machinery import PathFinder
from types import ModuleType

note_on_stand_in = ""  # _runner/attach.py sets this if it puts cvgeom in the place of cv2.


def loaded_opencv() -> ModuleType | None:
    """Returns real OpenCV if it is imported. A `cv2` that is a mock or cvgeom does not count."""
    module = sys.modules.get("cv2")
    theirs = getattr(module, "__dict__", {}).get("error")
    return module if isinstance(theirs, type) and theirs.__module__ == "cv2" else None


def is_ours(module: object) -> bool:
    return getattr(module, "__dict__", {}).get("__package__") in ("cvgeom", "cvgeom.v4")


def version_on_disk() -> str | None:
    """Returns the version of the OpenCV that `import cv2` would load.

    The result is None if there is none left to load, and "" if its files do not give a version.
    """
    spec = None if "cv2" in sys.modules else PathFinder.find_spec("cv2")
    if spec is None or spec.origin is None:
        return None
    try:
        with open(os.path.join(os.path.dirname(spec.origin), "version.py"), "rb") as file:
            text = file.read().decode()
    except OSError:
        return ""
    found = re.search(r'opencv_version = "([\d.]+)', text)
    return found[1] if found else ""


def why_there_is_no_opencv() -> str:
    start = "cvgeom has only OpenCV's geometry, and takes the rest from OpenCV itself"
    if is_ours(sys.modules.get("cv2")) and PathFinder.find_spec("cv2"):
        return (
            f'{start}, which cannot be imported while sys.modules["cv2"] is cvgeom. Call '
            "cvgeom.patch() instead of setting that"
        )
    return f"{start}. To get it: pip install opencv-python-headless{note_on_stand_in}"
