from collections.abc import Iterable
from typing import final

from .._core.compiled import Plan
from .._core.types import Array, DType, Shape
from .._core.versions import Rules

X: int
Y: int

@final
class Axis:
    @property
    def low(self) -> int: ...
    @property
    def high(self) -> int: ...
    def reaches(self) -> Array: ...

@final
class ResizePlan(Plan):
    @property
    def shape(self) -> Shape: ...
    @property
    def interpolates(self) -> bool: ...
    @property
    def votes_together(self) -> bool: ...
    @property
    def doubts(self) -> tuple[str, ...]: ...
    @property
    def takes_pieces(self) -> bool: ...
    def by_planes(self) -> list[Plan]: ...
    def axis(self, which: int, start: int, stop: int) -> Axis: ...
    def fill_from_pieces(
        self,
        pieces: Iterable[tuple[Array, tuple[int, int]]],
        dst: Array,
        dst_corner: tuple[int, int],
    ) -> None: ...

def resized(
    src: object,
    dsize: object,
    dst: object,
    fx: object,
    fy: object,
    interpolation: object,
    antialias: object,
    align: object,
    round_up: object,
    alpha: object,
    nodata: object,
    min_valid: object,
    linear_light: object,
    rules: Rules,
) -> Array: ...
def read_resize(
    rules: Rules,
    shape: Shape,
    dtype: DType,
    dsize: object,
    fx: object,
    fy: object,
    interpolation: object,
    antialias: object,
    align: object,
    options: object = None,
    round_up: object = False,
) -> ResizePlan: ...
def read_box_resize(
    rules: Rules,
    shape: Shape,
    dtype: DType,
    left: float,
    top: float,
    width: float,
    height: float,
    dsize: object,
    interpolation: object,
    antialias: object,
    options: object,
) -> ResizePlan: ...
def cut_patch(
    image: object, patchSize: object, center: object, patch: object, patchType: object, rules: Rules
) -> Array: ...
def pyr_down(
    src: object, dst: object, dstsize: object, borderType: object, rules: Rules
) -> Array: ...
def pyr_up(
    src: object, dst: object, dstsize: object, borderType: object, rules: Rules
) -> Array: ...
