"""The group `batch` times cvgeom.batch beside loops over OpenCV, and PyTorch if it is installed."""

import importlib.util
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

import cvgeom

from .jobs import FULL_HD, WARP_OUTLIERS, camera, noise
from .peers import opencv_releases
from .timing import Cell, Comparison, check

Size = tuple[int, int]
VGA = (640, 480)


class Ways(NamedTuple):
    """Holds three ways to do one job. `looped` takes cvgeom or cv2, and `by_torch` takes torch."""

    batched: Callable[[], np.ndarray]
    looped: Callable[[ModuleType], np.ndarray]
    by_torch: Callable[[Any], Callable[[], Any]]


def _stack(count: int, size: Size, pixels: str) -> np.ndarray:
    image = noise((size[0], size[1] * count), pixels)
    return image.reshape(count, size[1], *image.shape[1:])


def _tensor(torch: Any, images: np.ndarray) -> Any:
    """Returns (N, H, W, C) as PyTorch's (N, C, H, W), without a copy."""
    return torch.from_numpy(images).permute(0, 3, 1, 2)


def _sampled_by_torch(
    images: np.ndarray, matrices: np.ndarray, size: Size
) -> Callable[[Any], Callable[[], Any]]:
    """PyTorch warps only floats, by a grid. The matrices go from an image to its result."""

    def to_unit(sides: Size) -> np.ndarray:
        return np.array(
            [[2 / sides[0], 0, 1 / sides[0] - 1], [0, 2 / sides[1], 1 / sides[1] - 1], [0, 0, 1]]
        )

    whole = np.concatenate([matrices[:, :2], np.tile([[[0, 0, 1]]], (len(matrices), 1, 1))], 1)
    theta = (to_unit(images.shape[2:0:-1]) @ np.linalg.inv(to_unit(size) @ whole))[:, :2]

    def prepare(torch: Any) -> Callable[[], Any]:
        source, thetas = _tensor(torch, images), torch.from_numpy(np.float32(theta))
        functions = torch.nn.functional

        def call() -> Any:
            grid = functions.affine_grid(thetas, (len(theta), 3, *size[::-1]), False)
            count = max(len(source), len(theta))
            floats = source.float().expand(count, -1, -1, -1)
            sampled = functions.grid_sample(
                floats, grid.expand(count, -1, -1, -1), align_corners=False
            )
            return sampled.round().to(source.dtype)

        return call

    return prepare


def _turns(count: int, centres: Any, size: Size, scales: tuple[float, float]) -> np.ndarray:
    """Returns matrices that turn a little, and take each centre to the middle of the result."""
    rng = np.random.default_rng(0)
    centres = np.broadcast_to(centres, (count, 2))
    matrices = np.stack(
        [
            cvgeom.getRotationMatrix2D(at, rng.uniform(-20, 20), rng.uniform(*scales))
            for at in centres
        ]
    )
    matrices[..., 2] += np.array(size) / 2 - centres
    return matrices


def _boxes() -> Ways:
    frame, size, rng = noise(FULL_HD, "uint8 x3"), (128, 256), np.random.default_rng(0)
    sides = rng.uniform(40, 200, (100, 1)) * (1, 2.4)
    corners = rng.random((100, 2)) * (FULL_HD - sides)
    boxes = np.int64(np.hstack([corners, corners + sides]))
    matrices = cvgeom.batch.getCropMatrices(boxes, size, format="xyxy")
    return Ways(
        partial(cvgeom.batch.cropResize, frame, boxes, size, format="xyxy"),
        lambda cv: np.stack(
            [cv.resize(frame[y0:y1, x0:x1], size) for x0, y0, x1, y1 in boxes.tolist()]
        ),
        _sampled_by_torch(frame[None], matrices, size),
    )


def _faces() -> Ways:
    frame, size = noise(FULL_HD, "uint8 x3"), (112, 112)
    centres = np.random.default_rng(1).uniform(200, np.array(FULL_HD) - 200, (30, 2))
    matrices = _turns(30, centres, size, (0.6, 1.5))
    return Ways(
        partial(cvgeom.batch.warpAffine, frame, matrices, size),
        lambda cv: np.stack([cv.warpAffine(frame, matrix, size) for matrix in matrices]),
        _sampled_by_torch(frame[None], matrices, size),
    )


def _lines() -> Ways:
    page, size, rng = noise(FULL_HD, "uint8 x3"), (320, 48), np.random.default_rng(0)
    boxes = rng.uniform((300, 100, 150, 24, -8), (1620, 980, 500, 60, 8), (50, 5))
    matrices = cvgeom.batch.getCropMatrices(boxes, size, format="rotated")

    def line_of(
        cv: ModuleType, x: float, y: float, width: float, height: float, angle: float
    ) -> Any:
        (a, b, _), (c, d, _) = cv.getRotationMatrix2D((0, 0), angle, 1).tolist()
        a, b, c, d = (
            a * size[0] / width,
            b * size[0] / width,
            c * size[1] / height,
            d * size[1] / height,
        )
        shifts = (size[0] - 1) / 2 - a * x - b * y, (size[1] - 1) / 2 - c * x - d * y
        return cv.warpAffine(page, np.array([[a, b, shifts[0]], [c, d, shifts[1]]]), size)

    return Ways(
        partial(cvgeom.batch.cropResize, page, boxes, size, format="rotated"),
        lambda cv: np.stack([line_of(cv, *box) for box in boxes.tolist()]),
        _sampled_by_torch(page[None], matrices, size),
    )


