"""From resize's arguments to the engine that gives OpenCV's pixels. Its quirks are chosen here."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._core.arguments import (
    not_among,
    read_integer,
    read_number,
    read_size,
    read_switch,
    remembering,
)
from .._core.arrays import (
    FLOAT32,
    FLOAT64,
    allocate,
    channels_of,
    check_image,
    check_interpolated,
    clean_copy,
    computed_in,
    run_in,
    shape_of,
)
from .._core.bands import Engine
from .._core.constants import (
    INTER_AREA,
    INTER_CUBIC,
    INTER_LANCZOS4,
    INTER_LINEAR,
    INTER_LINEAR_EXACT,
    INTER_NEAREST,
    INTER_NEAREST_EXACT,
)
from .._core.errors import FAILED_ASSERTION, describe, refusal, wrong
from .._core.filter_weights import FilterShape
from .._core.filters import Filter, Kernel, Nearest, kernel_of
from .._core.types import Array, DType, Shape
from .._core.versions import Rules
from .filter_engine import Convolver
from .gather_engine import Blender, Picker
from .halve_engine import Halver
from .taps import (
    Axis,
    Line,
    Pick,
    Placement,
    Storage,
    Weigher,
    plan_blend,
    plan_nearest,
)

_MODES = ("NEAREST", "LINEAR", "CUBIC", "AREA", "LANCZOS4", "LINEAR_EXACT", "NEAREST_EXACT")
_ALIGNMENTS = {
    "centers": Placement.CENTERS,
    "corners": Placement.CORNERS,
    "origin": Placement.ORIGIN,
}
_KERNELS = {
    INTER_LINEAR: Kernel(FilterShape.TRIANGLE),
    INTER_LINEAR_EXACT: Kernel(FilterShape.TRIANGLE),
    INTER_CUBIC: Kernel(FilterShape.CUBIC, -0.75),
    INTER_AREA: Kernel(FilterShape.BOX),
    INTER_LANCZOS4: Kernel(FilterShape.LANCZOS, 4),
}

# With more taps than this, the rounding errors of float32 sums could move a flat image by a level.
_MOST_FLOAT_TAPS, _MOST_FLOAT_TAPS_OF_UINT8 = 128, 8192
# The cache holds 32 plans, and of their engines only those whose axes are this small.
_LARGEST_KEPT_BYTES = 1 << 18

X, Y = 0, 1


def _pick_of(rules: Rules, is_exact: bool, placement: Placement) -> Pick:
    """For the flags NEAREST and NEAREST_EXACT."""
    if not is_exact and placement != Placement.CORNERS:
        return Pick.FLOORED
    if placement != Placement.CENTERS:
        return Pick.TIES_UP
    return Pick.RUNNING_SUM if rules.exact_as_pillow else Pick.SIXTEEN_BITS


class ResizePlan:
    """One resize, for any window of its result.

    Attributes:
        shape: Of the whole result.
        dtype: What the engine works in, which is not always the image's.
        axis: axis(X or Y, start, stop) plans those outputs, and tells what source they read.
        ready: Once `fill` has run, perhaps a quicker way to do the same.
    """

    axis: Callable[[int, int, int], Axis]
    _make_engine: Callable[[Axis, Axis], Engine]

    def __init__(self, lines: tuple[Line, Line], channels: int, dtype: DType) -> None:
        """One of `choose_scaling` and `choose_shift` must follow."""
        self._lines, self._channels, self.dtype = lines, channels, dtype
        self.shape = shape_of(lines[X].outputs, lines[Y].outputs, channels)
        self._converts = self.is_transposed = False
        self.interpolates = True
        self.ready: Callable[[Array, Array], None] | None = None

    def choose_shift(self) -> None:
        """Linear interpolation at the lines' shifts."""
        self._interpolate()
        if self.dtype == np.uint8:
            self._blend(Placement.SHIFTED, False)
        else:
            self._filter(_KERNELS[INTER_LINEAR], Placement.SHIFTED, False)

    def choose_scaling(self, rules: Rules, mode: int | Filter, antialias: bool, align: str) -> None:
        placement = _ALIGNMENTS[align]
        is_nearest = mode in (INTER_NEAREST, INTER_NEAREST_EXACT)
        is_opencv = isinstance(mode, int) and not antialias and align == "centers"
        keeps_size = all(line.size == line.outputs for line in self._lines)
        keeps_scale = all(line.scale == 1 for line in self._lines)
        if isinstance(mode, Nearest):
            self._pick(Pick.TIES_UP if mode.ties == "up" else Pick.TIES_DOWN, placement)
        elif keeps_size and (keeps_scale or is_opencv or is_nearest):
            self._copy()  # OpenCV does so whatever fx and fy were, and of any type
        elif is_nearest:
            self._pick(_pick_of(rules, mode == INTER_NEAREST_EXACT, placement), placement)
        else:
            self._interpolate(mode == INTER_LINEAR_EXACT)
            if isinstance(mode, Filter):
                self._filter(kernel_of(mode), placement, antialias)
            elif is_opencv:
                self._follow_opencv(mode)
            else:
                self._filter(_KERNELS[mode], placement, antialias)

    def _interpolate(self, is_exact: bool = False) -> None:
        """Chooses the type to work in. LINEAR_EXACT is OpenCV's one mode for wide integers."""
        if is_exact and self.dtype.kind in "iu" and self.dtype.itemsize >= 4:
            self.dtype, self._converts = FLOAT64, True
            return
        check_interpolated(self.dtype)
        computed = computed_in(self.dtype)
        self.dtype, self._converts = computed, computed != self.dtype

    def _follow_opencv(self, mode: int) -> None:
        scales = [line.scale for line in self._lines]
        is_bytes = self.dtype == np.uint8
        is_halving = scales == [2, 2]
        is_of_integers = self.dtype.kind != "f" or (self._converts and self.dtype == FLOAT64)
        if mode == INTER_LINEAR_EXACT and not is_of_integers:
            mode = INTER_LINEAR
        if is_halving and (
            mode == INTER_LINEAR or (mode == INTER_LINEAR_EXACT and self._channels != 2)
        ):
            mode = INTER_AREA
        if mode == INTER_AREA and min(scales) >= 1:
            self._filter(_KERNELS[mode], Placement.CENTERS, False)
            # Halves round up for these channel counts, and to even, as the filter's do, for others.
            rounds_up = self.dtype.char in "BHh" and self._channels in (1, 3, 4)
            if is_halving and (rounds_up or self.dtype == FLOAT32):
                pixel_bytes = self._channels * self.dtype.itemsize
                self._make_engine = lambda x, y: Halver(x, y, pixel_bytes)
            return
        placement = Placement.CENTERS_IN_FLOAT32
        if mode == INTER_AREA:
            mode, placement = INTER_LINEAR, Placement.AREA_ENLARGED
        elif mode == INTER_LINEAR_EXACT:
            placement = Placement.CENTERS_BY_INVERSE
        if is_bytes and mode in (INTER_LINEAR, INTER_LINEAR_EXACT):
            self._blend(placement, mode == INTER_LINEAR_EXACT)
        else:
            self._filter(_KERNELS[mode], placement, False)

    # The closures below leave `self` out, so that a plan is freed as soon as the cache drops it.

    def _copy(self) -> None:
        x, y = self._lines
        self._lines = (Line(x.size, x.size), Line(y.size, y.size))
        self._pick(Pick.FLOORED, Placement.ORIGIN)

    def _pick(self, pick: Pick, placement: Placement) -> None:
        lines, pixel_bytes = self._lines, self._channels * self.dtype.itemsize
        self.interpolates = False
        self.axis = lambda which, a, b: plan_nearest(lines[which], a, b, pick, placement)
        self._make_engine = lambda x, y: Picker(x, y, pixel_bytes)

    def _blend(self, placement: Placement, exact: bool) -> None:
        lines, channels = self._lines, self._channels
        self.axis = lambda which, a, b: plan_blend(lines[which], a, b, placement, exact, which == X)
        self._make_engine = lambda x, y: Blender(x, y, channels, exact)

    def _filter(self, kernel: Kernel, placement: Placement, antialias: bool) -> None:
        dtype, channels, (across, down) = self.dtype, self._channels, self._lines
        weighers = [Weigher(line, *kernel, placement, antialias) for line in self._lines]
        is_bytes = dtype == np.uint8
        most_taps = _MOST_FLOAT_TAPS_OF_UINT8 if is_bytes else _MOST_FLOAT_TAPS
        doubles = dtype.itemsize >= 4 and dtype != FLOAT32
        doubles |= max(weighers[X].most, weighers[Y].most) > most_taps
        # The engine goes down first. A wide strip that becomes a tall one would pass through an
        # image that is both, so it is turned on its side.
        pixels = across.size * down.size + across.outputs * down.outputs
        is_wide_filter = antialias or kernel.shape == FilterShape.BOX
        self.is_transposed = turned = is_wide_filter and across.size * down.outputs > 8 * pixels
        storages = [Storage.DOUBLE if doubles else Storage.SINGLE] * 2
        if is_bytes and not doubles:
            storages[X if turned else Y] = Storage.WHOLE
        self.axis = lambda which, a, b: weighers[which].plan(a, b, storages[which])
        self._make_engine = lambda x, y: Convolver(x, y, dtype, channels, doubles)

    def engine(self, x: Axis, y: Axis) -> Engine:
        return self._make_engine(y, x) if self.is_transposed else self._make_engine(x, y)

    def run(
        self, engine: Engine, src: Array, out: Array, left: int, top: int, threaded: bool
    ) -> None:
        """Fills the window that `engine` is for. `src` starts at (left, top) of the source."""
        if self.is_transposed:
            turned = allocate(out.swapaxes(0, 1).shape, out.dtype)
            arguments = (clean_copy(src.swapaxes(0, 1)), turned, top, left, threaded)
        else:
            arguments = (src, out, left, top, threaded)
        if self._converts:
            run_in(self.dtype, engine.run, *arguments)
        else:
            engine.run(*arguments)
        if self.is_transposed:
            out[...] = turned.swapaxes(0, 1)

    def fill(self, src: Array, out: Array) -> None:
        x, y = self.axis(X, 0, self.shape[1]), self.axis(Y, 0, self.shape[0])
        engine = self.engine(x, y)
        is_small = max(x.nbytes + y.nbytes, out.nbytes // len(out)) <= _LARGEST_KEPT_BYTES
        if is_small and not (self._converts or self.is_transposed):
            self.ready = engine.run
        self.run(engine, src, out, 0, 0, True)


@remembering
def read_resize(
    rules: Rules,
    shape: Shape,
    dtype: DType,
    dsize: object,
    fx: object,
    fy: object,
    interpolation: Any,
    antialias: object,
    align: object,
) -> ResizePlan:
    size, factors = read_size(dsize, "dsize"), (0.0, 0.0)
    if size[0] <= 0 or size[1] <= 0:
        factors = (read_number(fx, "fx", 0), read_number(fy, "fy", 0))
        size = _scaled_size(shape, dsize, *factors)
    if type(interpolation) is not int and not isinstance(interpolation, Filter):
        interpolation = read_integer(interpolation, "interpolation", INTER_LINEAR)
    if type(interpolation) is int and not 0 <= interpolation < len(_MODES):
        raise not_among("interpolation", interpolation, [f"INTER_{mode}" for mode in _MODES])
    widens = read_switch(antialias, "antialias")
    if not isinstance(align, str) or align not in _ALIGNMENTS:
        raise wrong("align", align, '"centers", "corners" or "origin"')
    check_image("the result", shape_of(*size, channels_of(shape)), dtype)
    lines = (Line(shape[1], size[0], factors[0]), Line(shape[0], size[1], factors[1]))
    plan = ResizePlan(lines, channels_of(shape), dtype)
    plan.choose_scaling(rules, interpolation, widens, align)
    return plan


def _scaled_size(shape: Shape, dsize: object, fx: float, fy: float) -> tuple[int, int]:
    width, height = shape[1] * fx, shape[0] * fy
    if not (0.5 < width < math.inf and 0.5 < height < math.inf):
        raise refusal(
            "either dsize must be a positive (width, height), or fx and fy must be finite and "
            f"leave at least one pixel of a {shape[1]} x {shape[0]} image, but dsize is "
            f"{describe(dsize)}, fx is {fx} and fy is {fy}",
            FAILED_ASSERTION,
        )
    return round(width), round(height)
