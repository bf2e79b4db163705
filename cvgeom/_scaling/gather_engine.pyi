from ._bands import Engine
from ._plans import Axis

class Picker(Engine):
    def __init__(self, x: Axis, y: Axis, pixel_bytes: int) -> None: ...

class Blender(Engine):
    def __init__(self, x: Axis, y: Axis, channels: int, exact: bool) -> None: ...
