"""Reads cameras, distortion coefficients and criteria."""

import math
from typing import Any

import numpy as np

from .._core.compiled import IDENTITY, multiply_3x3
from .._core.constants import TERM_CRITERIA_COUNT, TERM_CRITERIA_EPS
from .._core.errors import FAILED_ASSERTION, error, wrong
from .._core.reading.arguments import (
    is_absent,
    read_integer,
    read_matrix,
    read_number,
    read_numbers,
    without_channel,
)
from .._core.reading.arrays import FLOAT32, FLOAT64, LARGEST_SIDE, clean_copy
from .._core.types import Array

Tilt = list[float] | None

# This limits criteria that have no count. OpenCV loops for ever on those if they do not converge.
_MAX_ITERATIONS = 10_000


def read_coefficients(distCoeffs: object) -> tuple[list[float], Tilt, Tilt]:
    """Returns the first twelve coefficients, and the sensor's tilt and its inverse, if any."""
    k = [0.0] * 14
    if not is_absent(distCoeffs):
        wanted = "None, k1 alone, or a row or a column of 4, 5, 8, 12 or 14 numbers"
        given = read_numbers(distCoeffs, "distCoeffs", wanted)
        if given.ndim and (given.size not in (4, 5, 8, 12, 14) or given.size not in given.shape):
            raise wrong("distCoeffs", given, wanted, FAILED_ASSERTION)
        k[: given.size] = map(float, given.ravel().tolist())
    if not (k[12] or k[13]):
        return k[:12], None, None
    if not math.isfinite(k[12] + k[13]):
        raise wrong("the tilt in distCoeffs", k[12:], "two finite angles", FAILED_ASSERTION)
    return k[:12], *_tilt_of(k[12], k[13])


def _tilt_of(about_x: float, about_y: float) -> tuple[list[float], list[float]]:
    """Returns the homography of a sensor that is rotated about x and then y, and its inverse.

    After the rotation comes a projection, which puts the optical axis back in its place.
    """
    cos_x, sin_x = math.cos(about_x), math.sin(about_x)
    cos_y, sin_y = math.cos(about_y), math.sin(about_y)
    rotation = multiply_3x3(
        [cos_y, 0, -sin_y, 0, 1, 0, sin_y, 0, cos_y], [1, 0, 0, 0, cos_x, sin_x, 0, -sin_x, cos_x]
    )
    # This is the rotated optical axis. z is not 0, since no float has a cosine of exactly 0.
    x, y, z = rotation[2::3]
    onto_sensor = [z, 0, -x, 0, z, -y, 0, 0, 1]
    off_sensor = [1 / z, 0, 1 / z * x, 0, 1 / z, 1 / z * y, 0, 0, 1]
    inverse_rotation = [*rotation[0::3], *rotation[1::3], *rotation[2::3]]
    return multiply_3x3(onto_sensor, rotation), multiply_3x3(inverse_rotation, off_sensor)


def read_projection(projection: object, name: str, default: list[float]) -> list[float]:
    """Returns the nine entries of the first three columns of a 3x3 or 3x4 matrix."""
    if is_absent(projection):
        return default
    entries = read_matrix(projection, name, (3, 3), (3, 4))
    if len(entries) == 12:
        del entries[3::4]
    return entries


def read_criteria(
    criteria: Any, default_count: int, default_epsilon: float
) -> tuple[int, float | None]:
    """Returns the most iterations, and epsilon, which is None without TERM_CRITERIA_EPS."""
    wanted = "(TERM_CRITERIA_ flags, a count, a distance), with a positive count or a distance"
    try:
        kind, count, distance = criteria
        kind = read_integer(kind, "criteria", TERM_CRITERIA_COUNT)
        count = read_integer(count, "criteria", default_count)
        distance = read_number(distance, "criteria", default_epsilon)
    except (TypeError, ValueError, error):
        raise wrong("criteria", criteria, wanted, FAILED_ASSERTION) from None
    has_count, has_epsilon = kind & TERM_CRITERIA_COUNT, kind & TERM_CRITERIA_EPS
    if not ((has_count and count > 0) or (has_epsilon and not math.isnan(distance))):
        raise wrong("criteria", criteria, wanted, FAILED_ASSERTION)
    iterations = min(max(count, 0), 1 << 30) if has_count else _MAX_ITERATIONS
    return iterations, distance if has_epsilon else None


def read_pixels(src: object) -> Array:
    """Returns points of shape (count, 1, 2), from any of the shapes that OpenCV takes."""
    wanted = "points of shape (count, 2), (count, 1, 2), (1, count, 2) or (2, count)"
    points = without_channel(read_numbers(src, "src", wanted))
    if points.ndim == 2 and len(points) == 2 != points.shape[1]:
        points = points.T
    is_list = points.ndim in (1, 2) or (points.ndim == 3 and 1 in points.shape[:2])
    if not is_list or points.shape[-1] != 2:
        raise wrong("src", points, wanted, FAILED_ASSERTION)
    return _in_floats(points.reshape(-1, 1, 2))


def read_pairs(value: object, name: str) -> Array:
    """Returns points as floats, in the shape in which they were given."""
    wanted = "points of shape (count, 1, 2), (rows, columns, 2) or (count, 2)"
    points = read_numbers(value, name, wanted)
    if points.shape[-1:] != (2,):
        raise wrong(name, points, wanted, FAILED_ASSERTION)
    return _in_floats(points)


def _in_floats(points: Array) -> Array:
    """Returns a contiguous copy. float32 stays float32, and all else gives float64."""
    with np.errstate(over="ignore"):
        return clean_copy(points, FLOAT32 if points.dtype.char == "f" else FLOAT64)


def read_fisheye_coefficients(D: object) -> list[float]:
    if is_absent(D):
        return [0.0] * 4
    wanted = "None, k1 alone, or the four numbers k1 to k4"
    given = read_numbers(D, "D", wanted)
    if given.ndim and given.size != 4:
        raise wrong("D", given, wanted, FAILED_ASSERTION)
    return [*map(float, given.ravel().tolist()), 0.0, 0.0, 0.0][:4]


def read_rotation(R: object) -> list[float]:
    """Returns the nine entries of a rotation matrix, or the three of a rotation vector."""
    if is_absent(R):
        return IDENTITY
    wanted = "None, a 3x3 matrix, or a rotation vector of three finite numbers"
    given = without_channel(read_numbers(R, "R", wanted))
    entries = [float(entry) for entry in given.ravel().tolist()] if given.size <= 9 else []
    if not (given.shape == (3, 3) or (given.size == 3 and math.hypot(*entries) < 1e9)):
        raise wrong("R", given, wanted, FAILED_ASSERTION)
    return entries


def checked_size(size: tuple[int, int], name: str) -> tuple[int, int]:
    if max(map(abs, size)) > LARGEST_SIDE:
        raise wrong(name, size, f"at most {LARGEST_SIDE:,} pixels a side", FAILED_ASSERTION)
    return size
