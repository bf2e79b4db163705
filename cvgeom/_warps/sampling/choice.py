"""From a warp's flags to the filter that gives OpenCV's pixels. Its quirks are chosen here."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..._core.constants import (
    BORDER_CONSTANT,
    BORDER_REFLECT_101,
    BORDER_REPLICATE,
    BORDER_TRANSPARENT,
    INTER_AREA,
    INTER_CUBIC,
    INTER_LANCZOS4,
    INTER_LINEAR,
    INTER_NEAREST,
)
from ..._core.errors import wrong
from ..._core.loops.filter_weights import FilterShape
from ..._core.reading.arguments import MODES, not_among
from ..._core.reading.arrays import (
    FLOAT16,
    FLOAT32,
    check_interpolated,
)
from ..._core.reading.filters import Filter, Kernel, Majority, Nearest, kernel_of
from ..._core.reading.options import WeightingOptions
from ..._core.types import DType
from ..._core.versions import Rules
from ..._kernels import Interpolator, Ties
from .engine import Backdrop

# OpenCV's rounding depends on where positions come from.
Source = IntEnum("Source", "AFFINE FIXED_MAP OTHER", start=0)

_KERNELS = {
    INTER_NEAREST: Kernel(FilterShape.POINT),
    INTER_LINEAR: Kernel(FilterShape.TRIANGLE),
    INTER_AREA: Kernel(FilterShape.TRIANGLE),
    INTER_CUBIC: Kernel(FilterShape.CUBIC, -0.75),
    INTER_LANCZOS4: Kernel(FilterShape.LANCZOS, 4),
}


class Sampling(NamedTuple):
    interpolator: Interpolator
    border: int
    backdrop: Backdrop
    is_classic: bool  # rounds its positions as OpenCV 4 does
    is_float16: bool
    in_float32: bool  # takes a matrix's positions as OpenCV 5 does, where the sizes allow
    samples_horizon: bool
    kernel: Kernel


def _is_classic(rules: Rules, kernel: Kernel, source: int, dtype: DType, channels: int) -> bool:
    if not rules.smooth_warps or kernel.shape == FilterShape.LANCZOS:
        return True
    if kernel.shape == FilterShape.CUBIC:
        return False
    if source == Source.FIXED_MAP:
        return True
    # OpenCV 5's nearest is classic for the same types as its linear. Ours never is, so that a
    # picture and its mask pick the same pixels. Nor are the types that it refuses.
    if kernel.shape == FilterShape.POINT:
        return False
    if dtype in (np.uint8, np.uint16, np.float32):
        return channels not in (1, 3, 4)
    return dtype in (np.int16, np.float64)


def choose_sampling(
    rules: Rules,
    mode: int | Filter,
    source: int,
    border: int,
    dtype: DType,
    channels: int,
    meaning: WeightingOptions | None,
) -> Sampling:
    """A meaning changes what is sampled, but not where."""
    if isinstance(mode, Majority):
        raise wrong(
            "the interpolation", mode, "one that a warp can take, such as Nearest() for labels"
        )
    if isinstance(mode, Filter):
        kernel, is_classic = kernel_of(mode), False
        ties = Ties.UP if mode == Nearest("up") else Ties.DOWN
    elif mode in _KERNELS:
        kernel = _KERNELS[mode]
        is_classic = _is_classic(rules, kernel, source, dtype, channels)
        ties = Ties.UP if is_classic and source != Source.OTHER else Ties.TO_EVEN
    else:
        raise not_among("the interpolation", mode, MODES[: INTER_LANCZOS4 + 1])
    is_nearest = kernel.shape == FilterShape.POINT
    if not is_nearest:
        check_interpolated(dtype)
    backdrop = Backdrop.OVERWRITTEN
    if border == BORDER_TRANSPARENT and is_classic and not is_nearest:
        backdrop = Backdrop.CUT_OUT
        border = BORDER_REPLICATE if kernel.shape == FilterShape.TRIANGLE else BORDER_REFLECT_101
    elif border == BORDER_TRANSPARENT:
        backdrop, border = Backdrop.BLENDED, BORDER_CONSTANT
    is_float16 = dtype == FLOAT16 and not is_nearest and meaning is None
    sampled = FLOAT32 if is_float16 else dtype, channels
    if meaning is not None and not is_nearest:
        sampled = meaning.reals_of(dtype, channels)
    interpolator = Interpolator(*kernel, is_classic, ties, *sampled)
    # For nearest that decides the ties. For a homography it is also much quicker.
    is_common = dtype in (np.uint8, np.uint16, np.float32) and source == Source.OTHER
    in_float32 = isinstance(mode, int) and not is_classic and (is_nearest or is_common)
    return Sampling(
        interpolator,
        border,
        backdrop,
        is_classic,
        is_float16,
        in_float32,
        rules.samples_horizon,
        kernel,
    )
