from ..._core.types import Array
from ..._warps.positions.base import Positions

class Camera:
    def __init__(
        self,
        matrix: list[float],
        k: list[float],
        tilt: list[float] | None,
        untilt: list[float] | None,
    ) -> None: ...
    def undistorted(self, points: Array, view: list[float], rounds: int) -> Array: ...

class Rays(Positions): ...

class PinholeRays(Rays):
    def __init__(self, camera: Camera, matrix: list[float]) -> None: ...

class Mapper:
    def __init__(self, rays: Rays) -> None: ...
    def write(self, first: Array, second: Array | None) -> None: ...
