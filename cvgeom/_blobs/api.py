"""blobFromImage and its family."""

from collections.abc import Iterable

from .._core.constants import CV_32F, INTER_LINEAR
from .._core.public import RULES, enters, public_in
from .._core.reading.filters import Filter
from .._core.types import Array, ArrayLike, Colour, Size
from .compiled import blob_by_arguments, blob_by_params
from .params import Image2BlobParams as Image2BlobParams
from .params import read_params


@public_in("dnn")
@enters(blob_by_arguments)
def blobFromImage(
    image: ArrayLike | None,
    scalefactor: Colour | None = 1.0,
    size: Size | None = None,
    mean: Colour | None = None,
    swapRB: bool = False,
    crop: bool = False,
    ddepth: int | None = CV_32F,
    interpolation: int | Filter | None = INTER_LINEAR,
    *,
    dst: Array | None = None,
    antialias: bool = False,
) -> Array:
    """Returns a network's input, (pixel - mean) * scalefactor, as (1, channels, height, width).

    Args:
        image: Of shape (height, width) or (height, width, channels). It is resized in its dtype.
        scalefactor: One number for all channels, or one for each of the blob's.
        size: The blob's (width, height). None is the image's.
        mean: A number for each of the blob's channels. As in OpenCV, missing ones are 0.
        swapRB: Swaps the first and the third channel, if there is a third.
        crop: Keeps the image's aspect ratio, and crops its centre.
        ddepth: CV_32F, CV_16F, or CV_8U, which takes no mean or scale.
        interpolation, antialias: As for resize.
        dst: An array to fill and return. One of another shape or dtype gets a warning.

    Raises:
        error: `image` is None or empty, an option is wrong, or the blob is too large.

    Example:
        >>> cv2.dnn.blobFromImage(np.uint8([[[10, 20, 30]]]), 0.5, (2, 1), (4, 4, 4), True)[0, :, 0]
        array([[13., 13.],
               [ 8.,  8.],
               [ 3.,  3.]], dtype=float32)
    """
    return blob_by_arguments(
        image, scalefactor, size, mean, swapRB, crop, ddepth, interpolation, dst, antialias, RULES
    )


@public_in("dnn")
def blobFromImages(
    images: Iterable[ArrayLike],
    scalefactor: Colour | None = 1.0,
    size: Size | None = None,
    mean: Colour | None = None,
    swapRB: bool = False,
    crop: bool = False,
    ddepth: int | None = CV_32F,
    interpolation: int | Filter | None = INTER_LINEAR,
    *,
    dst: Array | None = None,
    antialias: bool = False,
) -> Array:
    """Returns a batch of a network's inputs, of shape (count, channels, height, width).

    Args:
        images: Of any sizes, with one number of channels.
        size: The blob's (width, height). None is the first image's.
        scalefactor, mean, swapRB, crop, ddepth, interpolation, dst, antialias: As for
            blobFromImage.

    Raises:
        error: There is no image, or their channels differ, or as for blobFromImage.

    Example:
        >>> cv2.dnn.blobFromImages([np.ones((9, 9, 3)), np.ones((5, 7, 3))], size=(4, 2)).shape
        (2, 3, 2, 4)
    """
    options = scalefactor, size, mean, swapRB, crop, ddepth, interpolation, dst, antialias
    return blob_by_arguments(images, *options, RULES, True)


@public_in("dnn")
def blobFromImageWithParams(
    image: ArrayLike | None,
    blob: Array | Image2BlobParams | None = None,
    param: Image2BlobParams | None = None,
    *,
    dst: Array | None = None,
    interpolation: int | Filter | None = None,
    antialias: bool | None = None,
) -> Array:
    """Makes a blob as blobFromImage does, but can also letterbox it and put the channels last.

    Args:
        image, dst: As for blobFromImage.
        blob: OpenCV's name for `dst`. `param` may take its place.
        param: An Image2BlobParams, which may be OpenCV's.
        interpolation, antialias: If given, they override those of `param`.

    Raises:
        error: As for blobFromImage.

    Example:
        >>> param = cv2.dnn.Image2BlobParams(size=(1, 3), mode=cv2.dnn.DNN_PMODE_LETTERBOX)
        >>> cv2.dnn.blobFromImageWithParams(np.uint8([[7]]), param).ravel()
        array([0., 7., 0.], dtype=float32)
    """
    output, params = read_params(blob, param)
    return blob_by_params(image, False, RULES, output, params, interpolation, antialias, dst)


@public_in("dnn")
def blobFromImagesWithParams(
    images: Iterable[ArrayLike],
    blob: Array | Image2BlobParams | None = None,
    param: Image2BlobParams | None = None,
    *,
    dst: Array | None = None,
    interpolation: int | Filter | None = None,
    antialias: bool | None = None,
) -> Array:
    """Makes one blob from a batch of images, with the options of blobFromImageWithParams.

    Args:
        images: As for blobFromImages.
        blob, param, dst, interpolation, antialias: As for blobFromImageWithParams.

    Raises:
        error: As for blobFromImages.

    Example:
        >>> param = cv2.dnn.Image2BlobParams(datalayout=cv2.dnn.DNN_LAYOUT_NHWC)
        >>> cv2.dnn.blobFromImagesWithParams(np.ones((8, 5, 7, 3), np.uint8), param).shape
        (8, 5, 7, 3)
    """
    output, params = read_params(blob, param)
    return blob_by_params(images, True, RULES, output, params, interpolation, antialias, dst)
