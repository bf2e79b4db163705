from .._core.types import Array

class Axis:
    low: int
    high: int
    def reaches(self) -> Array: ...
