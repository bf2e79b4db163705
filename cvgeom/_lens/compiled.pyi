from typing import Any

from .._core.types import Array
from .._core.versions import Rules

def pinhole_maps(
    cameraMatrix: object,
    distCoeffs: object,
    R: object,
    newCameraMatrix: object,
    size: object,
    m1type: object,
    map1: object,
    map2: object,
) -> tuple[Array, Any]: ...
def undistorted(
    src: object,
    cameraMatrix: object,
    distCoeffs: object,
    dst: object,
    newCameraMatrix: object,
    interpolation: object,
    borderMode: object,
    borderValue: object,
    antialias: object,
    alpha: object,
    nodata: object,
    min_valid: object,
    linear_light: object,
    rules: Rules,
) -> Array: ...
def undistorted_points(
    src: object,
    cameraMatrix: object,
    distCoeffs: object,
    dst: object,
    R: object,
    P: object,
    criteria: object,
    rules: Rules,
) -> Array: ...
def optimal_camera(
    cameraMatrix: object,
    distCoeffs: object,
    imageSize: object,
    alpha: object,
    newImgSize: object,
    centerPrincipalPoint: object,
    rules: Rules,
) -> tuple[Array, tuple[int, int, int, int]]: ...
def default_camera(
    cameraMatrix: object, imgsize: object, centerPrincipalPoint: object
) -> Array: ...
def fisheye_maps(
    K: object,
    D: object,
    R: object,
    P: object,
    size: object,
    m1type: object,
    map1: object,
    map2: object,
) -> tuple[Array, Any]: ...
def undistorted_image(
    distorted: object,
    K: object,
    D: object,
    undistorted: object,
    Knew: object,
    new_size: object,
    interpolation: object,
    borderMode: object,
    borderValue: object,
    antialias: object,
    alpha: object,
    nodata: object,
    min_valid: object,
    linear_light: object,
    rules: Rules,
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
