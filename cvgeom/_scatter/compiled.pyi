from enum import IntEnum
from typing import final

from .._core.compiled import Engine, Plan
from .._core.types import Array

class SplatMode(IntEnum):
    BILINEAR = 0
    TIES_TO_EVEN = 1
    TIES_UP = 2
    TIES_DOWN = 3

@final
class SplatPlan(Plan):
    def __init__(
        self, first: Array, second: Array | None, mode: SplatMode, weights: Array
    ) -> None: ...

@final
class Upsampler(Engine):
    def __init__(
        self, kernel: Array, strides: tuple[int, int], padding: tuple[int, int], channels: int
    ) -> None: ...

@final
class Mesh(Engine):
    def __init__(self, xs: Array, ys: Array) -> None: ...

@final
class MapInverter(Engine):
    def __init__(self, mesh: Mesh, ys: Array) -> None: ...

@final
class PointFinder(Engine):
    def __init__(self, mesh: Mesh) -> None: ...
