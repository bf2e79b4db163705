from .._core.types import DType

class Weighting:
    dtype: DType
    channels: int
    def __init__(
        self,
        dtype: DType,
        channels: int,
        alpha: bool = False,
        nodata: float | None = None,
        min_valid: float = 0.5,
        linear_light: bool = False,
    ) -> None: ...

def reals_of(dtype: DType) -> DType: ...
