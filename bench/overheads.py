"""The group `calls` times tiny calls, which are all overhead. Each has new arguments."""

from collections.abc import Callable
from functools import partial

import numpy as np

import cvgeom

from .jobs import WARP_OUTLIERS, noise
from .timing import Cell, Comparison, against_opencv

CALLS = 200  # One timed batch makes this many calls, which is more than any cache of plans holds.

Rng = np.random.Generator
_SQUARE = np.float32([(0, 0), (100, 0), (100, 100), (0, 100)])


def _corners(rng: Rng, count: int) -> np.ndarray:
    return _SQUARE[:count] + rng.uniform(-9, 9, (count, 2)).astype(np.float32)


def _rotation(rng: Rng, middle: float = 16) -> np.ndarray:
    return cvgeom.getRotationMatrix2D((middle, middle), rng.uniform(-30, 30), rng.uniform(1, 1.2))


def _homography(rng: Rng) -> np.ndarray:
    return np.vstack([_rotation(rng), [*rng.uniform(-0.002, 0.002, 2), 1]])


def _point(rng: Rng) -> tuple[float, ...]:
    return tuple(rng.uniform(20, 200, 2).tolist())


def _size(rng: Rng, least: int, most: int) -> tuple[int, ...]:
    return tuple(rng.integers(least, most, 2).tolist())


def _tiny(rng: Rng, pixels: str) -> np.ndarray:
    return noise(_size(rng, 6, 16), pixels)


def _maps(rng: Rng) -> np.ndarray:
    return rng.uniform(0, 31, (2, *_size(rng, 6, 12))).astype(np.float32)


# Each entry holds a function's name, a label for its input, the pixel type, and a function that
# draws the arguments of one call.
_CALLS: list[tuple[str, str, str, Callable[[Rng], tuple[object, ...]]]] = [
    ("getRotationMatrix2D", "", "", lambda rng: (_point(rng), rng.uniform(0, 360), 1.0)),
    ("getAffineTransform", "", "", lambda rng: (_corners(rng, 3), _corners(rng, 3))),
    ("getPerspectiveTransform", "", "", lambda rng: (_corners(rng, 4), _corners(rng, 4))),
    ("invertAffineTransform", "", "", lambda rng: (_rotation(rng),)),
    ("transform", "of 4 points", "", lambda rng: (_corners(rng, 4)[None], _rotation(rng))),
    (
        "perspectiveTransform",
        "of 4 points",
        "",
        lambda rng: (_corners(rng, 4)[None], _homography(rng)),
    ),
    (
        "getRectSubPix",
        "15x15",
        "uint8 x1",
        lambda rng: (noise((256, 256), "uint8 x1"), (15, 15), _point(rng)),
    ),
    ("resize", "about 10x10", "uint8 x3", lambda rng: (_tiny(rng, "uint8 x3"), _size(rng, 6, 12))),
    (
        "resize",
        "about 10x10",
        "float32 x1",
        lambda rng: (_tiny(rng, "float32 x1"), _size(rng, 6, 12)),
    ),
    (
        "warpAffine",
        "32x32",
        "uint8 x1",
        lambda rng: (noise((32, 32), "uint8 x1"), _rotation(rng), (32, 32)),
    ),
    (
        "warpAffine",
        "about 10x10",
        "uint8 x3",
        lambda rng: (_tiny(rng, "uint8 x3"), _rotation(rng, 5), _size(rng, 6, 12)),
    ),
    (
        "warpPerspective",
        "32x32",
        "uint8 x3",
        lambda rng: (noise((32, 32), "uint8 x3"), _homography(rng), (32, 32)),
    ),
    ("remap", "about 10x10", "uint8 x1", lambda rng: (noise((32, 32), "uint8 x1"), *_maps(rng), 1)),
    ("flip", "about 10x10", "uint8 x3", lambda rng: (_tiny(rng, "uint8 x3"), 1)),
    ("rotate", "about 10x10", "uint8 x3", lambda rng: (_tiny(rng, "uint8 x3"), 0)),
    (
        "copyMakeBorder",
        "about 10x10",
        "uint8 x3",
        lambda rng: (_tiny(rng, "uint8 x3"), *_size(rng, 0, 4), *_size(rng, 0, 4), 0),
    ),
    ("pyrDown", "about 10x10", "uint8 x1", lambda rng: (_tiny(rng, "uint8 x1"),)),
]


def _comparison(function: str, draw: Callable[[Rng], tuple[object, ...]]) -> Comparison:
    rng = np.random.default_rng(0)
    batch = [draw(rng) for _ in range(CALLS)]

    def call(cv: object) -> list[np.ndarray]:
        each = getattr(cv, function)
        return [each(*arguments) for arguments in batch]

    comparison = against_opencv(call, 0, WARP_OUTLIERS)
    return Comparison(comparison.ours, comparison.peers, calls=CALLS)


def overheads() -> list[Cell]:
    return [
        Cell(
            f"{function} {given}".strip(),
            pixels or "no pixels",
            partial(_comparison, function, draw),
        )
        for function, given, pixels, draw in _CALLS
    ]
