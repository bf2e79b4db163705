from .._core.bands import Engine
from .._core.types import Array

def border_indices(start: int, stop: int, size: int, border: int) -> Array: ...

class Mirror(Engine):
    def __init__(self, pixel_bytes: int) -> None: ...

class Transposer(Engine):
    def __init__(self, pixel_bytes: int) -> None: ...

class Padder(Engine):
    def __init__(
        self, width: int, left: int, top: int, right: int, border: int, colour: bytes
    ) -> None: ...
