from enum import IntEnum

from ._core.types import DType

Ties = IntEnum("Ties", "TO_EVEN UP DOWN")

class Interpolator:
    taps: int
    def __init__(
        self, shape: int, parameter: float, stepped: bool, ties: Ties, dtype: DType, channels: int
    ) -> None: ...
