"""Draws a random call of any function that OpenCV has too."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import cvgeom

from ..jobs import camera
from .sources import MOST_BYTES, SIZES, Rng, Size, Source, between, draw_size, draw_source, pick

WARP_FILTERS = {"NEAREST": 25, "LINEAR": 50, "CUBIC": 17, "LANCZOS4": 8}
RESIZE_FILTERS = WARP_FILTERS | {"AREA": 25, "LINEAR_EXACT": 5, "NEAREST_EXACT": 5}
PADDINGS = {"CONSTANT": 45, "REPLICATE": 20, "REFLECT_101": 15, "REFLECT": 10, "WRAP": 5}
BORDERS = PADDINGS | {"TRANSPARENT": 5}
FORMS = {"CV_32FC1": 6, "CV_32FC2": 2, "CV_16SC2": 2}
FISHEYE = np.array([-0.03, 0.02, -0.004, 0.001])


class Drawn(NamedTuple):
    """A call's arguments. Its kind is its function and its variant, which is often a filter."""

    arguments: tuple[Any, ...]
    variant: str = ""
    details: str = ""
    source: Source | None = None


class Code(str):
    """The name of a type code, which each OpenCV numbers in its own way."""


def _flag(prefix: str, name: str) -> int:
    return int(getattr(cvgeom, f"{prefix}_{name}"))


def _image(rng: Rng) -> tuple[Source, np.ndarray]:
    source = draw_source(rng)
    return source, source.make(rng)


def _result_size(rng: Rng, source: Source) -> Size:
    """Draws the source's size times a round factor or any other, or an unrelated size."""
    factor = pick(rng, {0.5: 10, 2: 5, 1 / 3: 4, 0.25: 4, between(rng, 0.1, 3): 50, 0: 25})
    size = tuple(max(round(side * factor), 1) for side in source.size)
    size = size if factor else draw_size(rng, pick(rng, SIZES))
    return size if source.bytes_at(size) <= MOST_BYTES else _result_size(rng, source)


def _view(rng: Rng, source: Source) -> tuple[np.ndarray, Size, str]:
    """Draws an affine matrix as programs build them, with the result's size and a description."""
    size = source.size if rng.random() < 0.6 else _result_size(rng, source)
    motion = pick(rng, {"turn": 40, "slight turn": 20, "quarter turn": 8, "zoom": 16, "shift": 16})
    angles = {"turn": rng.uniform(-180, 180), "slight turn": rng.uniform(-6, 6)}
    angles["quarter turn"] = 90 * rng.integers(1, 4)
    scale = 1.0
    if motion not in ("shift", "quarter turn"):
        scale = np.sqrt(np.prod(size) / np.prod(source.size)) * between(rng, 0.75, 1.4)
    centre = np.array(source.size) / 2
    matrix = cvgeom.getRotationMatrix2D(centre, angles.get(motion, 0), scale)
    matrix[:, 2] += np.array(size) / 2 - centre
    if motion != "quarter turn":
        matrix[:, 2] += (rng.uniform(-0.1, 0.1, 2) * size).round(pick(rng, {0: 1, 3: 2}))
    return matrix, size, f"{motion} to {size[0]}x{size[1]}"


def _sampling(rng: Rng) -> tuple[int, int, str, str]:
    mode, border = pick(rng, WARP_FILTERS), pick(rng, BORDERS)
    return _flag("INTER", mode), _flag("BORDER", border), mode, border


def _canvas(image: np.ndarray, size: Size, border: str) -> np.ndarray | None:
    """Returns the `dst` that BORDER_TRANSPARENT needs, since OpenCV's would be leftover memory."""
    return np.ones(size[::-1] + image.shape[2:], image.dtype) if border == "TRANSPARENT" else None


def _resize(rng: Rng) -> Drawn:
    source, image = _image(rng)
    size, mode = _result_size(rng, source), pick(rng, RESIZE_FILTERS)
    arguments = image, size, None, 0, 0, _flag("INTER", mode)
    return Drawn(arguments, mode, f"to {size[0]}x{size[1]}", source)


def _warp(rng: Rng, tilt: float = 0) -> Drawn:
    source, image = _image(rng)
    (matrix, size, motion), (flag, edge, mode, border) = _view(rng, source), _sampling(rng)
    if tilt:
        matrix = np.vstack([matrix, [*rng.uniform(-tilt, tilt, 2) / source.size, 1]])
    arguments = image, matrix, size, _canvas(image, size, border), flag, edge
    return Drawn(arguments, mode, f"{motion}, {border}", source)


