"""Pairs OpenCV with the cvgeom module that mirrors it.

`make test` runs the test_parity* files once for each OpenCV release.
"""

import os

import cv2 as opencv

import cvgeom
import cvgeom.v4

IS_V4 = os.environ.get("CVGEOM_ORACLE") == "4"
ours = cvgeom.v4 if IS_V4 else cvgeom

assert opencv.__version__ == ours.__version__, f"the oracle must be OpenCV {ours.__version__}"


def both(function, *arguments, **options):
    """Returns our result and OpenCV's. Each side gets its own copy of any `dst`."""
    return [
        getattr(module, function)(
            *arguments, **{k: v.copy() if k == "dst" else v for k, v in options.items()}
        )
        for module in (ours, opencv)
    ]
