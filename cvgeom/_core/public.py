"""Where each public function lives. Its module loads on first use, which keeps the import short."""

import _thread
import importlib
import os
from collections.abc import Collection
from typing import Any

from ._versions import Rules

# A function that differs by release is a method of the family named after the colon.
_HOMES = {
    "_cameras": ["getDefaultNewCameraMatrix"],
    "_cameras:Cameras": ["getOptimalNewCameraMatrix"],
    "_filters": ["Cubic", "Lanczos", "Linear", "Nearest"],
    "_fitting": ["fitTransform"],
    "_fitting:Fitting": ["rotateBound"],
    "_forward_mapping": ["getBilinearKernel"],
    "_forward_mapping:ForwardMapping": ["convTranspose", "splat"],
    "_layout": ["borderInterpolate"],
    "_layout:Layout": ["copyMakeBorder", "flip", "flipND", "rotate", "transpose", "transposeND"],
    "_lenses": ["initUndistortRectifyMap"],
    "_lenses:Lenses": ["undistort", "undistortPoints"],
    "_lenses:OldLenses": ["undistortPointsIter"],
    "_maps:Maps": ["convertMaps"],
    "_matrices": [
        "getAffineTransform",
        "getPerspectiveTransform",
        "getRotationMatrix2D",
        "getShearMatrix2D",
        "invertAffineTransform",
    ],
    "_patching:Patching": ["patch"],
    "_points:Points": ["perspectiveTransform", "transform"],
    "_polar:Polar": ["warpPolar"],
    "_polar:OldPolar": ["linearPolar", "logPolar"],
    "_pyramids:Pyramids": ["pyrDown", "pyrUp"],
    "_resize:Resizing": ["getRectSubPix", "resize"],
    "_runtime": [
        "getBuildInformation",
        "getNumThreads",
        "setNumThreads",
        "setUseOptimized",
        "useOptimized",
    ],
    "_warp:Warping": ["remap", "warpAffine", "warpPerspective"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

# What OpenCV 5 dropped, and what it has instead.
SUCCESSORS = {
    "linearPolar": "warpPolar",
    "logPolar": "warpPolar",
    "undistortPointsIter": "undistortPoints",
}

# A child forked in the middle of another thread's import would wait for that thread for ever.
_loading = _thread.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_loading.acquire, after_in_parent=_loading.release, after_in_child=_loading.release
    )


_NEW_NAMES = {name: home for name, home in _HOME_OF.items() if name not in SUCCESSORS}


def names_in(rules: Rules) -> Collection[str]:
    return _HOME_OF if rules.has_old_functions else _NEW_NAMES


def load(rules: Rules, name: str) -> Any:
    module_name, _, family = _HOME_OF[name].partition(":")
    with _loading:
        module = importlib.import_module(f".{module_name}", __package__)
    return getattr(getattr(module, family)(rules) if family else module, name)
