from enum import IntEnum

from .._core.types import Array

Placement = IntEnum(
    "Placement",
    "CENTERS CORNERS ORIGIN SHIFTED CENTERS_IN_FLOAT32 CENTERS_BY_INVERSE AREA_ENLARGED",
)
Pick = IntEnum("Pick", "TIES_DOWN TIES_UP FLOORED RUNNING_SUM SIXTEEN_BITS")
Storage = IntEnum("Storage", "WHOLE SINGLE DOUBLE")

class Line:
    size: int
    outputs: int
    scale: float
    def __init__(self, size: int, outputs: int, factor: float = 0, shift: float = 0) -> None: ...

class Axis:
    low: int
    high: int
    nbytes: int
    def reaches(self) -> Array: ...

def plan_nearest(line: Line, start: int, stop: int, pick: Pick, placement: Placement) -> Axis: ...
def plan_blend(
    line: Line, start: int, stop: int, placement: Placement, exact: bool, across: bool
) -> Axis: ...

class Weigher:
    most: int
    def __init__(
        self, line: Line, shape: int, parameter: float, placement: Placement, antialias: bool
    ) -> None: ...
    def plan(self, start: int, stop: int, storage: Storage) -> Axis: ...
