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

USUAL_ROUNDS = 5
# With no count OpenCV goes on for ever where the iteration does not settle.
_MOST_ROUNDS = 10_000


def read_coefficients(distCoeffs: object) -> tuple[list[float], Tilt, Tilt]:
    """Twelve of them, and the sensor's tilt and its inverse."""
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
    """The homography of a sensor turned about x and then y, and its inverse.

    After the turn comes a projection, which puts the optical axis back in its place.
    """
    cos_x, sin_x = math.cos(about_x), math.sin(about_x)
    cos_y, sin_y = math.cos(about_y), math.sin(about_y)
    turn = multiply_3x3(
        [cos_y, 0, -sin_y, 0, 1, 0, sin_y, 0, cos_y], [1, 0, 0, 0, cos_x, sin_x, 0, -sin_x, cos_x]
    )
    x, y, z = turn[2::3]  # where the optical axis went. No cosine of a float is 0
    onto_sensor = [z, 0, -x, 0, z, -y, 0, 0, 1]
    off_sensor = [1 / z, 0, 1 / z * x, 0, 1 / z, 1 / z * y, 0, 0, 1]
    turn_back = [*turn[0::3], *turn[1::3], *turn[2::3]]
    return multiply_3x3(onto_sensor, turn), multiply_3x3(turn_back, off_sensor)


def read_projection(projection: object, name: str, default: list[float]) -> list[float]:
    if is_absent(projection):
        return default
    entries = read_matrix(projection, name, (3, 3), (3, 4))
    if len(entries) == 12:
        del entries[3::4]
    return entries


def read_view(R: object, projection: object, name: str, default: list[float]) -> list[float]:
    """The matrix from a ray of the camera to a pixel of the corrected picture."""
    view = read_projection(projection, name, default)
    return multiply_3x3(view, IDENTITY if is_absent(R) else read_matrix(R, "R", (3, 3)))


def read_criteria(
    criteria: Any, usual_rounds: int, usual_distance: float
) -> tuple[int, float | None]:
    """The most rounds, and the distance in pixels that is near enough, if it is to be measured."""
    wanted = "(TERM_CRITERIA_ flags, a count, a distance), with a positive count or a distance"
    try:
        kind, count, distance = criteria
        kind = read_integer(kind, "criteria", TERM_CRITERIA_COUNT)
        count = read_integer(count, "criteria", usual_rounds)
        distance = read_number(distance, "criteria", usual_distance)
    except (TypeError, ValueError, error):
        raise wrong("criteria", criteria, wanted, FAILED_ASSERTION) from None
    counts, measures = kind & TERM_CRITERIA_COUNT, kind & TERM_CRITERIA_EPS
    if not ((counts and count > 0) or (measures and not math.isnan(distance))):
        raise wrong("criteria", criteria, wanted, FAILED_ASSERTION)
    rounds = min(max(count, 0), 1 << 30) if counts else _MOST_ROUNDS
    return rounds, distance if measures else None


def read_pixels(src: object) -> Array:
    """Points of shape (count, 1, 2), from each of the shapes that OpenCV takes."""
    wanted = "points of shape (count, 2), (count, 1, 2), (1, count, 2) or (2, count)"
    points = without_channel(read_numbers(src, "src", wanted))
    if points.ndim == 2 and len(points) == 2 != points.shape[1]:
        points = points.T
    is_list = points.ndim in (1, 2) or (points.ndim == 3 and 1 in points.shape[:2])
    if not is_list or points.shape[-1] != 2:
        raise wrong("src", points, wanted, FAILED_ASSERTION)
    return _in_floats(points.reshape(-1, 1, 2))


def read_pairs(value: object, name: str) -> Array:
    """Points that keep their shape."""
    wanted = "points of shape (count, 1, 2), (rows, columns, 2) or (count, 2)"
    points = read_numbers(value, name, wanted)
    if points.shape[-1:] != (2,):
        raise wrong(name, points, wanted, FAILED_ASSERTION)
    return _in_floats(points)


def _in_floats(points: Array) -> Array:
    """float32 stays float32, and all else gives float64."""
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
    """The nine entries of a matrix, or the three of a vector."""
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
