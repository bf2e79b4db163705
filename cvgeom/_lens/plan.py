"""Camera matrices for a corrected picture."""

import math
from collections.abc import Sequence

import numpy as np

from ._algebra import IDENTITY
from ._arguments import read_finite, read_matrix, read_positive_size, read_size, read_switch
from ._arrays import LARGEST_SIDE
from ._distortion import Camera
from ._errors import FAILED_ASSERTION, wrong
from ._lens_arguments import USUAL_CRITERIA, read_camera
from ._types import Array, ArrayLike, Size
from ._versions import Family

_GRID_POINTS = 9  # on each side of the grid by which OpenCV finds a picture's outline


def centred(matrix: list[float], size: Sequence[int]) -> list[float]:
    return [*matrix[:2], (size[0] - 1) / 2, *matrix[3:5], (size[1] - 1) / 2, *matrix[6:]]


def _checked_size(size: tuple[int, int], name: str) -> tuple[int, int]:
    if max(map(abs, size)) > LARGEST_SIDE:
        raise wrong(name, size, f"at most {LARGEST_SIDE:,} pixels a side", FAILED_ASSERTION)
    return size


def getDefaultNewCameraMatrix(
    cameraMatrix: ArrayLike, imgsize: Size | None = None, centerPrincipalPoint: bool = False
) -> Array:
    """A float64 copy of a camera matrix, perhaps with its principal point moved to the middle.

    Args:
        cameraMatrix: A 3x3 matrix.
        imgsize: The picture's (width, height).
        centerPrincipalPoint: Whether to move the point.

    Raises:
        error: `cameraMatrix` is not 3x3, or `imgsize` is not two whole numbers.

    Example:
        >>> cv2.getDefaultNewCameraMatrix(np.eye(3), (641, 481), True)[:2, 2]
        array([320., 240.])
    """
    matrix = read_matrix(cameraMatrix, "cameraMatrix", (3, 3))
    size = _checked_size(read_size(imgsize, "imgsize"), "imgsize")
    if read_switch(centerPrincipalPoint, "centerPrincipalPoint"):
        matrix = centred(matrix, size)
    return np.reshape(matrix, (3, 3))


def _outline(camera: Camera, size: tuple[int, int], view: list[float]) -> tuple[Array, Array]:
    """The (low, high) corners of a rectangle inside the corrected picture, and of one around it."""
    steps = np.arange(_GRID_POINTS)
    grid = np.dstack(np.meshgrid(*(steps * (side - 1) / (_GRID_POINTS - 1) for side in size)))
    camera.undistort(grid, view, *USUAL_CRITERIA)
    x, y = grid[..., 0], grid[..., 1]
    inner = [[x[:, 0].max(), y[0].max()], [x[:, -1].min(), y[-1].min()]]
    # A strong lens can throw a point from within past the rim. OpenCV leaves such points out.
    rim = np.concatenate([grid[0], grid[-1], grid[:, 0], grid[:, -1]])
    return np.array(inner), np.array([rim.min(axis=0), rim.max(axis=0)])


def _reaches(box: Array, centre: Array) -> Array:
    """How far each side lies from the centre. OpenCV finds the far ones from the box's extent."""
    low, high = box
    return np.array([centre - low, low + (high - low) - centre])


def _clipped(start: Array, extent: Array, size: tuple[int, int]) -> tuple[int, int, int, int]:
    low, high = np.maximum(start, 0), np.minimum(start + extent, size)
    if not (low < high).all():
        return 0, 0, 0, 0
    return int(low[0]), int(low[1]), int(high[0] - low[0]), int(high[1] - low[1])


class Cameras(Family):
    def getOptimalNewCameraMatrix(
        self,
        cameraMatrix: ArrayLike,
        distCoeffs: ArrayLike | None,
        imageSize: Size,
        alpha: float,
        newImgSize: Size | None = None,
        centerPrincipalPoint: bool = False,
    ) -> tuple[Array, tuple[int, int, int, int]]:
        """A camera matrix that frames the corrected picture, and its valid (x, y, width, height).

        Args:
            cameraMatrix, distCoeffs: As for initUndistortRectifyMap.
            imageSize: The (width, height) of the camera's pictures.
            alpha: 0 shows only valid pixels, 1 shows every pixel of the source, and between blends.
            newImgSize: The (width, height) of the corrected ones. None means `imageSize`.
            centerPrincipalPoint: Puts the principal point in the middle, and keeps the aspect.

        Raises:
            error: A matrix, the coefficients or a size has the wrong form.

        Example:
            >>> camera = [[500, 0, 320], [0, 500, 240], [0, 0, 1]]
            >>> cv2.getOptimalNewCameraMatrix(camera, [-0.2, 0, 0, 0], (640, 480), 0)[1]
            (0, 0, 639, 479)
        """
        matrix, camera = read_camera(cameraMatrix, distCoeffs)
        size = _checked_size(read_positive_size(imageSize, "imageSize"), "imageSize")
        share = read_finite(alpha, "alpha", 0.0)
        new_size = _checked_size(read_size(newImgSize, "newImgSize"), "newImgSize")
        new_size = new_size if math.prod(new_size) else size
        span, old_centre = np.subtract(new_size, 1), np.array([matrix[2], matrix[5]])
        with np.errstate(all="ignore"):
            if read_switch(centerPrincipalPoint, "centerPrincipalPoint"):
                inner, outer = _outline(camera, size, matrix)
                zooms = [span / 2 / _reaches(box, old_centre) for box in (inner, outer)]
                zoom = float(zooms[0].max() * (1 - share) + zooms[1].min() * share)
                matrix = centred(matrix, new_size)
                matrix[0], matrix[4] = matrix[0] * zoom, matrix[4] * zoom
                start = np.ceil((inner[0] - old_centre) * zoom + span / 2)
                extent = np.floor((inner[1] - inner[0]) * zoom)
            else:
                inner, outer = _outline(camera, size, IDENTITY)
                near, far = span / (inner[1] - inner[0]), span / (outer[1] - outer[0])
                matrix[0], matrix[4] = (near * (1 - share) + far * share).tolist()
                centre = -near * inner[0] * (1 - share) - far * outer[0] * share
                matrix[2], matrix[5] = centre.tolist()
                inner = _outline(camera, size, matrix)[0]
                start, extent = np.rint(inner[0]), np.rint(inner[1] - inner[0])
            is_single = self._rules.keeps_float32 and np.asarray(cameraMatrix).dtype.char == "f"
            result = np.array(matrix, np.float32 if is_single else np.float64).reshape(3, 3)
            return result, _clipped(start, extent, new_size)
