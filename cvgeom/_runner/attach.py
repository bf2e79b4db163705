"""What happens when the program imports cv2."""

import importlib
import os
import sys

from .._opencv.finding import loaded_opencv
from .._opencv.forwarding import SUBMODULES


def attach() -> None:
    """To the OpenCV that has just loaded, under its own rules. A stub named cv2 is left alone."""
    opencv = loaded_opencv()
    if opencv is None:
        return
    is_old = int(opencv.__version__.partition(".")[0]) < 5
    ours = importlib.import_module("cvgeom.v4" if is_old else "cvgeom")
    ours.patch()
    if folder := os.environ.get("CVGEOM_CHECK"):
        from .checking import check_every_call

        check_every_call(ours, opencv, folder)


def stand_in() -> None:
    """For where there is no OpenCV."""
    for name in SUBMODULES:
        sys.modules[f"cv2.{name}"] = importlib.import_module(f"cvgeom.{name}")
    sys.modules["cv2"] = sys.modules["cvgeom"]
