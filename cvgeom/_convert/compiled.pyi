from typing import final

from typing_extensions import disjoint_base

from .._core.types import DType

@disjoint_base
class RowConverter:
    @property
    def dtype(self) -> DType: ...
    @property
    def channels(self) -> int: ...

@final
class Weighting(RowConverter): ...
