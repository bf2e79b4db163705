from typing import Any, final

from typing_extensions import disjoint_base

from .._core.types import Array
from .._core.versions import Rules
from .._warps.compiled import Positions

@final
class Camera:
    def __init__(
        self,
        matrix: list[float],
        k: list[float],
        tilt: list[float] | None,
        untilt: list[float] | None,
    ) -> None: ...
    def folds_within(self, width: float, height: float) -> bool: ...
    def undistorted(self, points: Array, view: list[float], iterations: int) -> Array: ...

@disjoint_base
class Rays(Positions): ...

@final
class PinholeRays(Rays):
    def __init__(self, camera: Camera, matrix: list[float]) -> None: ...

def write_maps(rays: Rays, first: Array, second: Array | None) -> None: ...
def read_camera(cameraMatrix: object, distCoeffs: object) -> tuple[list[float], Camera]: ...
def undistorted(
    image: Array, cameraMatrix: object, distCoeffs: object, newCameraMatrix: object, dst: object
) -> Array: ...
def undistorted_points(
    src: object,
    cameraMatrix: object,
    distCoeffs: object,
    R: object,
    P: object,
    criteria: object,
    dst: object,
    rules: Rules,
) -> Array: ...
def rays_of(K: object, D: object, R: object, P: object, name: str = "P") -> Rays: ...
def undistorted_image(
    rules: Rules,
    distorted: object,
    K: object,
    D: object,
    undistorted: object,
    Knew: object,
    new_size: object,
) -> Array: ...
def undistorted_fisheye_points(
    rules: Rules,
    distorted: object,
    K: object,
    D: object,
    undistorted: object,
    R: object,
    P: object,
    criteria: object,
) -> Array: ...
def distorted_points(
    rules: Rules, undistorted: object, arguments: tuple[object, ...], options: dict[str, Any]
) -> Array: ...
def framing_camera(
    K: object,
    D: object,
    image_size: object,
    R: object,
    P: object,
    balance: object,
    new_size: object,
    fov_scale: object,
) -> Array: ...
