"""Reads the less usual arguments of resize and getRectSubPix, and words their errors."""

import numpy as np

from .._core.constants import CV_32F, CV_64F, INTER_LINEAR
from .._core.errors import FAILED_ASSERTION, describe, refusal, wrong
from .._core.reading.arguments import MODES, not_among, read_integer
from .._core.reading.arrays import FLOAT32, FLOAT64
from .._core.reading.filters import Filter
from .._core.reading.options import WeightingOptions
from .._core.types import DType

_DEPTHS = ("u1", "i1", "u2", "i2", "i4", "f4", "f8", "f2")  # The index is OpenCV's depth code.


def read_mode(interpolation: object) -> int | Filter:
    """Returns `interpolation` as an INTER_ flag or a Filter, and raises if it is neither."""
    if isinstance(interpolation, Filter):
        return interpolation
    flag = read_integer(interpolation, "interpolation", INTER_LINEAR)
    if not 0 <= flag < len(MODES):
        raise not_among("interpolation", flag, MODES)
    return flag


def check_labels(dtype: DType, options: WeightingOptions | None) -> None:
    """Raises unless the dtype and the weighting options suit Majority()."""
    if dtype.kind not in "biu" and dtype.char not in "efd":
        raise refusal(
            f"Majority() is for labels, so src must be integers, bool or floats of up to 64 "
            f"bits, but it is {dtype}",
            FAILED_ASSERTION,
        )
    if options is not None and options.nodata is None:
        name = "alpha" if options.alpha else "linear_light"
        raise wrong(name, True, "False under Majority(), which picks labels and mixes no colours")


def refuse_factors(width: int, height: int, dsize: object, fx: float, fy: float) -> None:
    raise refusal(
        "either dsize must be a positive (width, height), or fx and fy must be finite and "
        f"leave at least one pixel of a {width} x {height} image, but dsize is "
        f"{describe(dsize)}, fx is {fx} and fy is {fy}",
        FAILED_ASSERTION,
    )


def read_patch_type(patchType: object, source: DType) -> DType:
    """Returns the dtype of getRectSubPix's result."""
    code = read_integer(patchType, "patchType", -1)
    dtype = source if code < 0 else np.dtype(_DEPTHS[code % len(_DEPTHS)])
    if dtype not in (source, FLOAT32, FLOAT64) or source.kind == "c":
        wanted = f"-1, CV_32F ({CV_32F}) or CV_64F ({CV_64F}), for an image of real numbers"
        raise wrong("patchType", patchType, wanted, FAILED_ASSERTION)
    return dtype
