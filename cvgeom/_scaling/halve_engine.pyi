from .._core.bands import Engine
from .taps import Axis

class Halver(Engine):
    def __init__(self, x: Axis, y: Axis, pixel_bytes: int) -> None: ...
