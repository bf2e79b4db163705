from typing import Any

from .._core.compiled import Engine
from .._core.types import Array, DType, Shape
from .._core.versions import Rules

class Axis:
    low: int
    high: int
    def reaches(self) -> Array: ...

X: int
Y: int

class ResizePlan:
    shape: Shape
    dtype: DType
    interpolates: bool
    takes_pieces: bool
    def axis(self, which: int, start: int, stop: int) -> Axis: ...
    def engine(self, x: Axis, y: Axis) -> Any: ...
    def run(
        self, engine: Engine, src: Array, out: Array, left: int, top: int, threaded: bool
    ) -> None: ...

def read_resize(rules: Rules, shape: Shape, dtype: DType, *options: object) -> ResizePlan: ...
def resized(
    src: object,
    dsize: object,
    dst: object,
    fx: object,
    fy: object,
    interpolation: object,
    antialias: object,
    align: object,
    alpha: object,
    nodata: object,
    min_valid: object,
    linear_light: object,
    rules: Rules,
) -> Array: ...
def cut_patch(
    image: object, patchSize: object, center: object, patch: object, patchType: object, rules: Rules
) -> Array: ...
def level_down(
    src: object, dst: object, dstsize: object, borderType: object, rules: Rules
) -> Array: ...
def level_up(
    src: object, dst: object, dstsize: object, borderType: object, rules: Rules
) -> Array: ...
