from .._core.bands import Engine
from .taps import Axis

class RowPicker:
    def __init__(self, x: Axis, pixel_bytes: int) -> None: ...

class Picker(Engine):
    def __init__(self, x: Axis, y: Axis, pixel_bytes: int) -> None: ...

class Blender(Engine):
    def __init__(self, x: Axis, y: Axis, channels: int, exact: bool) -> None: ...
