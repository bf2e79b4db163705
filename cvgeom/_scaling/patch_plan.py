"""getRectSubPix, as a resize that only shifts."""

import numpy as np

from .._core.arguments import read_center, read_integer, read_positive_size
from .._core.arrays import (
    FLOAT32,
    FLOAT64,
    channels_of,
    check_image,
    clean_copy,
    produce,
    shape_of,
)
from .._core.constants import CV_32F, CV_64F
from .._core.errors import FAILED_ASSERTION, wrong
from .._core.types import Array, DType
from .._core.versions import LARGEST_OPENCV_SIDE
from .plan import ResizePlan, X, Y
from .taps import Line

_DEPTHS = ("u1", "i1", "u2", "i2", "i4", "f4", "f8", "f2")  # by OpenCV's number for each


def _read_patch_type(patchType: object, source: DType) -> DType:
    code = read_integer(patchType, "patchType", -1)
    dtype = source if code < 0 else np.dtype(_DEPTHS[code % len(_DEPTHS)])
    if dtype not in (source, FLOAT32, FLOAT64) or source.kind == "c":
        wanted = f"-1, CV_32F ({CV_32F}) or CV_64F ({CV_64F}), for an image of real numbers"
        raise wrong("patchType", patchType, wanted, FAILED_ASSERTION)
    return dtype


def _patch_line(size: int, outputs: int, centre: float) -> Line:
    shift = centre - (outputs - 1) / 2
    if max(size, outputs) <= LARGEST_OPENCV_SIDE:
        shift = float(np.float32(shift))  # as OpenCV holds it, where that is precise enough
    return Line(size, outputs, 1, min(max(shift, -outputs), size))


def cut_patch(
    source: Array, patchSize: object, center: object, patchType: object, patch: object
) -> Array:
    size, centre = read_positive_size(patchSize, "patchSize"), read_center(center)
    dtype, channels = _read_patch_type(patchType, source.dtype), channels_of(source.shape)
    check_image("the result", shape_of(*size, channels), dtype)
    across, down = map(_patch_line, source.shape[1::-1], size, centre)
    plan = ResizePlan((across, down), channels, dtype)
    plan.choose_shift()

    def fill(src: Array, out: Array) -> None:
        x, y = plan.axis(X, 0, size[0]), plan.axis(Y, 0, size[1])
        window = src[y.low : y.high, x.low : x.high]
        window = window if window.dtype == dtype else clean_copy(window, dtype)
        plan.run(plan.engine(x, y), window, out, x.low, y.low, True)

    return produce(fill, source, plan.shape, patch, dtype, name="patch")
