from ._positions import Positions
from ._types import Array

class Camera:
    def __init__(
        self,
        matrix: list[float],
        k: list[float],
        tilt: list[float] | None,
        untilt: list[float] | None,
    ) -> None: ...
    def undistort(
        self, points: Array, view: list[float], rounds: int, enough: float | None
    ) -> None: ...

class Rays(Positions):
    def __init__(self, camera: Camera, matrix: list[float]) -> None: ...

class Mapper:
    def __init__(self, rays: Rays) -> None: ...
    def fill(self, first: Array, second: Array | None) -> None: ...