def _resized_by_torch(
    tensor: Callable[[Any], Any], size: Size
) -> Callable[[Any], Callable[[], Any]]:
    return lambda torch: partial(
        torch.nn.functional.interpolate, tensor(torch), size[::-1], mode="bilinear"
    )


def _clip_resized() -> Ways:
    clip, size = _stack(16, VGA, "uint8 x3"), (224, 224)
    return Ways(
        partial(cvgeom.batch.resize, clip, size),
        lambda cv: np.stack([cv.resize(frame, size) for frame in clip]),
        _resized_by_torch(lambda torch: _tensor(torch, clip), size),
    )


def _clip_warped() -> Ways:
    clip, matrices = _stack(16, VGA, "uint8 x3"), _turns(1, (320, 240), VGA, (1.1, 1.1))
    return Ways(
        partial(cvgeom.batch.warpAffine, clip, matrices[0], VGA),
        lambda cv: np.stack([cv.warpAffine(frame, matrices[0], VGA) for frame in clip]),
        _sampled_by_torch(clip, matrices, VGA),
    )


def _small_images() -> Ways:
    size = (32, 32)
    images, matrices = _stack(256, size, "uint8 x3"), _turns(256, (16, 16), size, (0.9, 1.2))
    return Ways(
        partial(cvgeom.batch.warpAffine, images, matrices, size),
        lambda cv: np.stack(
            [cv.warpAffine(*pair, size) for pair in zip(images, matrices, strict=True)]
        ),
        _sampled_by_torch(images, matrices, size),
    )


def _channels_first() -> Ways:
    tensor, size = _stack(48, (320, 256), "float32 x1").reshape(16, 3, 256, 320), (224, 224)
    return Ways(
        partial(cvgeom.batch.resize, tensor, size, channel_axis=-3),
        lambda cv: np.stack(
            [cv.resize(plane, size) for image in tensor for plane in image]
        ).reshape(16, 3, *size),
        _resized_by_torch(lambda torch: torch.from_numpy(tensor), size),
    )


def _bands() -> Ways:
    """Float maps of 13 bands are rounded to 32nds, and those of one are not, so it is smooth."""
    size = (1000, 1000)
    bands = cvgeom.batch.resize(_stack(13, (20, 20), "uint16 x1"), size, channel_axis=None)
    matrix, lens = camera(size)
    maps = cvgeom.initUndistortRectifyMap(matrix, lens, None, matrix, size, cvgeom.CV_32FC1)

    def by_torch(torch: Any) -> Callable[[], Any]:
        grid = torch.from_numpy((np.dstack(maps)[None] * 2 + 1) / size[0] - 1)
        source, sample = torch.from_numpy(bands[None]), torch.nn.functional.grid_sample
        return lambda: sample(source.float(), grid, align_corners=False).round().to(source.dtype)

    return Ways(
        partial(cvgeom.batch.remap, bands, *maps, cvgeom.INTER_LINEAR, channel_axis=-3),
        lambda cv: np.stack([cv.remap(band, *maps, cv.INTER_LINEAR) for band in bands]),
        by_torch,
    )


def _comparison(make: Callable[[], Ways]) -> Comparison:
    ways = make()
    peers = {name: partial(ways.looped, cv) for name, cv in opencv_releases().items()}
    check(ways.batched(), peers["OpenCV 5.1"](), WARP_OUTLIERS)
    if importlib.util.find_spec("torch"):
        import torch

        torch.set_num_threads(cvgeom.getNumThreads())
        peers["PyTorch"] = ways.by_torch(torch)
    return Comparison(
        ways.batched, peers, others={"a loop of cvgeom": partial(ways.looped, cvgeom)}
    )


def batch() -> list[Cell]:
    return [
        Cell(job, pixels, partial(_comparison, make))
        for job, pixels, make in [
            ("100 boxes of a frame to 128x256", "uint8 x3", _boxes),
            ("30 faces to 112x112", "uint8 x3", _faces),
            ("50 rotated lines to 320x48", "uint8 x3", _lines),
            ("16 VGA frames to 224x224", "uint8 x3", _clip_resized),
            ("16 VGA frames, turned", "uint8 x3", _clip_warped),
            ("256 of 32x32, each with its matrix", "uint8 x3", _small_images),
            ("16 with channels first to 224x224", "float32 x3", _channels_first),
            ("bands through one map", "uint16 x13", _bands),
        ]
    ]
