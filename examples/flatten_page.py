"""Flattens a photographed page, given its four corners."""

import numpy as np
from pictures import chart

import cvgeom as cv2


def outline(width: int, height: int) -> np.ndarray:
    """Returns an image's corners, clockwise from the top left, at the pixels' outer edges."""
    return np.array([(0, 0), (width, 0), (width, height), (0, height)]) - 0.5


def flatten(photo: np.ndarray, corners: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    matrix = cv2.getPerspectiveTransform(corners, outline(*size))
    return cv2.warpPerspective(photo, matrix, size, flags=cv2.Lanczos(3))


# A chart that lies on a desk at a slant stands in for a real photograph.
a4, corners = (840, 1188), np.array([(420, 130), (1330, 210), (1560, 1400), (190, 1290)])
page, slant = chart(*a4), cv2.getPerspectiveTransform(outline(*a4), corners)
photo = cv2.warpPerspective(page, slant, (1800, 1500), flags=cv2.Cubic(), borderValue=(40, 60, 90))

flat = flatten(photo, corners, a4)
print(f"{flat.shape}, {np.abs(flat - page.astype(int)).mean():.1f} levels from the page on average")
