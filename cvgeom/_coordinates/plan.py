"""transform and perspectiveTransform: a matrix on each point, or on each pixel's channels."""

from typing import Any

import numpy as np

from ._arguments import read_numbers, without_channel
from ._arrays import (
    allocate,
    as_array,
    channels_of,
    check_image,
    check_interpolated,
    clean_copy,
    column_of,
    copy_into,
    native,
    produce,
    read_array,
    run_interpolating,
    shape_of,
)
from ._errors import FAILED_ASSERTION, wrong
from ._mixing import Mixer
from ._types import Array, ArrayLike
from ._versions import Family, Rules


def _read_points(src: object, m: object, rules: Rules, projects: bool) -> tuple[Array, Array]:
    """The points, and a float64 matrix that has its column of offsets."""
    points = as_array(src, "src")
    matrix = without_channel(read_numbers(m, "m", "a matrix of numbers"))
    if matrix.ndim == 0:  # OpenCV makes a bare number the first of four
        matrix = column_of(np.append(matrix, [] if isinstance(m, np.ndarray) else [0, 0, 0]))
    elif matrix.ndim == 1 and type(m) is tuple and channels_of(points.shape) == 1:
        matrix = column_of(matrix)
    if matrix.ndim == 1:
        matrix = matrix[None, :] if rules.vector_is_row else matrix[:, None]
    spare_columns = (1,) if projects else (0, 1)
    if matrix.ndim == 2 and len(matrix) > projects:
        # To OpenCV, (count, 2) has one channel. Where it would refuse that, they are points.
        readings = [channels_of(points.shape), *points.shape[1:][: points.ndim == 2]]
        for channels in readings:
            if channels and matrix.shape[1] - channels in spare_columns:
                whole = np.zeros((len(matrix), channels + 1))
                whole[:, : matrix.shape[1]] = matrix
                return points, whole
    channels = channels_of(points.shape)
    columns = " or ".join(str(channels + spare) for spare in spare_columns)
    wanted = f"a matrix of {columns} columns, for the {channels} channels of src"
    raise wrong(
        "m", matrix, wanted + (", and 2 rows or more" if projects else ""), FAILED_ASSERTION
    )


def _mixed(src: object, m: object, dst: object, rules: Rules, projects: bool) -> Any:
    points, matrix = _read_points(src, m, rules, projects)
    inputs, outputs, dtype = matrix.shape[1] - 1, len(matrix) - projects, native(points.dtype)
    if projects and dtype.kind in "iu":
        dtype = np.dtype(np.float64)
    is_wide = dtype.kind in "iu" and dtype.itemsize == 8
    if not is_wide:
        check_interpolated(dtype)
    is_list = inputs != channels_of(points.shape)
    if points.ndim > 3 and points.size and outputs == 1:  # a volume has one channel
        flat = _mixed(points.reshape(len(points), -1), matrix, None, rules, projects)
        return produce(copy_into, flat.reshape(points.shape), points.shape, dst)
    if is_list:
        shape: tuple[int, ...] = (len(points), outputs)
    elif points.ndim == 1 and rules.vector_is_row and outputs == 1:
        shape = points.shape
    else:
        sides = points.shape[:2] if points.ndim > 1 else (1, len(points))
        height, width = sides if points.ndim > 1 or rules.vector_is_row else sides[::-1]
        shape = shape_of(width, height, outputs)
    if not points.size:
        return allocate(shape, dtype) if rules.keeps_empty else None

    image = read_array(points[:, None] if is_list else points, "src", rules)
    result_shape = (*image.shape[:2], outputs)
    check_image("the result", result_shape, dtype)
    if dtype == np.uint8 and np.abs(matrix).max() < (1 << 22) / (inputs + 1):
        matrix = matrix.astype(np.float32)
    run = Mixer(matrix, projects).run

    def fill(src: Array, out: Array) -> None:
        view = out.reshape(result_shape)  # only axes of 1 come and go, so this is no copy
        if not is_wide:
            run_interpolating(run, src if src.dtype == dtype else clean_copy(src, dtype), view)
            return
        # Points made from Python's ints are int64. They go through float64.
        doubles, limits = allocate(result_shape, np.dtype(np.float64)), np.iinfo(dtype)
        run(clean_copy(src, doubles.dtype), doubles)
        highest = np.nextafter(float(limits.max), 0)
        view[...] = np.nan_to_num(doubles).clip(limits.min, highest).round()

    return produce(fill, image, shape, dst, dtype)


class Points(Family):
    def transform(self, src: ArrayLike | None, m: ArrayLike, dst: Array | None = None) -> Array:
        """Multiplies each point, or each pixel's channels, by a matrix.

        Args:
            src: Points of shape (count, 1, n) or (count, n), or an image of n channels.
            m: A row for each coordinate of the result, of n factors and perhaps an offset.
            dst: An array to fill and return, if it has the result's shape and dtype.

        Raises:
            error: `src` is None or not of real numbers, or `m` does not fit its channels.

        Example:
            >>> cv2.transform(np.float32([[[1, 2]]]), [[2, 0, 10], [0, 3, 20]])
            array([[[12., 26.]]], dtype=float32)
        """
        result: Array = _mixed(src, m, dst, self._rules, False)
        return result

    def perspectiveTransform(
        self, src: ArrayLike | None, m: ArrayLike, dst: Array | None = None
    ) -> Array:
        """Sends points through a homography. One on the horizon goes to the origin, as in OpenCV.

        Args:
            src: Points of shape (count, 1, n), (1, count, n) or (count, n). Integers give float64.
            m: A matrix of n + 1 columns. Its last row gives the divisor.
            dst: An array to fill and return, if it has the result's shape and dtype.

        Raises:
            error: `src` is None or not of real numbers, or `m` does not fit its channels.

        Example:
            >>> cv2.perspectiveTransform(np.float32([[[2, 4]]]), np.diag([1, 1, 2]))
            array([[[1., 2.]]], dtype=float32)
        """
        result: Array = _mixed(src, m, dst, self._rules, True)
        return result
