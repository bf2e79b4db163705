from enum import IntEnum

from .._core.bands import Engine
from .._kernels import Interpolator
from .positions import Positions

Backdrop = IntEnum("Backdrop", "OVERWRITTEN BLENDED CUT_OUT")

class Warper(Engine):
    def __init__(
        self,
        positions: Positions,
        interpolator: Interpolator,
        border: int,
        backdrop: Backdrop,
        colour: bytes,
        width: int,
        height: int,
    ) -> None: ...
