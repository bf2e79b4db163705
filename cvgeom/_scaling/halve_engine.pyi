from ._bands import Engine
from ._plans import Axis

class Halver(Engine):
    def __init__(self, x: Axis, y: Axis, pixel_bytes: int) -> None: ...