def _maps(rng: Rng, matrix: np.ndarray, size: Size, form: str) -> tuple[np.ndarray, Any]:
    """Returns the maps of a matrix, with a ripple."""
    y, x = np.indices(size[::-1], np.float32)
    x, y = x + np.sin(y / rng.uniform(5, 50)), y + np.cos(x / rng.uniform(5, 50))
    planes = [np.float32(a * x + b * y + c) for a, b, c in cvgeom.invertAffineTransform(matrix)]
    return cvgeom.convertMaps(*planes, getattr(cvgeom, form))


def _remap(rng: Rng) -> Drawn:
    source, image = _image(rng)
    (matrix, size, motion), (flag, edge, mode, border) = _view(rng, source), _sampling(rng)
    form = pick(rng, FORMS)
    arguments = image, *_maps(rng, matrix, size, form), flag, _canvas(image, size, border), edge
    return Drawn(arguments, mode, f"{motion}, {form}, {border}", source)


def _convert_maps(rng: Rng) -> Drawn:
    size, before = draw_size(rng, pick(rng, SIZES)), pick(rng, FORMS)
    after = pick(rng, {form: 1 for form in FORMS if form != before})
    arguments = *_maps(rng, np.eye(2, 3), size, before), Code(after)
    return Drawn(arguments, after, f"{size[0]}x{size[1]} from {before}")


def _polar(rng: Rng) -> Drawn:
    (source, image), mode = _image(rng), pick(rng, WARP_FILTERS)
    size, (is_log, is_inverse) = _result_size(rng, source), (rng.random(2) < 0.3).tolist()
    flags = _flag("INTER", mode) | cvgeom.WARP_FILL_OUTLIERS
    flags |= is_log * cvgeom.WARP_POLAR_LOG | is_inverse * cvgeom.WARP_INVERSE_MAP
    width, height = size if is_inverse else source.size
    arguments = image, size, (width / 2, height / 2), max(width, height) / 2 + 1, flags
    details = f"to {size[0]}x{size[1]}" + ", log" * is_log + ", inverse" * is_inverse
    return Drawn(arguments, mode, details, source)


def _of_image(rest: Callable[[Rng, Source], tuple[Any, ...]]) -> Callable[[Rng], Drawn]:
    """Returns what draws an image, and then has `rest` draw the other arguments."""

    def draw(rng: Rng) -> Drawn:
        source, image = _image(rng)
        others = rest(rng, source)
        plain = [str(value) for value in others if isinstance(value, int | tuple)]
        return Drawn((image, *others), "", ", ".join(plain), source)

    return draw


def _margins(rng: Rng, _: Source) -> tuple[int, ...]:
    return *(int(between(rng, 1, 64)) for _ in range(4)), _flag("BORDER", pick(rng, PADDINGS))


def _patch(rng: Rng, source: Source) -> tuple[Any, ...]:
    size = tuple(int(side * between(rng, 0.05, 1)) + 1 for side in source.size)
    return size, tuple((rng.uniform(0.2, 0.8, 2) * source.size).round(2).tolist())


def _colour_matrix(rng: Rng, source: Source) -> tuple[np.ndarray]:
    outputs = pick(rng, {source.channels: 3, 1: 1})
    return (rng.uniform(0, 1 / source.channels, (outputs, source.channels + rng.integers(2))),)


def _fisheye_cameras(_: Rng, source: Source) -> tuple[Any, ...]:
    return camera(source.size)[0], FISHEYE, None, camera(source.size)[0]


def _blob(rng: Rng) -> Drawn:
    source = draw_source(rng, {"uint8": 4, "float32": 1})
    size, (swaps, crops) = _result_size(rng, source), (rng.random(2) < 0.5).tolist()
    arguments = source.make(rng), 1 / 255, size, (104, 117, 123, 128), swaps, crops
    return Drawn(arguments, "", f"to {size[0]}x{size[1]}" + ", cropped" * crops, source)


def _spelled(rng: Rng, matrix: np.ndarray) -> tuple[np.ndarray, str]:
    """Returns a matrix in one of the forms in which programs hold them."""
    form = pick(rng, {"float64": 6, "float32": 3, "np.matrix": 1})
    return (matrix.view(np.matrix) if form == "np.matrix" else matrix.astype(form)), form


def _of_points(matrix: np.ndarray, *rest: object, spread: float = 400) -> Callable[[Rng], Drawn]:
    def draw(rng: Rng) -> Drawn:
        count, dtype = int(between(rng, 1, 200_000)), pick(rng, {"float32": 1, "float64": 1})
        shape = pick(rng, {(count, 1, 2): 3, (1, count, 2): 1})
        points, (given, form) = rng.uniform(0, spread, shape).astype(dtype), _spelled(rng, matrix)
        return Drawn((points, given, *rest), "points", f"{shape} {dtype} by {form}")

    return draw


