"""Draws random source images: their dtype, channel count, size and layout in memory."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

Rng = np.random.Generator
Size = tuple[int, int]
Option = TypeVar("Option")

# Each number says how often its key is drawn.
DTYPES = {"uint8": 44, "float32": 22, "uint16": 12, "float64": 10, "int16": 6}
DTYPES |= {"int32": 3, "int8": 2, "float16": 1}
CHANNELS = {1: 35, 3: 35, 4: 12, 2: 8, 5: 2, 6: 1, 8: 2, 13: 1, 16: 2, 32: 2}
SIZES = {"tiny": 20, "odd": 35, "power of two": 20, "thin": 10, "frame": 15}
FRAMES = [(320, 240), (640, 480), (1280, 720), (1920, 1080)]
MOST_BYTES = 1 << 24  # A source or a result is at most this large, so that a hunt takes minutes.

Maker = Callable[[int, int, int], np.ndarray]
# Each of these takes a function that makes contiguous noise, and a height, width and channel count.
VIEWS: dict[str, Callable[[Maker, int, int, int], np.ndarray]] = {
    "contiguous": lambda new, h, w, c: new(h, w, c),
    "cropped": lambda new, h, w, c: new(h + 5, w + 11, c)[2 : h + 2, 7 : w + 7],
    "upside down": lambda new, h, w, c: new(h, w, c)[::-1],
    "mirrored": lambda new, h, w, c: new(h, w, c)[:, ::-1],
    "reversed channels": lambda new, h, w, c: new(h, w, c)[..., ::-1],
    "all but one channel": lambda new, h, w, c: new(h, w, c + 1)[..., :c],
    "some bands of many": lambda new, h, w, c: new(h, w, c + 9)[..., 2 : c + 2],
    "every other pixel": lambda new, h, w, c: new(2 * h, 2 * w, c)[::2, ::2],
    "rot90": lambda new, h, w, c: np.rot90(new(w, h, c)),
    "channels first": lambda new, h, w, c: new(c, h, w).transpose(1, 2, 0),
}
LAYOUTS = dict.fromkeys(VIEWS, 2) | {"contiguous": 70, "cropped": 14}


def pick(rng: Rng, weights: dict[Option, int]) -> Option:
    shares = np.array(list(weights.values())) / sum(weights.values())
    return list(weights)[rng.choice(len(weights), p=shares)]


def between(rng: Rng, least: float, most: float) -> float:
    """Draws a number whose logarithm is uniform."""
    return float(least * (most / least) ** rng.random())


def draw_size(rng: Rng, kind: str) -> Size:
    if kind == "frame":
        return FRAMES[rng.integers(len(FRAMES))]
    if kind == "power of two":
        width = 1 << int(rng.integers(6, 13))
        return width, width >> int(rng.integers(3))
    if kind == "thin":
        short, long = int(rng.integers(1, 5)), int(between(rng, 50, 4000))
        return (short, long) if rng.random() < 0.5 else (long, short)
    least, most = (3, 48) if kind == "tiny" else (48, 900)
    width = between(rng, least, most)
    return int(width), int(width * between(rng, 0.6, 1.6)) | 1


class Source(NamedTuple):
    dtype: str
    channels: int
    size: Size
    size_kind: str
    layout: str

    def __str__(self) -> str:
        return f"{self.size[0]}x{self.size[1]} {self.dtype} x{self.channels}, {self.layout}"

    def bytes_at(self, size: Size) -> int:
        return size[0] * size[1] * self.channels * np.dtype(self.dtype).itemsize

    def make(self, rng: Rng) -> np.ndarray:
        def new(*shape: int) -> np.ndarray:
            return np.resize(rng.integers(0, 128, 100_003).astype(self.dtype), shape)

        image = VIEWS[self.layout](new, *self.size[::-1], self.channels)
        return image[..., 0] if self.channels == 1 else image


def draw_source(rng: Rng, dtypes: dict[str, int] = DTYPES) -> Source:
    dtype, channels, kind = pick(rng, dtypes), pick(rng, CHANNELS), pick(rng, SIZES)
    source = Source(dtype, channels, draw_size(rng, kind), kind, pick(rng, LAYOUTS))
    return source if source.bytes_at(source.size) <= MOST_BYTES else draw_source(rng, dtypes)
