from ._positions import Positions
from ._types import Array

def natural_log(x: float) -> float: ...

class Polar(Positions):
    def __init__(
        self, centre: tuple[float, float], step: float, is_log: bool, angles: int, wide: bool
    ) -> None: ...

class Spokes(Polar):
    def note_radii(self, room: Array) -> None: ...

class Rings(Polar):
    def below(self, margin: int) -> Rings: ...
