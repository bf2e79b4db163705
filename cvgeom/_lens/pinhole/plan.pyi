from ..._core.types import Array
from ..._core.versions import Rules
from .engine import Camera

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
