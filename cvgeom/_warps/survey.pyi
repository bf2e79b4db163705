from .._core.types import Array
from .._kernels import Interpolator
from .positions.base import Positions

def survey(
    interpolator: Interpolator,
    positions: Positions,
    border: int,
    size: tuple[int, int],
    x_edges: Array,
    y_edges: Array,
    touched: Array,
) -> None: ...
