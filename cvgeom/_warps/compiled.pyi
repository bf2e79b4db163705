from collections.abc import Callable
from typing import Any, final

from typing_extensions import disjoint_base

from .._core.compiled import Plan
from .._core.reading.filters import Filter
from .._core.types import Array, DType, Shape
from .._core.versions import Rules
from .pyramid import Level, Pyramid, Window

@disjoint_base
class Positions: ...

@final
class Sampling:
    @property
    def taps(self) -> int: ...
    @property
    def x_border(self) -> int: ...
    @property
    def y_border(self) -> int: ...
    @property
    def in_float32(self) -> bool: ...

@final
class AntialiasPlan(Plan):
    def survey(self, rows: range, columns: range) -> dict[Level, Window]: ...
    def pyramid(
        self, read: Callable[[range, range], Array], most_bytes: int, threaded: bool
    ) -> Pyramid: ...
    def over_levels(self, levels: dict[Level, tuple[Array, int, int]]) -> AntialiasPlan: ...

@final
class WarpPlan(Plan):
    def __init__(
        self,
        rules: Rules,
        shape: Shape,
        dtype: DType,
        dsize: tuple[int, int],
        interpolation: object,
        borderMode: object,
        borderValue: object,
        antialias: object,
        options: object,
    ) -> None: ...
    @property
    def shape(self) -> Shape: ...
    @property
    def sampling(self) -> Sampling: ...
    @property
    def matrix(self) -> list[float]: ...
    @property
    def interpolates(self) -> bool: ...
    @property
    def keeps_dst(self) -> bool: ...
    @property
    def doubts(self) -> tuple[str, ...]: ...
    @property
    def antialiasing(self) -> AntialiasPlan | None: ...
    @property
    def plain(self) -> Plan | None: ...
    def take_maps(
        self, first: Array, second: Array | None, left: int, top: int, threaded: bool = True
    ) -> int: ...
    @property
    def map_margin(self) -> int: ...
    def take_positions(self, positions: Positions) -> WarpPlan: ...
    def by_planes(self) -> list[Plan]: ...
    def survey(
        self, rows: range, columns: range, x_edges: Array, y_edges: Array, touched: Array
    ) -> None: ...
    def result(
        self, src: Array, dst: object, maps: tuple[Array | None, ...] = ..., name: str = "dst"
    ) -> Array: ...

def warp_polar(
    src: object,
    dsize: object,
    center: object,
    maxRadius: object,
    flags: object,
    dst: object,
    antialias: object,
    alpha: object,
    nodata: object,
    min_valid: object,
    linear_light: object,
    rules: Rules,
) -> Array: ...
def linear_polar(
    src: object, center: object, maxRadius: object, flags: object, dst: object, rules: Rules
) -> Array: ...
def log_polar(
    src: object, center: object, M: object, flags: object, dst: object, rules: Rules
) -> Array: ...
def convert_maps(
    map1: object,
    map2: object,
    dstmap1type: object,
    dstmap1: object,
    dstmap2: object,
    nninterpolation: object,
    rules: Rules,
) -> tuple[Array, Any]: ...
def check_hint(rules: Rules, hint: object) -> int: ...
def read_options(
    alpha: object, nodata: object, min_valid: object, linear_light: object
) -> tuple[object, ...] | None: ...
def plan_by_matrix(
    rules: Rules,
    shape: Shape,
    dtype: DType,
    rows: int,
    M: object,
    dsize: object,
    flags: object,
    borderMode: object,
    borderValue: object,
    antialias: object,
    options: object,
    covers_result: bool = False,
) -> WarpPlan: ...
def plan_by_maps(
    rules: Rules,
    shape: Shape,
    dtype: DType,
    map_shape: Shape,
    map_dtype: DType,
    interpolation: object,
    borderMode: object,
    borderValue: object,
    options: object,
    antialias: object = False,
) -> WarpPlan: ...
def warp_affine(
    src: object,
    M: object,
    dsize: object,
    dst: object,
    flags: object,
    borderMode: object,
    borderValue: object,
    hint: object,
    antialias: object,
    alpha: object,
    nodata: object,
    min_valid: object,
    linear_light: object,
    rules: Rules,
) -> Array: ...
def warp_perspective(
    src: object,
    M: object,
    dsize: object,
    dst: object,
    flags: object,
    borderMode: object,
    borderValue: object,
    hint: object,
    antialias: object,
    alpha: object,
    nodata: object,
    min_valid: object,
    linear_light: object,
    rules: Rules,
) -> Array: ...
def warp_by_maps(
    src: object,
    map1: object,
    map2: object,
    interpolation: object,
    dst: object,
    borderMode: object,
    borderValue: object,
    hint: object,
    antialias: object,
    alpha: object,
    nodata: object,
    min_valid: object,
    linear_light: object,
    rules: Rules,
) -> Array: ...
def check_filter(mode: int | Filter) -> None: ...
