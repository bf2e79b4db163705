"""Puts cvgeom in place at the moment when the program imports cv2."""

import importlib
import os
import sys
from functools import partial
from types import ModuleType

from .._opencv.finding import loaded_opencv
from .._opencv.forwarding import SUBMODULES


def attach() -> None:
    """Patches the OpenCV that has just loaded, under that release's rules. It ignores a stub."""
    opencv = loaded_opencv()
    if opencv is None:
        return
    is_old = int(opencv.__version__.partition(".")[0]) < 5
    ours = importlib.import_module("cvgeom.v4" if is_old else "cvgeom")
    ours.patch()
    if folder := os.environ.get("CVGEOM_CHECK"):
        # Only a checked run should pay for this import.
        from .checking import check_every_call

        check_every_call(ours, opencv, folder)


def stand_in(placeholder: ModuleType) -> None:
    """Makes `import cv2` give cvgeom, when OpenCV is not installed."""
    for name in SUBMODULES:
        sys.modules[f"cv2.{name}"] = importlib.import_module(f"cvgeom.{name}")
    sys.modules["cv2"] = sys.modules["cvgeom"]
    # A thread that began its import meanwhile is given the placeholder.
    vars(placeholder)["__getattr__"] = partial(getattr, sys.modules["cvgeom"])
