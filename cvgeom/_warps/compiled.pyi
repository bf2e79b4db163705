from collections.abc import Callable
from typing import Any

from .._convert.compiled import Weighting
from .._core.reading.filters import Filter, Kernel
from .._core.types import Array, DType, Shape
from .._core.versions import Rules
from .._kernels import Interpolator
from .choice import Sampling

class Positions:
    def at(self, left: int, top: int) -> Positions: ...

def natural_log(x: float) -> float: ...

class Polar(Positions):
    def __init__(
        self, centre: tuple[float, float], step: float, is_log: bool, angles: int, wide: bool
    ) -> None: ...

class Spokes(Polar): ...

class Rings(Polar):
    def __init__(
        self,
        centre: tuple[float, float],
        step: float,
        is_log: bool,
        angles: int,
        wide: bool,
        margin: int,
    ) -> None: ...

class AntialiasedWarper:
    weighting: Weighting
    def __init__(
        self,
        matrix: list[float],
        kernel: Kernel,
        border: int,
        backdrop: int,
        colour: bytes,
        width: int,
        height: int,
        weighting: Weighting,
    ) -> None: ...
    def survey(self, rows: range, columns: range) -> dict[int, tuple[range, range]]: ...
    def fill_from(
        self,
        levels: dict[int, tuple[Array, int, int]],
        dst: Array,
        left: int,
        top: int,
        threaded: bool,
    ) -> None: ...

LEVELS: range

def next_level(weighting: Weighting, pixels: Array, level: int, threaded: bool) -> Array: ...

class WarpPlan:
    shape: Shape
    sampling: Sampling
    matrix: list[float]
    fits_opencv: bool
    interpolates: bool
    shrinking: Any
    def __init__(
        self,
        rules: Rules,
        shape: Shape,
        dtype: DType,
        dsize: tuple[int, int],
        mode: int | Filter,
        borderMode: int,
    ) -> None: ...
    def positions_at(self, left: int, top: int) -> Positions: ...
    def map_positions(self, first: Array, second: Array | None) -> Positions: ...
    def engine(self, positions: Positions) -> Callable[..., None]: ...
    def apply(self, positions: Positions, src: Array, dst: object) -> Array: ...

def check_hint(rules: Rules, hint: object) -> int: ...
def read_options(*options: object) -> tuple[object, ...] | None: ...
def plan_by_matrix(
    rules: Rules, shape: Shape, dtype: DType, rows: int, *options: object
) -> WarpPlan: ...
def plan_by_maps(
    rules: Rules, shape: Shape, dtype: DType, map_shape: Shape, map_dtype: DType, *options: object
) -> WarpPlan: ...
def warp_by_matrix(rows: int, src: object, *options: object) -> Array: ...
def warp_by_maps(src: object, *options: object) -> Array: ...
def survey(
    interpolator: Interpolator,
    positions: Positions,
    border: int,
    size: tuple[int, int],
    x_edges: Array,
    y_edges: Array,
    touched: Array,
) -> None: ...
def fix_map(
    first: Array, second: Array | None, pairs: Array, codes: Array | None, overflowing: int
) -> None: ...
