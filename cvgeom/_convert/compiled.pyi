from .._core.reading.options import WeightingOptions
from .._core.types import DType

class Weighting:
    dtype: DType
    channels: int
    def __init__(self, dtype: DType, channels: int, meaning: WeightingOptions) -> None: ...