def _of_lens(lens: np.ndarray, rest: Callable[..., tuple[Any, ...]]) -> Callable[[Rng], Drawn]:
    """Returns what draws a camera, and has rest(rng, matrix, size) draw the other arguments."""

    def draw(rng: Rng) -> Drawn:
        size = draw_size(rng, pick(rng, {"tiny": 1, "odd": 2, "frame": 2}))
        matrix, form = _spelled(rng, camera(size)[0])
        others = rest(rng, matrix, size)
        plain = [str(value) for value in others if isinstance(value, int | tuple | str)]
        return Drawn((matrix, lens, *others), "", ", ".join([*plain, form]))

    return draw


def _of_numbers(draw: Callable[[Rng], tuple[Any, ...]]) -> Callable[[Rng], Drawn]:
    return lambda rng: Drawn(draw(rng))


def _corners(rng: Rng, count: int) -> tuple[np.ndarray, ...]:
    return tuple(rng.uniform(0, 500, (2, count, 2)).astype(np.float32))


def _map_arguments(rng: Rng, matrix: np.ndarray, size: Size) -> tuple[Any, ...]:
    return np.eye(3), matrix, size, Code(pick(rng, {"CV_32FC1": 2, "CV_16SC2": 1}))


CAMERA, LENS = camera((640, 480))
HOMOGRAPHY = np.array([[0.9, 0.1, 5], [-0.1, 1.1, 3], [1e-4, 2e-4, 1]])

# Each entry has a function's name, how often it is drawn, and what draws its arguments.
FUNCTIONS: list[tuple[str, int, Callable[[Rng], Drawn]]] = [
    ("resize", 280, _resize),
    ("warpAffine", 170, _warp),
    ("warpPerspective", 70, lambda rng: _warp(rng, 0.2)),
    ("remap", 110, _remap),
    ("warpPolar", 20, _polar),
    ("convertMaps", 10, _convert_maps),
    ("pyrDown", 25, _of_image(lambda *_: ())),
    ("pyrUp", 20, _of_image(lambda *_: ())),
    ("getRectSubPix", 30, _of_image(_patch)),
    ("flip", 30, _of_image(lambda rng, _: (int(rng.integers(-1, 2)),))),
    ("flipND", 5, _of_image(lambda rng, _: (int(rng.integers(2)),))),
    ("rotate", 30, _of_image(lambda rng, _: (int(rng.integers(3)),))),
    ("transpose", 15, _of_image(lambda *_: ())),
    ("transposeND", 5, _of_image(lambda *_: ([1, 0],))),
    ("copyMakeBorder", 30, _of_image(_margins)),
    ("transform", 15, _of_image(_colour_matrix)),
    ("undistort", 15, _of_image(lambda _, source: camera(source.size))),
    (
        "fisheye.undistortImage",
        5,
        _of_image(_fisheye_cameras),
    ),
    ("dnn.blobFromImage", 25, _blob),
    ("transform", 8, _of_points(HOMOGRAPHY[:2])),
    ("perspectiveTransform", 12, _of_points(HOMOGRAPHY)),
    ("undistortPoints", 8, _of_points(CAMERA, LENS)),
    ("undistortImagePoints", 4, _of_points(CAMERA, LENS)),
    ("fisheye.undistortPoints", 4, _of_points(CAMERA, FISHEYE)),
    ("fisheye.distortPoints", 4, _of_points(CAMERA, FISHEYE, spread=1)),
    ("initUndistortRectifyMap", 8, _of_lens(LENS, _map_arguments)),
    ("fisheye.initUndistortRectifyMap", 4, _of_lens(FISHEYE, _map_arguments)),
    (
        "getOptimalNewCameraMatrix",
        4,
        _of_lens(LENS, lambda rng, _, size: (size, rng.random(), size, rng.random() < 0.3)),
    ),
    (
        "fisheye.estimateNewCameraMatrixForUndistortRectify",
        2,
        _of_lens(FISHEYE, lambda rng, _, size: (size, np.eye(3))),
    ),
    ("getDefaultNewCameraMatrix", 2, _of_numbers(lambda _: (CAMERA, (640, 480), True))),
    ("getRotationMatrix2D", 2, _of_numbers(lambda rng: ((9.5, 7), rng.uniform(0, 360), 1))),
    ("getAffineTransform", 2, _of_numbers(lambda rng: _corners(rng, 3))),
    ("getPerspectiveTransform", 2, _of_numbers(lambda rng: _corners(rng, 4))),
    ("invertAffineTransform", 2, _of_numbers(lambda rng: _spelled(rng, HOMOGRAPHY[:2])[:1])),
    (
        "borderInterpolate",
        2,
        _of_numbers(lambda rng: (int(rng.integers(-9, 99)), 50, int(rng.integers(5)))),
    ),
]


def draw_call(rng: Rng) -> tuple[str, Drawn]:
    """Returns a function's name, and its arguments."""
    name, _, draw = pick(rng, {entry: entry[1] for entry in FUNCTIONS})
    return name, draw(rng)
