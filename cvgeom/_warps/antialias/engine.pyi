from ..._convert.weighting.converter import Weighting
from ..._core.reading.filters import Kernel
from ..._core.types import Array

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
