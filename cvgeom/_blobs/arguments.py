"""Reads the blobs' arguments in their less usual forms, and words the errors for wrong ones."""

import math
from collections.abc import Iterable, Sized
from itertools import islice
from typing import Any

import numpy as np

from .._core.errors import FAILED_ASSERTION, NO_MEMORY, describe, error, refusal, warn, wrong
from .._core.reading.arguments import not_among, read_integer, read_number, read_numbers, read_size
from .._core.reading.arrays import FLOAT32, LARGEST_SIDE, allocate, clean_copy, read_image
from .._core.reading.colours import values_of
from .._core.types import Array, DType, Shape
from .._core.versions import Rules
from . import constants

_PADDINGS = ("DNN_PMODE_NULL", "DNN_PMODE_CROP_CENTER", "DNN_PMODE_LETTERBOX")
_A_BATCH = "an array of images, or a sequence of at least one"
_MOST_IMAGES = 1 << 24  # Planning takes about a kilobyte for each image.
# This very object pads a Scalar, so that a zero that the caller wrote can be told from it.
_LEFT_OUT = float("0")


def read_scalar(value: object, name: str, channels: int | None = None) -> tuple[float, ...]:
    """Returns OpenCV's Scalar: four numbers, of which missing ones are 0.

    An image with more channels may have a number for each.
    """
    values, most = values_of(value), math.inf if channels is None else max(channels, 4)
    try:
        if len(values) <= most:
            return (*(read_number(part, name) for part in values), *[_LEFT_OUT] * (4 - len(values)))
    except error:
        pass
    raise wrong(name, value, f"a number, or {'' if channels is None else f'up to {most} '}numbers")


def read_factors(value: object) -> tuple[float, ...]:
    """Reads the argument `scalefactor`. One number is for all channels, unlike in the field."""
    factors = read_scalar(value, "scalefactor")
    return factors[:1] * 4 if len(values_of(value)) == 1 else factors


def read_padding(value: object) -> int:
    padding = read_integer(value, "paddingmode")
    if not 0 <= padding < len(_PADDINGS):
        raise not_among("paddingmode", value, _PADDINGS, constants)
    return padding


def read_sides(value: object, name: str, *, may_be_none: bool) -> tuple[int, int]:
    size = read_size(value, name)
    if not (0 < min(size) <= max(size) <= LARGEST_SIDE or (may_be_none and size == (0, 0))):
        wanted = f"{'None or ' * may_be_none}a (width, height) from 1 to {LARGEST_SIDE:,}"
        raise wrong(name, value, wanted, FAILED_ASSERTION)
    return size


def count_images(images: object) -> int:
    """Returns the length of a batch, or 0 if it has none."""
    is_other = isinstance(images, str | bytes | dict) or getattr(images, "shape", None) == ()
    if is_other or not isinstance(images, Iterable):
        raise wrong("images", images, _A_BATCH, FAILED_ASSERTION)
    return len(images) if isinstance(images, Sized) else 0


def is_empty_stack(images: object) -> bool:
    """Says whether a batch is an array of no images, as `cropResize` makes of no boxes."""
    shape: Shape = getattr(images, "shape", ())
    return len(shape) > 2 and shape[0] == 0


def list_images(images: Any, count: int) -> list[object]:
    """Lists a batch. An empty stack gives one image of its shape, which is never read."""
    if not count and is_empty_stack(images):
        return [allocate(tuple(images.shape[1:]), FLOAT32)]
    listed = list(islice(images, _MOST_IMAGES + 1)) if count <= _MOST_IMAGES else []
    if max(count, len(listed)) > _MOST_IMAGES:
        given = f"{count:,}" if count else "more"
        raise refusal(f"images may be at most {_MOST_IMAGES:,}, but they are {given}", NO_MEMORY)
    if not listed:
        raise wrong("images", images, _A_BATCH, FAILED_ASSERTION)
    return listed


def read_picture(value: object, name: str, rules: Rules) -> Array:
    """Reads an image. A dtype that cannot be interpolated is converted to float32, as blobs are."""
    image = read_image(value, name, rules)
    if image.dtype.kind == "c":
        raise wrong(name, image, "an image of real numbers", FAILED_ASSERTION)
    is_taken = image.itemsize <= {"f": 8, "i": 4, "u": 4}.get(image.dtype.kind, 0)
    with np.errstate(all="ignore"):
        return image if is_taken else clean_copy(image, FLOAT32)


def refuse_channels(number: int, channels: int, first_channels: int) -> None:
    raise refusal(
        f"all images must have the same number of channels, but images[{number}] has {channels} "
        f"and images[0] has {first_channels}",
        FAILED_ASSERTION,
    )


def refuse_scaled_bytes(name: str, value: object, neutral: int) -> None:
    wanted = f"{neutral} for a blob of CV_8U (CV_32F and CV_16F take any)"
    raise wrong(name, value, wanted, FAILED_ASSERTION)


def warn_of_left_out(value: object, name: str, channels: int, is_padded_by_opencv: bool) -> None:
    """Warns if a scale or a mean has fewer numbers than channels, so that the others get 0."""
    numbers = read_scalar(value, name, channels)[:channels]
    count = sum(number is not _LEFT_OUT for number in numbers)
    if is_padded_by_opencv:
        count = len(np.trim_zeros(np.array(numbers), "b"))
    if count >= (channels if len(numbers) > 4 else len(numbers)):
        return
    if name == "scalefactor" and count == 2 and _is_size(numbers):
        return  # warn_of_size has the better remedy.
    warn(
        f"{name} has a number for only {count} of {channels} channels, so as in OpenCV the rest "
        f"are {'not shifted' if name == 'mean' else 'multiplied by 0'}. Give one for each channel"
    )


def warn_of_size(scalefactor: tuple[float, ...]) -> None:
    if _is_size(scalefactor):
        warn(f"scalefactor is {scalefactor[:2]}: is it a size in the wrong place? Pass size=")


def _is_size(numbers: tuple[float, ...]) -> bool:
    return not any(numbers[2:]) and all(side >= 8 and side % 1 == 0 for side in numbers[:2])


def warn_of_unfilled(dst: Any, shape: Shape, dtype: DType) -> None:
    """Warns that `dst` was not used, since the caller might feed its old contents to a network."""
    if isinstance(dst, np.ndarray):
        warn(
            f"dst is not filled: it is {describe(dst)}, but the blob is {dtype} with shape {shape}"
        )


def read_boxes(value: object, wanted: str) -> Array:
    boxes = read_numbers(value, "rBlob", wanted)
    if boxes.shape[-1:] != (4,) or np.any(np.isnan(boxes)):
        raise wrong("rBlob", value, wanted, FAILED_ASSERTION)
    return np.ascontiguousarray(boxes.reshape(-1, 4), np.float64)
