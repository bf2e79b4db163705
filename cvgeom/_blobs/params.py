"""Image2BlobParams, which holds the options of a blob, and maps boxes back to the image."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._core.constants import CV_32F, INTER_LINEAR
from .._core.errors import FAILED_ASSERTION, wrong
from .._core.public import public_in
from .._core.reading.arguments import is_absent, read_integer, read_size, read_switch
from .._core.reading.filters import Filter
from .._core.types import Array, ArrayLike, Colour, Size
from .arguments import read_boxes, read_padding, read_scalar, read_sides
from .compiled import boxes_in_image, matrix_to_blob
from .constants import DNN_LAYOUT_NCHW, DNN_PMODE_NULL


def _read_filter(value: object, name: str) -> int | Filter:
    return value if isinstance(value, Filter) else read_integer(value, name)


# Each field has a function that reads it, and a default.
_FIELDS: dict[str, tuple[Callable[[Any, str], object], object]] = {
    "scalefactor": (read_scalar, (1.0, 1.0, 1.0, 1.0)),
    "size": (read_size, (0, 0)),
    "mean": (read_scalar, (0.0, 0.0, 0.0, 0.0)),
    "swapRB": (read_switch, False),
    "ddepth": (read_integer, CV_32F),
    "datalayout": (read_integer, DNN_LAYOUT_NCHW),
    "paddingmode": (read_integer, DNN_PMODE_NULL),
    "borderValue": (read_scalar, (0.0, 0.0, 0.0, 0.0)),
    "interpolation": (_read_filter, INTER_LINEAR),
    "antialias": (read_switch, False),
}


@public_in("dnn")
class Image2BlobParams:
    """Holds the options of blobFromImageWithParams.

    Each argument is also a field. Setting a field to None leaves it as it is.

    Args:
        scalefactor: What multiplies each of the blob's channels, after the mean. As in OpenCV, one
            number n is (n, 0, 0, 0). The default is 1 for all.
        size, mean, swapRB, ddepth, interpolation, antialias: As for blobFromImage.
        datalayout: DNN_LAYOUT_NCHW, or DNN_LAYOUT_NHWC for channels last.
        mode: The field `paddingmode`. DNN_PMODE_NULL stretches the image, DNN_PMODE_CROP_CENTER
            keeps its middle, and DNN_PMODE_LETTERBOX keeps all of it, within a border.
        borderValue: That border's colour, as a pixel of the image.

    Raises:
        error: A value is of the wrong kind.

    Example:
        >>> params = cv2.dnn.Image2BlobParams(size=(640, 640), mode=cv2.dnn.DNN_PMODE_LETTERBOX)
        >>> params.blobRectToImageRect((0, 140, 64, 36), (1280, 720))
        (0, 0, 128, 72)
    """

    # The fields read back in OpenCV's types, but accept every form that the arguments do.
    scalefactor: Any
    size: Any
    mean: Any
    swapRB: bool
    ddepth: int
    datalayout: int
    paddingmode: int
    borderValue: Any
    interpolation: int | Filter
    antialias: bool

    def __init__(
        self,
        scalefactor: Colour | None = None,
        size: Size | None = None,
        mean: Colour | None = None,
        swapRB: bool | None = None,
        ddepth: int | None = None,
        datalayout: int | None = None,
        mode: int | None = None,
        borderValue: Colour | None = None,
        interpolation: int | Filter | None = None,
        *,
        antialias: bool | None = None,
    ) -> None:
        given = scalefactor, size, mean, swapRB, ddepth, datalayout, mode, borderValue
        for name, value in zip(_FIELDS, (*given, interpolation, antialias), strict=True):
            if value is None:
                vars(self)[name] = _FIELDS[name][1]
            else:
                setattr(self, name, value)

    def __setattr__(self, name: str, value: object) -> None:
        if name in _FIELDS:
            if value is not None:
                vars(self)[name] = _FIELDS[name][0](value, name)
        elif type(self) is Image2BlobParams:
            raise AttributeError(f"Image2BlobParams has no {name!r}, but {', '.join(_FIELDS)}")
        else:
            super().__setattr__(name, value)

    def __repr__(self) -> str:
        fields = [f"{name.removeprefix('padding')}={getattr(self, name)!r}" for name in _FIELDS]
        return f"{type(self).__name__}({', '.join(fields)})"

    def blobRectToImageRect(self, rBlob: ArrayLike, size: Size) -> tuple[int, int, int, int]:
        """Maps a box (x, y, width, height) from the blob to an image of this (width, height)."""
        wanted = "four numbers (x, y, width, height)"
        boxes = read_boxes((0, 0, 0, 0) if rBlob is None else rBlob, wanted)
        if len(boxes) != 1:
            raise wrong("rBlob", rBlob, wanted, FAILED_ASSERTION)
        x, y, width, height = self._in_image(boxes, size)[0].tolist()
        return x, y, width, height

    def blobRectsToImageRects(self, rBlob: ArrayLike, size: Size) -> Any:
        """Maps many boxes to the image, as int32 of shape (count, 4). No boxes give ()."""
        if is_absent(rBlob):
            return ()
        return self._in_image(
            read_boxes(rBlob, "boxes of four numbers (x, y, width, height)"), size
        )

    def getMatrix(self, size: Size) -> Array:
        """Returns the 3x3 matrix that takes a point of an image of this size to the blob.

        Its inverse takes a network's landmarks back, with their fractions.
        """
        padding, sides, blob_sides = self._framing(size)
        return np.array(matrix_to_blob(padding, *sides, *blob_sides))

    def _in_image(self, boxes: Array, size: object) -> Array:
        return boxes_in_image(boxes, *self._framing(size))

    def _framing(self, size: object) -> tuple[int, tuple[int, int], tuple[int, int]]:
        """Returns the padding mode, the image's size and the blob's."""
        sides = read_sides(size, "size", may_be_none=False)
        blob_sides = read_sides(self.size, "the field size", may_be_none=True)
        return read_padding(self.paddingmode), sides, blob_sides if any(blob_sides) else sides


def is_params(value: object) -> bool:
    """Says whether a value is an Image2BlobParams, either cvgeom's or OpenCV's."""
    return isinstance(value, Image2BlobParams) or any(
        base.__name__.endswith("Image2BlobParams") for base in type(value).__mro__
    )


def read_params(blob: object, param: object) -> tuple[object, object]:
    """Returns (blob, param). OpenCV has two overloads, so either may be the second argument."""
    if param is None and blob is not None and is_params(blob):
        return None, blob
    if param is not None and not is_params(param):
        raise wrong("param", param, "an Image2BlobParams or None")
    return blob, Image2BlobParams() if param is None else param
