from enum import IntEnum

from .._core.compiled import Engine
from .._core.types import Array

Share = IntEnum("Share", "AMONG_FOUR TIES_TO_EVEN TIES_UP TIES_DOWN")

class Splatter(Engine):
    def __init__(self, sums: Array, weights: Array, share: Share) -> None: ...
    def add(self, src: Array, first: Array, second: Array | None) -> None: ...

class Upsampler(Engine):
    def __init__(
        self, kernel: Array, strides: tuple[int, int], padding: tuple[int, int], channels: int
    ) -> None: ...
