"""cropResize takes what OpenCV's own functions give."""

import cv2
import numpy as np
import pytest

from cvgeom import batch


@pytest.mark.parametrize("degrees", [0, 3, -3, 30, -44])
def test_a_line_that_min_area_rect_found_comes_out_level_and_upright(degrees):
    line = np.zeros((201, 201), np.uint8)
    line[90:111, 50:151] = 100
    line[90:100, 50:100] = 250  # This marks the top left.
    turned = cv2.warpAffine(
        line, cv2.getRotationMatrix2D((100, 100), degrees, 1), (201, 201), flags=0
    )
    rectangle = cv2.minAreaRect(cv2.findNonZero(turned))
    (crop,) = batch.cropResize(turned, [rectangle], (100, 20), format="rotated")
    assert np.all(crop[2:7, 3:46] == 250)
    assert np.all(crop[12:18, 3:97] == 100)
