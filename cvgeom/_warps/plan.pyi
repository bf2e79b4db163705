from collections.abc import Callable
from typing import Any

from .._core.reading.filters import Filter
from .._core.types import Array, DType, Shape
from .._core.versions import Rules
from .positions.base import Positions
from .sampling.choice import Sampling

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
