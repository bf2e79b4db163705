"""Converts input arrays to ones that the loops can use, and fills `dst` as OpenCV does."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from ..compiled import gather, is_fillable, is_ordinary, is_readable
from ..errors import FAILED_ASSERTION, NO_MEMORY, error, refusal, warn, wrong
from ..types import Array, DType, Shape
from ..versions import Rules
from .filters import Filter, FlaggedFilter
from .mistakes import warn_of_channels_first, warn_of_mask, warn_of_matrix_as_dst, warn_of_palette

# A position's integer part has 28 bits, and must reach a full mirrored period past either edge.
LARGEST_SIDE = 1 << 26
# Offsets within a row are int32. The margin is for SIMD kernels that reach past the row.
LARGEST_ROW_BYTES = (1 << 31) - (1 << 16)

FLOAT16, FLOAT32, FLOAT64 = np.dtype("f2"), np.dtype("f4"), np.dtype("f8")
_INTERPOLATED = frozenset(map(np.dtype, ["u1", "i1", "u2", "i2", "u4", "i4", "f2", "f4", "f8"]))


def as_array(value: object, name: str) -> Array:
    """Returns any array of numbers as a plain ndarray."""
    if value is None:
        message = f"{name} must be an image, but it is None (did the file load?)"
        raise refusal(message, FAILED_ASSERTION)
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as reason:
        raise wrong(name, value, f"something that NumPy reads as an array ({reason})") from None
    if array.dtype.kind not in "biufc" or not array.ndim:
        raise wrong(name, value, "an array of numbers")
    if array is not value:
        warn_of_mask(value, name)
    return column_of(array) if type(value) is tuple and array.ndim == 1 else array


def column_of(numbers: Array) -> Array:
    """Returns a column of at least float64, which is what OpenCV's binding makes of a tuple."""
    return numbers.astype(np.result_type(numbers, FLOAT64))[:, None]


def as_matrix(array: Array, rules: Rules) -> Array:
    """Returns a 1-D array as a row or a column, as the release reads it. Others are unchanged."""
    if array.ndim != 1:
        return array
    return array[None, :] if rules.vector_is_row else array[:, None]


def as_returned(matrix: Array, given: Array, rules: Rules) -> Array:
    """Undoes `as_matrix`, for a function that needs no rows. OpenCV 4 returns no 1-D arrays."""
    return matrix[0] if given.ndim == 1 and matrix.ndim == 2 and rules.vector_is_row else matrix


def wraps_channels(value: object) -> bool | None:
    """Says whether the last axis of a cv2.Mat is its channels. Any other value gives None."""
    if isinstance(value, np.ndarray) and hasattr(value, "wrap_channels"):
        return bool(value.wrap_channels)
    return None


def as_pixels(array: Array, rules: Rules) -> Array:
    """Returns one pixel or a vector of pixels as an image, as `as_matrix` does for numbers."""
    pixels = np.atleast_2d(array)
    return pixels[None] if rules.vector_is_row else pixels[:, None]


def as_volume(value: object, name: str, rules: Rules) -> tuple[Array, bool | None]:
    """Reads an array of any number of axes, and returns it with `wraps_channels` for it.

    As in OpenCV's results, a single channel has no axis, and OpenCV 4 has no vectors of pixels.
    """
    array, has_channels = as_array(value, name), wraps_channels(value)
    if has_channels and array.ndim < 3 and not rules.vector_is_row:
        array = as_pixels(array, rules)
    if has_channels and array.ndim > 1 and array.shape[-1] == 1:
        return array[..., 0], False
    return array, has_channels


def check_image(name: str, shape: Shape, dtype: DType) -> None:
    """Raises unless the shape is that of an image with pixels, within the loops' limits."""
    if len(shape) not in (2, 3):
        raise refusal(
            f"{name} must have the shape (height, width) or (height, width, channels), "
            f"but its shape is {shape}",
            FAILED_ASSERTION,
        )
    if 0 in shape:
        raise refusal(f"{name} must have pixels, but its shape is {shape}", FAILED_ASSERTION)
    row_bytes = shape[1] * (shape[2] if len(shape) == 3 else 1) * dtype.itemsize
    if shape[0] > LARGEST_SIDE or shape[1] > LARGEST_SIDE or row_bytes > LARGEST_ROW_BYTES:
        raise refusal(
            f"{name} would be {_size_of(shape, dtype)}, but a side may be at most "
            f"{LARGEST_SIDE:,} pixels and a row at most {LARGEST_ROW_BYTES:,} bytes",
            FAILED_ASSERTION,
        )


def read_image(value: object, name: str, rules: Rules) -> Array:
    """Reads a picture like `read_array`, and warns if its channels seem to come first."""
    if type(value) is np.ndarray and is_ordinary(value):
        return value
    image = read_array(value, name, rules)
    warn_of_channels_first(value, image.shape, name)
    return image


def read_interpolated(value: object, name: str, rules: Rules) -> Array:
    """Reads a picture that will be interpolated, and so also warns if it has a palette."""
    image = read_image(value, name, rules)
    if image is not value:
        warn_of_palette(value, name)
    return image


