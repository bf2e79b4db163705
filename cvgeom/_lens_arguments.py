"""Reads cameras, distortion coefficients and criteria."""

import math
from typing import Any

from ._algebra import IDENTITY, invert_3x3, multiply_3x3
from ._arguments import is_absent, read_integer, read_matrix, read_number, read_numbers
from ._constants import TERM_CRITERIA_COUNT, TERM_CRITERIA_EPS
from ._distortion import Camera
from ._errors import FAILED_ASSERTION, error, wrong

USUAL_CRITERIA = (5, 0.0)
# With no count OpenCV goes on for ever where the iteration does not settle.
_MOST_ROUNDS = 10_000


def read_camera(cameraMatrix: object, distCoeffs: object) -> tuple[list[float], Camera]:
    matrix = read_matrix(cameraMatrix, "cameraMatrix", (3, 3))
    k = [0.0] * 14
    if not is_absent(distCoeffs):
        wanted = "None, or a row or a column of 4, 5, 8, 12 or 14 numbers"
        given = read_numbers(distCoeffs, "distCoeffs", wanted)
        if given.size not in (4, 5, 8, 12, 14) or given.size not in given.shape:
            raise wrong("distCoeffs", given, wanted, FAILED_ASSERTION)
        k[: given.size] = map(float, given.ravel().tolist())
    if not (k[12] or k[13]):
        return matrix, Camera(matrix, k, None, None)
    if not math.isfinite(k[12] + k[13]):
        raise wrong("the tilt in distCoeffs", k[12:], "two finite angles", FAILED_ASSERTION)
    tilt = _tilt_of(k[12], k[13])
    return matrix, Camera(matrix, k, tilt, invert_3x3(tilt))


def _tilt_of(about_x: float, about_y: float) -> list[float]:
    """The homography of a sensor turned about x and then y, which keeps the optical axis."""
    cos_x, sin_x = math.cos(about_x), math.sin(about_x)
    cos_y, sin_y = math.cos(about_y), math.sin(about_y)
    return [cos_x, 0, 0, -sin_x * sin_y, cos_y, 0, sin_y, -cos_y * sin_x, cos_y * cos_x]


def read_view(R: object, projection: object, name: str, default: list[float]) -> list[float]:
    """The matrix from a ray of the camera to a pixel of the corrected picture."""
    view = default
    if not is_absent(projection):
        view = read_matrix(projection, name, (3, 3), (3, 4))
        if len(view) == 12:
            del view[3::4]
    return multiply_3x3(view, IDENTITY if is_absent(R) else read_matrix(R, "R", (3, 3)))


def read_criteria(criteria: Any) -> tuple[int, float]:
    """The most rounds, and the distance in pixels that is near enough."""
    if criteria is None:
        return USUAL_CRITERIA
    try:
        kind, count, distance = criteria
        kind, count = read_integer(kind, "criteria"), read_integer(count, "criteria")
        distance = read_number(distance, "criteria")
        counts = kind & TERM_CRITERIA_COUNT and count > 0
        measures = kind & TERM_CRITERIA_EPS and not math.isnan(distance)
        if counts or measures:
            return min(count, 1 << 30) if counts else _MOST_ROUNDS, distance if measures else 0
    except (TypeError, ValueError, error):
        pass
    wanted = "(TERM_CRITERIA_ flags, a positive count, a distance)"
    raise wrong("criteria", criteria, wanted, FAILED_ASSERTION)
