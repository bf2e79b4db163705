"""The group `everyday` times the calls of training, inference, tracking and OCR programs.

Each cell is chosen for what a real program does, and is named for that use.
"""

from itertools import cycle
from types import ModuleType

import numpy as np

import cvgeom

from . import jobs
from .jobs import (
    MODES,
    WARP_OUTLIERS,
    Job,
    Workload,
    by_name,
    cells,
    resize,
    rotation,
    size_of,
    warp,
)
from .timing import Cell

VGA, PHOTO, HD, PAGE = (640, 480), (500, 375), (1280, 720), (850, 1100)
COLOUR, GREY = "uint8 x3", "uint8 x1"


def _crops(size: tuple[int, int], mode: str, least: int, most: int) -> Job:
    """Returns a job that resizes 16 crops a call. Their sizes repeat only after thousands more."""

    def job(image: np.ndarray) -> Workload:
        rng, (width, height) = np.random.default_rng(0), size_of(image)
        sides = rng.integers(least, (min(most, width), min(most, height)), (256, 16, 2))
        corners = rng.integers(0, (width, height) - sides + 1)
        batches = [
            [image[y : y + h, x : x + w] for x, y, w, h in boxes]
            for boxes in np.concatenate([corners, sides], axis=2).tolist()
        ]
        batches_for = jobs.for_each_side(lambda: cycle(batches))

        def call(cv: ModuleType) -> list[np.ndarray]:
            return [
                cv.resize(crop, size, interpolation=MODES[mode]) for crop in next(batches_for(cv))
            ]

        return Workload(call, sum(crop.nbytes for crop in batches[0]))

    return job


def _reversed_channels(image: np.ndarray) -> Workload:
    return resize((224, 224), "linear")(image[..., ::-1])


def _zoom(scale: float, x: float, y: float, size: tuple[int, int], **options: object) -> Job:
    return warp(np.float64([[scale, 0, x], [0, scale, y]]), size, "linear", **options)


def _rectified(
    corners: list[tuple[int, int]], size: tuple[int, int], mode: str, **more: object
) -> Job:
    """Returns a job that warps the quadrilateral with these corners to an upright rectangle."""
    upright = np.float32([(0, 0), (1, 0), (1, 1), (0, 1)]) * np.float32(size)
    return warp(cvgeom.getPerspectiveTransform(np.float32(corners), upright), size, mode, **more)


def _elastic(mode: str) -> Job:
    """Returns a job that remaps by smooth random offsets, as elastic augmentation does."""

    def job(image: np.ndarray) -> Workload:
        knots = np.random.default_rng(0).uniform(-8, 8, (12, 12, 2)).astype(np.float32)
        offsets = cvgeom.resize(knots, size_of(image), interpolation=cvgeom.INTER_CUBIC)
        y, x = np.indices(image.shape[:2], np.float32)
        maps = x + offsets[..., 0], y + offsets[..., 1]
        flag, border = MODES[mode], cvgeom.BORDER_REFLECT_101
        read = image.nbytes + offsets.nbytes
        return Workload(
            lambda cv: cv.remap(image, *maps, flag, borderMode=border), read, WARP_OUTLIERS
        )

    return job


def _letterbox_border(image: np.ndarray) -> Workload:
    return by_name("copyMakeBorder", 95, 95, 20, 20, cvgeom.BORDER_CONSTANT, None, (114,) * 3)(
        image
    )


_PAGE_CORNERS = [(310, 60), (980, 95), (1040, 690), (250, 660)]
_WORD_CORNERS = [(400, 300), (720, 318), (717, 366), (398, 346)]

