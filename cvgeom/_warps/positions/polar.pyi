from .base import Positions

def natural_log(x: float) -> float: ...

class Polar(Positions):
    def __init__(
        self, centre: tuple[float, float], step: float, is_log: bool, angles: int, wide: bool
    ) -> None: ...

class Spokes(Polar): ...

class Rings(Polar):
    def __init__(
        self,
        centre: tuple[float, float],
        step: float,
        is_log: bool,
        angles: int,
        wide: bool,
        margin: int,
    ) -> None: ...
