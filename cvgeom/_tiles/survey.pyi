from ._kernels import Interpolator
from ._positions import Positions
from ._types import Array

def survey(
    interpolator: Interpolator,
    positions: Positions,
    border: int,
    size: tuple[int, int],
    x_edges: Array,
    y_edges: Array,
    touched: Array,
) -> None: ...
