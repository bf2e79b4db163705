"""Defines the calls that are timed beside OpenCV.

In the benchmark, a job is a function that takes a source image and returns a Workload.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

import cvgeom

from .timing import Cell, Comparison, against_opencv

FULL_HD = (1920, 1080)
MODES = {"nearest": 0, "linear": 1, "cubic": 2, "area": 3, "Lanczos": 4}
TAPS = {"nearest": 1, "linear": 2, "cubic": 4, "Lanczos": 8}
# This share of a warp's pixels may differ from OpenCV's, since a position can round the other way.
WARP_OUTLIERS = 0.01


class Workload(NamedTuple):
    """Holds a call that takes cvgeom or cv2, the bytes it reads, and its share of outliers."""

    call: Callable[[ModuleType], Any]
    read_bytes: float
    outliers: float = 0.0


Job = Callable[[np.ndarray], Workload]


def for_each_side(make: Callable[[], Any]) -> Callable[[ModuleType], Any]:
    """Gives each module its own state, so that all sides meet the same inputs in the same order."""
    return cache(lambda _: make())


@lru_cache(8)
def noise(size: tuple[int, int], pixels: str) -> np.ndarray:
    """Returns an image of noise. `pixels` is a dtype and a channel count, such as "uint8 x3"."""
    dtype, channels = pixels.split(" x")
    shape = size[::-1] if channels == "1" else (*size[::-1], int(channels))
    rng = np.random.default_rng(0)
    if dtype.startswith("float"):
        return rng.random(shape, dtype)
    return rng.integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True)


def cells(
    jobs: dict[str, Job],
    pixel_types: list[str],
    size: tuple[int, int] = FULL_HD,
    *,
    crop: bool = False,
    v4: bool = False,
) -> list[Cell]:
    """Returns a cell for each job and pixel type. With `crop`, the source is a strided view."""

    def prepare(job: Job, pixels: str) -> Comparison:
        source = noise((size[0] + 101, size[1] + 20) if crop else size, pixels)
        workload = job(source[9 : 9 + size[1], 33 : 33 + size[0]] if crop else source)
        return against_opencv(workload.call, int(workload.read_bytes), workload.outliers, v4=v4)

    return [
        Cell(name, pixels, lambda job=job, pixels=pixels: prepare(job, pixels))
        for name, job in jobs.items()
        for pixels in pixel_types
    ]


def size_of(image: np.ndarray) -> tuple[int, int]:
    return image.shape[1], image.shape[0]


def resize(size: tuple[int, int], mode: str) -> Job:
    def job(image: np.ndarray) -> Workload:
        flag, rows_read = MODES[mode], min(1, TAPS.get(mode, len(image)) * size[1] / len(image))
        return Workload(
            lambda cv: cv.resize(image, size, interpolation=flag), image.nbytes * rows_read
        )

    return job


def _bytes_under(image: np.ndarray, matrix: np.ndarray, size: tuple[int, int]) -> float:
    """Returns how many bytes of the source land in a result of this size."""
    matrix = np.vstack([matrix, [0, 0, 1]])[:3]
    flags = cvgeom.INTER_NEAREST | cvgeom.WARP_INVERSE_MAP
    seen = cvgeom.warpPerspective(
        np.ones(size[::-1], np.uint8), matrix, size_of(image), flags=flags
    )
    return image.nbytes * float(seen.mean())


def rotation(
    mode: str,
    border: str = "CONSTANT",
    degrees: float = 30,
    scale: float = 1,
    size: tuple[int, int] | None = None,
) -> Job:
    """Returns a job that rotates about the centre. At 0 degrees it shifts by (3.3, 1.7) pixels."""

    def job(image: np.ndarray) -> Workload:
        dsize, centre = size or size_of(image), np.array(size_of(image)) / 2
        matrix = cvgeom.getRotationMatrix2D(centre, degrees, scale)
        matrix[:, 2] += np.array(dsize) / 2 - centre + (0 if degrees else (3.3, 1.7))
        flags, edge = MODES[mode], getattr(cvgeom, f"BORDER_{border}")
        dst = (
            np.zeros(dsize[::-1] + image.shape[2:], image.dtype)
            if border == "TRANSPARENT"
            else None
        )

        def call(cv: ModuleType) -> np.ndarray:
            return cv.warpAffine(image, matrix, dsize, dst, flags, edge)

        if dst is not None:  # The check needs each side's result to start from the same backdrop.
            return Workload(lambda cv: dst.fill(0) or call(cv).copy(), image.nbytes, WARP_OUTLIERS)
        return Workload(call, _bytes_under(image, matrix, dsize), WARP_OUTLIERS)

    return job


def warp(matrix: np.ndarray, size: tuple[int, int], mode: str, **options: object) -> Job:
    function, flags = "warpAffine" if len(matrix) == 2 else "warpPerspective", MODES[mode]

    def job(image: np.ndarray) -> Workload:
        def call(cv: ModuleType) -> np.ndarray:
            return getattr(cv, function)(image, matrix, size, flags=flags, **options)

        return Workload(call, _bytes_under(image, matrix, size), WARP_OUTLIERS)

    return job


def perspective(image: np.ndarray) -> Workload:
    size = size_of(image)
    corners = np.float32([(0, 0), (1, 0), (1, 1), (0, 1)]) * np.float32(size)
    moved = np.float32([(0.08, 0.05), (0.95, -0.03), (1.02, 0.96), (-0.02, 0.9)]) * np.float32(size)
    return warp(cvgeom.getPerspectiveTransform(corners, moved), size, "linear")(image)


def camera(size: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    """Returns a camera matrix and distortion coefficients for an image of this size."""
    focal, width, height = 0.7 * size[0], *size
    matrix = np.array([[focal, 0, width / 2], [0, focal, height / 2], [0, 0, 1]])
    return matrix, np.array([-0.2, 0.08, 0.001, -0.002, 0.01])


def lens_remap(mode: str, form: str = "CV_32FC1") -> Job:
    def job(image: np.ndarray) -> Workload:
        from cv2 import initUndistortRectifyMap

        matrix, distortion = camera(size_of(image))
        maps = initUndistortRectifyMap(
            matrix, distortion, None, matrix, size_of(image), getattr(cvgeom, form)
        )
        read, flag = (
            image.nbytes + sum(part.nbytes for part in maps if part is not None),
            MODES[mode],
        )
        return Workload(lambda cv: cv.remap(image, maps[0], maps[1], flag), read, WARP_OUTLIERS)

    return job


def random_crops(image: np.ndarray) -> Workload:
    """Resizes crops whose sizes repeat too seldom for a plan to be cached, as in augmentation."""
    crops = [image[: 256 - 2 * i, : 150 + i] for i in range(64)]
    read = sum(crop.nbytes for crop in crops)
    return Workload(lambda cv: [cv.resize(crop, (224, 224)) for crop in crops], read)


def by_name(function: str, *arguments: object, outliers: float = 0.0) -> Job:
    """Returns a job that calls the named function with the image and these arguments."""

    def job(image: np.ndarray) -> Workload:
        return Workload(lambda cv: getattr(cv, function)(image, *arguments), image.nbytes, outliers)

    return job


def patch(image: np.ndarray) -> Workload:
    size, centre = (1280, 720), (960.3, 540.6)
    return Workload(lambda cv: cv.getRectSubPix(image, size, centre), image.nbytes * 4 / 9)


def undistort(image: np.ndarray) -> Workload:
    return by_name("undistort", *camera(size_of(image)), outliers=WARP_OUTLIERS)(image)


def lens_maps(form: str) -> Job:
    def job(image: np.ndarray) -> Workload:
        (matrix, distortion), size = camera(size_of(image)), size_of(image)

        def call(cv: ModuleType) -> Any:
            return cv.initUndistortRectifyMap(
                matrix, distortion, None, matrix, size, getattr(cv, form)
            )

        return Workload(call, 0, 0.001)

    return job


def colour_transform(image: np.ndarray) -> Workload:
    channels = image.size // len(image) // image.shape[1]
    matrix = np.random.default_rng(0).uniform(0, 1 / channels, (channels, channels + 1))
    return by_name("transform", matrix)(image)
