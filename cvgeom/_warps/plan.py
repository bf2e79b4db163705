"""From a warp's flags to the engine that gives OpenCV's pixels. Its quirks are chosen here."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Literal, NamedTuple

import numpy as np

from .._core.arguments import not_among, read_border
from .._core.arrays import (
    FLOAT16,
    FLOAT32,
    channels_of,
    check_image,
    check_interpolated,
    produce,
    run_interpolating,
    shape_of,
)
from .._core.colours import read_colour
from .._core.constants import (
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
from .._core.filter_weights import FilterShape
from .._core.filters import Filter, Kernel, Nearest, kernel_of
from .._core.mistakes import warn_of_palette
from .._core.types import Array, DType, Shape
from .._core.versions import LARGEST_OPENCV_SIDE, Rules
from .._kernels import Interpolator, Ties
from .engine import Backdrop, Warper
from .positions import Positions

# OpenCV's rounding depends on where positions come from. "other" is perspective and float maps.
Source = Literal["affine", "fixed map", "other"]

_MODES = ("INTER_NEAREST", "INTER_LINEAR", "INTER_CUBIC", "INTER_AREA", "INTER_LANCZOS4")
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
    is_half: bool
    picks_in_float32: bool  # as OpenCV 5's nearest does from a matrix
    samples_horizon: bool


def _is_classic(rules: Rules, kernel: Kernel, source: Source, dtype: DType, channels: int) -> bool:
    if not rules.smooth_warps or kernel.shape == FilterShape.LANCZOS:
        return True
    if kernel.shape == FilterShape.CUBIC:
        return False
    if source == "fixed map":
        return True
    # OpenCV 5's nearest is classic for the same types as its linear. Ours never is, so that a
    # picture and its mask pick the same pixels. Nor are the types that it refuses.
    if kernel.shape == FilterShape.POINT:
        return False
    if dtype in (np.uint8, np.uint16, np.float32):
        return channels not in (1, 3, 4)
    return dtype in (np.int16, np.float64)


@lru_cache(64)
def _sampling(
    rules: Rules, mode: int | Filter, source: Source, border: int, dtype: DType, channels: int
) -> Sampling:
    if isinstance(mode, Filter):
        kernel, is_classic = kernel_of(mode), False
        ties = Ties.UP if mode == Nearest("up") else Ties.DOWN
    elif mode in _KERNELS:
        kernel = _KERNELS[mode]
        is_classic = _is_classic(rules, kernel, source, dtype, channels)
        ties = Ties.UP if is_classic and source != "other" else Ties.TO_EVEN
    else:
        raise not_among("the interpolation", mode, _MODES)
    is_nearest = kernel.shape == FilterShape.POINT
    if not is_nearest:
        check_interpolated(dtype)
    backdrop = Backdrop.OVERWRITTEN
    if border == BORDER_TRANSPARENT and is_classic and not is_nearest:
        backdrop = Backdrop.CUT_OUT
        border = BORDER_REPLICATE if kernel.shape == FilterShape.TRIANGLE else BORDER_REFLECT_101
    elif border == BORDER_TRANSPARENT:
        backdrop, border = Backdrop.BLENDED, BORDER_CONSTANT
    is_half = dtype == FLOAT16 and not is_nearest
    interpolator = Interpolator(*kernel, is_classic, ties, FLOAT32 if is_half else dtype, channels)
    picks_in_float32 = mode == INTER_NEAREST and not is_classic
    return Sampling(
        interpolator, border, backdrop, is_classic, is_half, picks_in_float32, rules.samples_horizon
    )


class WarpPlan:
    """One warp of a source of this shape and dtype, for any positions and any window."""

    __slots__ = ("_engine_arguments", "fits_opencv", "keeps_dst", "sampling", "shape")

    def __init__(
        self,
        rules: Rules,
        shape: Shape,
        dtype: DType,
        dsize: tuple[int, int],
        mode: int | Filter,
        source: Source,
        borderMode: object,
        borderValue: object,
    ) -> None:
        channels = channels_of(shape)
        border = read_border(borderMode, "borderMode", BORDER_CONSTANT)
        self.sampling = _sampling(rules, mode, source, border, dtype, channels)
        colour = read_colour(borderValue, "borderValue", dtype, channels, rules)
        if self.sampling.is_half:
            colour = np.frombuffer(colour, FLOAT16).astype(FLOAT32).tobytes()
        self.keeps_dst = self.sampling.backdrop != Backdrop.OVERWRITTEN
        interpolator, border, backdrop, *_ = self.sampling
        self._engine_arguments = (interpolator, border, backdrop, colour, shape[1], shape[0])
        self.shape = shape_of(dsize[0], dsize[1], channels)
        check_image("the result", self.shape, dtype)
        self.fits_opencv = max(*dsize, *shape[:2]) <= LARGEST_OPENCV_SIDE

    def warn_of_palette(self, src: object) -> None:
        if self.sampling.interpolator.taps > 1:
            warn_of_palette(src)

    def engine(self, positions: Positions) -> Callable[..., None]:
        """A function of (src, out, left=0, top=0, threaded=True), good for one call at a time.

        It fills `out` where all taps lie in `src`, which starts at (left, top) of the source.
        """
        run = Warper(positions, *self._engine_arguments).run
        return partial(run_interpolating, run) if self.sampling.is_half else run

    def apply(
        self, positions: Positions, src: Array, dst: object, maps: tuple[Array | None, ...] = ()
    ) -> Array:
        return produce(self.engine(positions), src, self.shape, dst, None, maps, self.keeps_dst)
