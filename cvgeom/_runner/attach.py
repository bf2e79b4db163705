"""Puts cvgeom in place at the moment when the program imports cv2."""

import importlib
import os
import sys
from functools import partial
from types import ModuleType

from .._opencv import finding
from .._opencv.forwarding import SUBMODULES
from .._opencv.submodules import SubmoduleFinder
from .shadows import standard_library

_NOTE = (
    ". OpenCV is not installed, so `python -m cvgeom` supplied cv2. If the program can do without "
    "cv2, run it with plain `python`"
)


def attach() -> None:
    """Patches the OpenCV that has just loaded, under that release's rules. It ignores a stub."""
    opencv = finding.loaded_opencv()
    if opencv is None:
        return
    is_old = int(opencv.__version__.partition(".")[0]) < 5
    ours = importlib.import_module("cvgeom.v4" if is_old else "cvgeom")
    ours.patch()
    if folder := os.environ.get("CVGEOM_CHECK"):
        with standard_library():  # Only a checked run should pay for this import.
            from .checking import check_every_call

        check_every_call(ours, opencv, folder)


class _Explainer:
    """A finder that tells why `import cv2.aruco` or `from cv2 import imread` fails."""

    @staticmethod
    def find_spec(name: str, path: object, target: object = None) -> None:
        parent, _, child = name.rpartition(".")
        if parent in ("cv2", "cvgeom") and not child.startswith("_"):
            # `from` would replace an error that carried the child's name with one of its own.
            message = f"cannot import {child!r} from cv2: {finding.why_there_is_no_opencv()}"
            raise ModuleNotFoundError(message, name="cv2")


def stand_in(placeholder: ModuleType) -> None:
    """Makes `import cv2` give cvgeom, when OpenCV is not installed."""
    finding.note_on_stand_in = _NOTE
    sys.meta_path.insert(sys.meta_path.index(SubmoduleFinder), _Explainer)
    for name in SUBMODULES:
        sys.modules[f"cv2.{name}"] = importlib.import_module(f"cvgeom.{name}")
    sys.modules["cv2"] = sys.modules["cvgeom"]
    # A thread that began its import meanwhile is given the placeholder.
    vars(placeholder)["__getattr__"] = partial(getattr, sys.modules["cvgeom"])
