"""Pairs OpenCV with the cvgeom module that mirrors it.

`make test` runs the test_parity* files once for each OpenCV release.
"""

import os
from itertools import product

import cv2 as opencv
import numpy as np

import cvgeom
import cvgeom.v4

from .support import IS_WINDOWS, WARP_MODES, differences, positions_of, tolerance

IS_V4 = os.environ.get("CVGEOM_ORACLE") == "4"
ours = cvgeom.v4 if IS_V4 else cvgeom
# Only the x86-64 wheels have IPP.
HAS_IPP = "Intel IPP:" in opencv.getBuildInformation()
# MSVC does not fuse the products and sums of the scalar loop at the end of each row. So the Windows
# wheel's last bits there are not those of the Linux wheel, which cvgeom follows.
FUSES_EVERYWHERE = not IS_WINDOWS

assert opencv.__version__ == ours.__version__, f"the oracle must be OpenCV {ours.__version__}"


def assert_same_but_at_ties(actual, expected, inverse, error=1e-7):
    """Asserts that a nearest warp differs only where a position is within `error` of a tie.

    With IPP, rounding errors decide such a position, and they depend on the CPU.
    """
    distances = np.abs(np.array(positions_of(inverse, actual.shape[1::-1])) % 1 - 0.5)
    assert not differences(actual, expected)[distances.min(axis=0) > error].any(), inverse


def assert_warp_close(actual, expected, mode="LINEAR", source=None, maps=None, **border):
    """Asserts the usual tolerance. Given the source and the positions, a few outliers may miss it.

    Each of those must have the value of a neighbouring position, to which its own may round.
    `border` has the options of remap.
    """
    limit, share = (0, 0.01) if mode == "NEAREST" else (tolerance(actual.dtype), 0.004)
    is_outlier = ~(differences(actual, expected) <= limit)
    if not is_outlier.any():
        return
    assert source is not None, f"{is_outlier.sum()} outliers"
    assert is_outlier.sum() <= 2 + share * is_outlier.size
    x, y = (np.rint(32 * np.asarray(part)[is_outlier][None]) / 32 for part in maps)
    values, is_explained = actual[is_outlier][None], False
    for dx, dy in product((-1 / 32, 0, 1 / 32), repeat=2):
        moved = np.float32([x + dx, y + dy])
        moved = moved if mode == "NEAREST" else opencv.convertMaps(*moved, opencv.CV_16SC2)
        given = {name: v[is_outlier][None] if name == "dst" else v for name, v in border.items()}
        neighbours = opencv.remap(source, *moved, WARP_MODES[mode], **given)
        is_explained |= differences(values, neighbours) <= limit
    assert is_explained.all(), (x[~is_explained], y[~is_explained])


def avoid_ipp():
    """Turns IPP off in OpenCV alone, for a call that IPP gets wrong. The fixtures undo it."""
    opencv.ipp.setUseIPP(False)


def is_patch_wrong_in_ipp(image, size, centre):
    """Returns whether a patch crosses the top right corner, which 4.14 still leaves to IPP."""
    left, top = np.subtract(centre, np.subtract(size, 1) / 2)
    return IS_V4 and top < 0 and left + size[0] >= image.shape[1]


def both(function, *arguments, **options):
    """Returns our result and OpenCV's. Each side gets its own copy of any `dst`."""
    return [
        getattr(module, function)(
            *arguments, **{k: v.copy() if k == "dst" else v for k, v in options.items()}
        )
        for module in (ours, opencv)
    ]
