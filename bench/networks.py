"""The group `blobs` times the preparation of a network's input from a frame."""

from collections.abc import Callable
from functools import cache, partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

import cvgeom
from cvgeom.dnn import DNN_LAYOUT_NCHW, DNN_LAYOUT_NHWC, DNN_PMODE_CROP_CENTER, DNN_PMODE_LETTERBOX

from .jobs import FULL_HD, noise
from .peers import opencv_releases
from .timing import Cell, Comparison, against_opencv, check

Size = tuple[int, int]
IMAGENET = (123.7, 116.3, 103.5)
GREY = (114, 114, 114)


class Recipe(NamedTuple):
    sources: list[Size]
    size: Size
    mean: tuple[float, ...] = (0, 0, 0)
    mode: int = 0
    layout: int = DNN_LAYOUT_NCHW
    channels: int = 3


RECIPES = {
    "classifier, 500x375 to 224": Recipe([(500, 375)], (224, 224), IMAGENET),
    "classifier, centre crop": Recipe([(500, 375)], (224, 224), IMAGENET, DNN_PMODE_CROP_CENTER),
    "batch of 16 sizes to 224": Recipe(
        [(320 + 20 * i, 480 - 13 * i) for i in range(16)], (224, 224), IMAGENET
    ),
    "letterbox, 720p to 640": Recipe([(1280, 720)], (640, 640), mode=DNN_PMODE_LETTERBOX),
    "letterbox, 1080p to 640": Recipe([FULL_HD], (640, 640), mode=DNN_PMODE_LETTERBOX),
    "channels last, VGA to 320": Recipe([(640, 480)], (320, 320), IMAGENET, layout=DNN_LAYOUT_NHWC),
    "no resize, 640x480": Recipe([(640, 480)], (640, 480), IMAGENET),
    "line of text, 410x57 to 320x48": Recipe([(410, 57)], (320, 48), (127.5,), channels=1),
}


def _in_one_call(recipe: Recipe, images: list[np.ndarray]) -> Callable[[ModuleType], np.ndarray]:
    swaps, crops = recipe.channels == 3, recipe.mode == DNN_PMODE_CROP_CENTER
    arguments = 1 / 255, recipe.size, recipe.mean, swaps, crops

    @cache
    def params_of(cv: ModuleType) -> Any:
        return cv.dnn.Image2BlobParams(
            (1 / 255,) * 3, *arguments[1:4], cv.CV_32F, recipe.layout, recipe.mode, GREY
        )

    if recipe.mode == DNN_PMODE_LETTERBOX or recipe.layout == DNN_LAYOUT_NHWC:
        return lambda cv: cv.dnn.blobFromImageWithParams(images[0], params_of(cv))
    if len(images) > 1:
        return lambda cv: cv.dnn.blobFromImages(images, *arguments)
    return lambda cv: cv.dnn.blobFromImage(images[0], *arguments)


def _framed(cv: ModuleType, recipe: Recipe, image: np.ndarray) -> np.ndarray:
    """Resizes, crops or letterboxes an image to the recipe's size."""
    (width, height), size = recipe.size, image.shape[1::-1]
    factors = np.float32(recipe.size) / np.float32(size)
    if recipe.mode == DNN_PMODE_CROP_CENTER:
        image = cv.resize(image, None, None, float(factors.max()), float(factors.max()))
        left, top = (image.shape[1] - width) // 2, (len(image) - height) // 2
        return image[top : top + height, left : left + width]
    if recipe.mode == DNN_PMODE_LETTERBOX:
        image = cv.resize(image, [int(side * factors.min()) for side in size])
        x_padding, y_padding = width - image.shape[1], height - len(image)
        margins = (
            y_padding // 2,
            y_padding - y_padding // 2,
            x_padding // 2,
            x_padding - x_padding // 2,
        )
        return cv.copyMakeBorder(image, *margins, cv.BORDER_CONSTANT, value=GREY)
    return image if size == recipe.size else cv.resize(image, recipe.size)


def _by_hand(cv: ModuleType, recipe: Recipe, images: list[np.ndarray]) -> np.ndarray:
    """Makes the blob step by step with cv2 and NumPy, as most programs do."""
    inputs = []
    for image in images:
        image = _framed(cv, recipe, image)
        image = cv.cvtColor(image, cv.COLOR_BGR2RGB) if recipe.channels == 3 else image[..., None]
        floats = image.astype(np.float32)
        if any(recipe.mean):
            floats -= np.float32(recipe.mean)
        floats /= 255
        inputs.append(floats.transpose(2, 0, 1) if recipe.layout == DNN_LAYOUT_NCHW else floats)
    return np.ascontiguousarray(inputs[0][None] if len(inputs) == 1 else inputs)


def _comparison(recipe: Recipe) -> Comparison:
    images = [noise(size, f"uint8 x{recipe.channels}") for size in recipe.sources]
    call = _in_one_call(recipe, images)
    rows_read = [min(1, 2 * recipe.size[0] / image.shape[1]) for image in images]
    comparison = against_opencv(call, int(np.dot(rows_read, [image.nbytes for image in images])))
    by_hand = partial(_by_hand, opencv_releases()["OpenCV 5.1"], recipe, images)
    check(call(cvgeom), by_hand(), share_of_range=0.01)
    comparison.others["cv2 and NumPy"] = by_hand
    return comparison


def blobs() -> list[Cell]:
    return [
        Cell(name, f"uint8 x{recipe.channels}", partial(_comparison, recipe))
        for name, recipe in RECIPES.items()
    ]