def read_array(value: object, name: str, rules: Rules) -> Array:
    """Returns a 2-D or 3-D array that the loops can read: the array itself, or else a copy."""
    if type(value) is np.ndarray and is_ordinary(value):
        return value
    array = as_array(value, name)
    if array.ndim < 3 and wraps_channels(value):
        array = as_pixels(array, rules)
    array = as_matrix(array, rules) if array.size else array
    check_image(name, array.shape, array.dtype)
    return readable(array)


def native(dtype: DType) -> DType:
    return dtype.newbyteorder("=")


def clean_copy(array: Array, dtype: DType | None = None) -> Array:
    """Returns a contiguous, aligned copy, in native byte order or in the given dtype."""
    copy = allocate(array.shape, native(array.dtype) if dtype is None else dtype)
    copy[...] = array
    return copy


def readable(image: Array) -> Array:
    """Returns a checked image itself if the loops can read it, and else a copy."""
    if is_readable(image):
        return image
    if not image.dtype.isnative:
        return clean_copy(image)
    copy = allocate(image.shape, image.dtype)
    try:
        gather(image, copy)
    except MemoryError:
        raise out_of_memory(image.shape, image.dtype) from None
    return copy


def channels_of(shape: Shape) -> int:
    return shape[2] if len(shape) == 3 else 1


def shape_of(width: int, height: int, channels: int) -> Shape:
    return (height, width) if channels == 1 else (height, width, channels)


def check_interpolated(dtype: DType, name: str = "src") -> None:
    if dtype not in _INTERPOLATED:
        raise refusal(
            f"{name} is {dtype}, which can be moved but not interpolated: use nearest, or convert "
            "it to an integer of up to 32 bits or to float16, float32 or float64",
            FAILED_ASSERTION,
        )


def _size_of(shape: Shape, dtype: DType) -> str:
    if max(shape) > 1 << 128:
        return "beyond 2**128 pixels on a side"
    return f"of shape {shape} in {dtype} ({math.prod(shape) * dtype.itemsize:,} bytes)"


def out_of_memory(shape: Shape, dtype: DType) -> error:
    return refusal(
        f"there is not enough memory to make an array {_size_of(shape, dtype)}", NO_MEMORY
    )


def allocate(shape: Shape, dtype: DType, zeroed: bool = False) -> Array:
    try:
        return np.zeros(shape, dtype) if zeroed else np.empty(shape, dtype)
    except (MemoryError, ValueError):
        raise out_of_memory(shape, dtype) from None


def memory_of(dst: object, name: str) -> object:
    """Returns an ndarray that shares the memory of a tensor, such as PyTorch's, or else `dst`."""
    if isinstance(dst, np.ndarray) or not hasattr(dst, "__dlpack__"):
        return dst
    array = as_array(dst, name)
    if array.flags.owndata and array is not np.asarray(dst):
        raise wrong(name, dst, "an array or a tensor whose memory NumPy can write to")
    return array


def can_hold(dst: object, shape: Shape, dtype: DType) -> bool:
    is_shaped = isinstance(dst, np.ndarray) and dst.shape in (shape, (*shape, 1))
    return is_shaped and native(np.asarray(dst).dtype) == dtype


def usable_dst(dst: object, shape: Shape, dtype: DType, name: str = "dst") -> Array | None:
    """Returns a plain view of `dst`, or None if it does not fit and OpenCV would ignore it."""
    if dst is None:
        return None
    if not isinstance(dst, np.ndarray):
        if not isinstance(dst, numbers.Number | tuple | Filter | FlaggedFilter):
            raise wrong(name, dst, "a NumPy array or None")
        warn(f"{name}={dst!r} is ignored: is it a flag in the wrong place? Pass flags by keyword")
        return None
    if not dst.flags.writeable:
        raise refusal(f"{name} must be writable, but it is read-only")
    if not can_hold(dst, shape, dtype):
        warn_of_matrix_as_dst(dst, name)
        return None
    return np.asarray(dst) if dst.shape == shape else np.asarray(dst)[..., 0]


def produce(
    fill: Callable[[Array, Array], object],
    src: Array,
    shape: Shape,
    dst: Any,
    dtype: DType | None = None,
    also_read: tuple[Array | None, ...] = (),
    keeps_dst: bool = False,
    name: str = "dst",
) -> Array:
    """Returns the result that fill(src, out) makes: in `dst` if that fits, or else in a new array.

    `out` never overlaps what is read. With `keeps_dst` it starts as `dst`, or as zeros.
    """
    if dtype is None:
        dtype = src.dtype
    target = None if dst is None else usable_dst(dst, shape, dtype, name)
    if target is None:
        out = allocate(shape, dtype, keeps_dst)
    elif is_fillable(target) and not any(
        array is not None and np.may_share_memory(array, target) for array in (src, *also_read)
    ):
        out = target
    else:
        out = clean_copy(target) if keeps_dst else allocate(shape, dtype)
    try:
        fill(src, out)
    except MemoryError:
        raise out_of_memory(shape, dtype) from None
    if target is None:
        return out
    if out is not target:
        target[...] = out
    result: Array = dst
    return result


def copy_into(src: Array, out: Array) -> None:
    out[...] = src
