from typing import final

from typing_extensions import disjoint_base

from .._core.reading.options import WeightingOptions
from .._core.types import DType

@disjoint_base
class RowConverter:
    @property
    def dtype(self) -> DType: ...
    @property
    def channels(self) -> int: ...

@final
class Weighting(RowConverter):
    def __init__(self, dtype: DType, channels: int, options: WeightingOptions) -> None: ...
