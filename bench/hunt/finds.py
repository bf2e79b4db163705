"""The group `finds` keeps a cell of each kind of call that was once slower than OpenCV.

The group `strides` compares widths that are powers of two with their neighbours.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

import cvgeom

from .. import jobs
from ..jobs import WARP_OUTLIERS, Job, Workload, by_name, cells, noise, resize, rotation
from ..peers import opencv_releases
from ..timing import ROUNDS, Cell, Comparison, time_interleaved
from .calls import CAMERA, HOMOGRAPHY, LENS

VGA, HD, TEXTURE = (640, 480), (1280, 720), (2048, 1024)


def _of_view(view: Callable[[np.ndarray], np.ndarray], job: Job) -> Job:
    return lambda image: job(view(image))


def _of_points(function: str, *arguments: object) -> Job:
    return lambda points: by_name(function, *arguments)(points * 400)


def _conversion(before: str, after: str) -> Job:
    def job(pairs: np.ndarray) -> Workload:
        maps = cvgeom.convertMaps(pairs * 500, None, getattr(cvgeom, before))
        return Workload(lambda cv: cv.convertMaps(*maps, getattr(cv, after)), pairs.nbytes)

    return job


def _turned_in_place(degrees: float, scale: float) -> Job:
    def job(image: np.ndarray) -> Workload:
        size = jobs.size_of(image)
        matrix = cvgeom.getRotationMatrix2D(np.array(size) / 2, degrees, scale)
        return jobs.warp(matrix, size, "linear")(image)

    return job


_THUMBNAIL, _TURN = resize((224, 224), "linear"), rotation("linear", degrees=20)
_POLAR = (40, 60), (32, 32), 30, cvgeom.INTER_LINEAR | cvgeom.WARP_FILL_OUTLIERS

# Each entry holds a cell's name, its source's size and pixel type, and the job.
_FINDS: list[tuple[str, tuple[int, int], str, Job]] = [
    ("RGB of RGBA, resized", HD, "uint8 x4", _of_view(lambda a: a[..., :3], _THUMBNAIL)),
    ("mirrored, resized", HD, "uint8 x3", _of_view(np.fliplr, _THUMBNAIL)),
    ("rot90, resized", HD, "uint8 x3", _of_view(np.rot90, _THUMBNAIL)),
    ("every other pixel, resized", HD, "uint8 x1", _of_view(lambda a: a[::2, ::2], _THUMBNAIL)),
    ("3 bands of 13, resized", HD, "uint16 x13", _of_view(lambda a: a[..., 1:4], _THUMBNAIL)),
    ("RGB of RGBA, turned", HD, "uint8 x4", _of_view(lambda a: a[..., :3], _TURN)),
    ("2048 wide, turned by 80 degrees", TEXTURE, "uint8 x1", rotation("linear", degrees=80)),
    ("2048 wide, turned by 80 degrees", TEXTURE, "float32 x1", rotation("linear", degrees=80)),
    ("2048 wide, rotate", TEXTURE, "uint8 x1", by_name("rotate", cvgeom.ROTATE_90_CLOCKWISE)),
    ("32x32, turned", (32, 32), "uint8 x3", _TURN),
    ("40x40, turned", (40, 40), "uint8 x3", _TURN),
    ("four columns, remap", (4, 2000), "uint8 x1", jobs.lens_remap("nearest", "CV_16SC2")),
    ("three columns, turned", (3, 2000), "uint8 x3", rotation("nearest", "REFLECT")),
    ("a turn, cubic, REPLICATE", (380, 340), "float64 x1", rotation("cubic", "REPLICATE")),
    ("four rows, rotate", (2000, 4), "uint8 x1", by_name("rotate", cvgeom.ROTATE_90_CLOCKWISE)),
    ("rows just over a page, nearest", (256, 256), "float64 x1", resize((513, 573), "nearest")),
    ("transpose", (1024, 256), "uint8 x32", by_name("transpose")),
    ("one column, resized", (1, 2000), "float32 x1", resize((1, 700), "linear")),
    ("one column, resized", (1, 2000), "uint8 x3", resize((1, 700), "linear")),
    ("remap", (256, 256), "uint8 x16", jobs.lens_remap("linear")),
    ("remap", (256, 256), "uint8 x32", jobs.lens_remap("linear")),
    ("a turn", VGA, "float64 x1", _TURN),
    ("a turn, Lanczos", (128, 128), "float64 x1", rotation("Lanczos")),
    ("remap, cubic", VGA, "float64 x1", jobs.lens_remap("cubic")),
    ("resize to half", VGA, "float64 x4", resize((320, 240), "linear")),
    ("area to a third", (960, 540), "float64 x1", resize((320, 180), "area")),
    ("a wide REPLICATE border", (200, 200), "uint8 x1", by_name("copyMakeBorder", 5, 5, 60, 60, 1)),
    ("pyrDown", VGA, "float32 x1", by_name("pyrDown")),
    ("pyrDown", VGA, "uint16 x1", by_name("pyrDown")),
    ("pyrUp", VGA, "float32 x1", by_name("pyrUp")),
    ("a quarter turn by a matrix", VGA, "uint8 x3", _turned_in_place(90, 1)),
    ("a half turn and a zoom by a matrix", VGA, "uint8 x3", _turned_in_place(180, 1.3)),
    ("pyrUp", (23, 23), "float32 x1", by_name("pyrUp")),
    ("four columns, pyrUp", (4, 2000), "uint8 x3", by_name("pyrUp")),
    ("pyrUp", VGA, "float32 x3", by_name("pyrUp")),
    ("three columns, zoomed", (3, 2000), "float32 x4", _turned_in_place(0, 1.3)),
    ("three rows, zoomed", (2000, 3), "uint8 x3", _turned_in_place(0, 1.3)),
    ("transform", VGA, "int32 x3", jobs.colour_transform),
    ("transform", VGA, "int16 x3", jobs.colour_transform),
    ("transform", VGA, "int16 x1", jobs.colour_transform),
    ("transform", (64, 64), "float64 x16", jobs.colour_transform),
    ("transform of points", (1, 100_000), "float32 x2", _of_points("transform", HOMOGRAPHY[:2])),
    (
        "perspectiveTransform",
        (1, 100_000),
        "float32 x2",
        _of_points("perspectiveTransform", HOMOGRAPHY),
    ),
    (
        "undistortPoints by np.matrix",
        (1, 4),
        "float32 x2",
        _of_points("undistortPoints", CAMERA.view(np.matrix), LENS),
    ),
    ("convertMaps to CV_16SC2", VGA, "float32 x2", _conversion("CV_32FC1", "CV_16SC2")),
    ("convertMaps from CV_16SC2", VGA, "float32 x2", _conversion("CV_16SC2", "CV_32FC1")),
    (
        "warpPolar, 64x64",
        (64, 64),
        "uint8 x1",
        by_name("warpPolar", *_POLAR, outliers=WARP_OUTLIERS),
    ),
    ("flipND, 10x10", (10, 10), "uint8 x3", by_name("flipND", 1)),
]


def _direct(function: str, *arguments: object) -> Cell:
    """Returns a cell that makes no image. Only the parity tests check its result."""

    def prepare() -> Comparison:
        sides = {name: getattr(cv, function) for name, cv in opencv_releases().items()}
        peers = {name: partial(each, *arguments) for name, each in sides.items()}
        return Comparison(partial(getattr(cvgeom, function), *arguments), peers, moved_bytes=1)

    return Cell(function, "no pixels", prepare)


def finds() -> list[Cell]:
    return [
        *(
            cell
            for name, size, pixels, job in _FINDS
            for cell in cells({name: job}, [pixels], size)
        ),
        _direct("getOptimalNewCameraMatrix", CAMERA, LENS, VGA, 0.5),
        _direct("getDefaultNewCameraMatrix", CAMERA, VGA, True),
        _direct("borderInterpolate", -3, 50, cvgeom.BORDER_REFLECT_101),
    ]


def _lanczos(image: np.ndarray) -> Workload:
    options = {"interpolation": cvgeom.Lanczos(3), "antialias": True}
    return Workload(lambda cv: cv.resize(image, (224, 224), **options), 0)


def strides() -> list[tuple[str, str]]:
    rows = []
    for name, pixels, job in [
        ("antialiased Lanczos", "uint8 x4", _lanczos),
        ("area", "uint8 x4", resize((120, 80), "area")),
        ("a turn by 80 degrees", "uint8 x1", rotation("linear", degrees=80)),
        ("a turn by 80 degrees", "float32 x1", rotation("linear", degrees=80)),
        ("rotate", "uint8 x1", by_name("rotate", cvgeom.ROTATE_90_CLOCKWISE)),
    ]:
        calls = {str(w): partial(job(noise((w, 1200), pixels)).call, cvgeom) for w in (2000, 2048)}
        seconds = time_interleaved(calls, ROUNDS)
        ratio = seconds["2048"] / seconds["2000"]
        rows.append((f"{name} of {pixels}, 2048 wide", f"{ratio:.2f}x the time at 2000 wide"))
    return rows
