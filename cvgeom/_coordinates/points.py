"""The slow path of transform and perspectiveTransform, for what plan.pxi declines."""

import math

import numpy as np

from .._core.compiled import Engine
from .._core.errors import FAILED_ASSERTION, wrong
from .._core.reading.arguments import read_numbers, without_channel
from .._core.reading.arrays import (
    FLOAT64,
    allocate,
    as_matrix,
    as_returned,
    as_volume,
    channels_of,
    check_image,
    check_interpolated,
    clean_copy,
    column_of,
    copy_into,
    native,
    produce,
    read_array,
    shape_of,
)
from .._core.types import Array, DType, Shape
from .._core.versions import Rules
from .compiled import mixer_for, warn_of_key_points


def _read_matrix(m: object, channels: int, rules: Rules) -> Array:
    """Returns the matrix, from any form that OpenCV's binding takes."""
    matrix = without_channel(read_numbers(m, "m", "a matrix of numbers"))
    if matrix.ndim == 0:  # OpenCV reads a bare number as the first of four.
        return column_of(np.append(matrix, [] if isinstance(m, np.ndarray) else [0, 0, 0]))
    if matrix.ndim == 1 and type(m) is tuple and channels == 1:
        return column_of(matrix)
    return as_matrix(matrix, rules)


def _count_inputs(matrix: Array, points: Array, projects: bool) -> int:
    """Returns how many coordinates a point has, or raises if the matrix does not fit the points."""
    channels, extra_columns = channels_of(points.shape), (1,) if projects else (0, 1)
    # To OpenCV, shape (count, 2) has one channel. Where it would refuse that, each row is a point.
    candidates = [channels, points.shape[1]] if points.ndim == 2 else [channels]
    if matrix.ndim == 2 and len(matrix) > projects:
        for inputs in candidates:
            if inputs and matrix.shape[1] - inputs in extra_columns:
                return int(inputs)
    columns = " or ".join(str(channels + extra) for extra in extra_columns)
    wanted = f"a matrix of {columns} columns, for the {channels} channels of src"
    wanted += ", and 2 rows or more" if projects else ""
    raise wrong("m", matrix, wanted, FAILED_ASSERTION)


def _is_64_bit_integer(dtype: DType) -> bool:
    """Says whether points must go through float64. Those made from Python's ints are int64."""
    return dtype.kind in "iu" and dtype.itemsize == 8


def _result_type(given: DType, projects: bool) -> DType:
    dtype = FLOAT64 if projects and given.kind in "iu" else native(given)
    if not _is_64_bit_integer(dtype):
        check_interpolated(dtype)
    return dtype


def _fill(mixer: Engine, src: Array, out: Array) -> None:
    if not _is_64_bit_integer(out.dtype):
        same_type = src if src.dtype == out.dtype else clean_copy(src, out.dtype)
        mixer.fill(same_type, out)
        return
    doubles, limits = allocate(out.shape, FLOAT64), np.iinfo(out.dtype)
    mixer.fill(clean_copy(src, FLOAT64), doubles)
    highest = np.nextafter(float(limits.max), 0)
    doubles[np.isnan(doubles)] = 0
    out[...] = np.rint(np.minimum(np.maximum(doubles, limits.min), highest))


def _volume_axes(points: Array, has_channels: bool | None, m: object, rules: Rules) -> Shape | None:
    """Returns the shape without its channels if the points are no image, and else None."""
    if has_channels:
        return None if points.ndim == 3 else points.shape[:-1]
    if has_channels is not None and points.ndim == 3:
        # Where the matrix does not fit one channel, OpenCV refuses the Mat, and we read an image.
        return points.shape if _read_matrix(m, 1, rules).shape[-1] <= 2 else None
    is_vector = points.ndim == 1 and rules.vector_is_row
    return points.shape if is_vector or points.ndim > 3 else None


def mixed_in_any_form(src: object, m: object, dst: object, rules: Rules, projects: bool) -> Array:
    points, has_channels = as_volume(src, "src", rules)
    axes = _volume_axes(points, has_channels, m, rules)
    if axes is None or not points.size:
        return _mixed_image(points, m, dst, rules, projects)
    image = points.reshape(math.prod(axes[:1]), math.prod(axes[1:]), -1)
    flat = _mixed_image(image, m, None, rules, projects)
    shape = (*axes, *flat.shape[2:]) or (1,)
    return produce(copy_into, flat.reshape(shape), shape, dst)


def _mixed_image(points: Array, m: object, dst: object, rules: Rules, projects: bool) -> Array:
    matrix = _read_matrix(m, channels_of(points.shape), rules).astype(FLOAT64, "C")
    inputs, outputs = _count_inputs(matrix, points, projects), len(matrix) - projects
    dtype = _result_type(points.dtype, projects)
    shape: Shape
    if inputs != channels_of(points.shape):  # Each row is a point.
        pixels, shape = points[:, None], (len(points), outputs)
    else:
        pixels = as_matrix(points, rules)
        shape = shape_of(pixels.shape[1], pixels.shape[0], outputs)
        shape = as_returned(pixels, points, rules).shape if points.ndim == outputs == 1 else shape
    if not points.size:
        return allocate(shape, dtype) if rules.keeps_empty else None  # type: ignore[return-value]

    image = read_array(pixels, "src", rules)
    result_shape = (*image.shape[:2], outputs)
    check_image("the result", result_shape, dtype)
    if inputs == 3 and not projects:
        warn_of_key_points(
            clean_copy(image, FLOAT64) if _is_64_bit_integer(dtype) else image, matrix
        )
    mixer = mixer_for(matrix, inputs, projects, dtype)
    # The two shapes differ only in axes of length 1, so reshaping makes no copy.
    return produce(lambda a, b: _fill(mixer, a, b.reshape(result_shape)), image, shape, dst, dtype)