# Each entry holds a cell's name, its source's size and pixel type, and the job.
_CALLS: list[tuple[str, tuple[int, int], str, Job]] = [
    ("a photo to a classifier", PHOTO, COLOUR, resize((224, 224), "linear")),
    ("a photo to a classifier, cubic", PHOTO, COLOUR, resize((341, 256), "cubic")),
    ("a webcam frame to a detector", VGA, COLOUR, resize((416, 416), "linear")),
    ("a 720p frame to a face detector", HD, COLOUR, resize((300, 300), "linear")),
    ("letterbox scaling of 720p", HD, COLOUR, resize((416, 234), "linear")),
    ("letterbox scaling of 1080p", jobs.FULL_HD, COLOUR, resize((640, 360), "linear")),
    ("letterbox scaling of a photo", PHOTO, COLOUR, resize((640, 480), "linear")),
    ("image[..., ::-1] to a classifier", VGA, COLOUR, _reversed_channels),
    ("a line of text to a recogniser", (420, 45), GREY, resize((299, 32), "linear")),
    ("a line of text enlarged, cubic", (300, 24), GREY, resize((600, 48), "cubic")),
    ("a thumbnail by area", VGA, COLOUR, resize((150, 112), "area")),
    ("a game's frame by area", (160, 210), GREY, resize((84, 84), "area")),
    ("labels to a segmenter", VGA, GREY, resize((512, 512), "nearest")),
    ("labels to a segmenter", VGA, "int32 x1", resize((512, 512), "nearest")),
    ("image / 255 to a classifier", PHOTO, "float64 x3", resize((224, 224), "linear")),
    ("image / 255 enlarged, cubic", (256, 256), "float64 x1", resize((384, 384), "cubic")),
    ("a heat map enlarged by 8", (64, 48), "float32 x1", resize((512, 384), "linear")),
    ("a 28x28 mask to its box", (28, 28), "float32 x1", resize((137, 211), "linear")),
    ("32 masks to the frame", (80, 80), "float32 x32", resize((320, 320), "linear")),
    ("a frame shrunk 4 times", HD, "float32 x3", resize((320, 192), "linear")),
    ("a depth map shrunk 3 times", VGA, "uint16 x1", resize((224, 168), "linear")),
    ("tracked boxes to thumbnails", VGA, COLOUR, _crops((32, 32), "linear", 16, 80)),
    ("random crops", PHOTO, COLOUR, _crops((224, 224), "linear", 120, 500)),
    ("random crops, cubic", PHOTO, COLOUR, _crops((224, 224), "cubic", 120, 500)),
    ("random crops", PHOTO, "float32 x3", _crops((224, 224), "linear", 120, 500)),
    ("a shift by whole pixels", VGA, COLOUR, _zoom(1, 17, -9, VGA)),
    ("a stabilising shift", VGA, GREY, _zoom(1, 3.4, -1.7, VGA)),
    (
        "a mosaic's scale and shift",
        (1280, 1080),
        COLOUR,
        _zoom(0.83, -190.5, -260.2, (640, 640), borderValue=(114,) * 3),
    ),
    ("a person's box to a pose model", VGA, COLOUR, _zoom(0.71, -130.4, -40.8, (192, 256))),
    ("face alignment", VGA, COLOUR, rotation("linear", degrees=12, scale=0.7, size=(112, 112))),
    ("an augmenting turn, mirrored", PHOTO, COLOUR, rotation("linear", "REFLECT_101", 20, 1.05)),
    ("a mask's turn", PHOTO, GREY, rotation("nearest", degrees=20, scale=1.05)),
    ("a turn of image / 255", (256, 256), "float64 x3", rotation("linear", degrees=20)),
    ("a turn of 8 bands", (256, 256), "float32 x8", rotation("linear", degrees=20)),
    ("deskewing a page", PAGE, GREY, rotation("cubic", "REPLICATE", 2.5)),
    ("flattening a page", HD, COLOUR, _rectified(_PAGE_CORNERS, (600, 800), "linear")),
    (
        "a text box by cubic perspective",
        HD,
        COLOUR,
        _rectified(_WORD_CORNERS, (320, 48), "cubic", borderMode=cvgeom.BORDER_REPLICATE),
    ),
    ("elastic remap", (512, 512), COLOUR, _elastic("linear")),
    ("elastic remap of a mask", (512, 512), GREY, _elastic("nearest")),
    ("rectifying with fixed-point maps", (752, 480), GREY, jobs.lens_remap("linear", "CV_16SC2")),
    ("a horizontal flip", (600, 450), COLOUR, by_name("flip", 1)),
    ("a letterbox's border", (600, 450), COLOUR, _letterbox_border),
    ("a phone's quarter turn", VGA, COLOUR, by_name("rotate", cvgeom.ROTATE_90_CLOCKWISE)),
    ("a tracker's pyramid", VGA, GREY, by_name("pyrDown")),
]


def everyday() -> list[Cell]:
    return [
        cell for name, size, pixels, job in _CALLS for cell in cells({name: job}, [pixels], size)
    ]
