"""Corrects a camera's frames, with maps that are made once and one buffer for every result."""

import time

import numpy as np
from pictures import chart

import cvgeom as cv2

size = (1280, 720)
camera = np.array([[900, 0, 640], [0, 900, 360], [0, 0, 1]])
lens = [-0.28, 0.09, 0.001, -0.0005, 0]

new_camera, (left, top, width, height) = cv2.getOptimalNewCameraMatrix(camera, lens, size, 0.5)
map_x, map_y = cv2.initUndistortRectifyMap(camera, lens, None, new_camera, size, cv2.CV_32FC1)

first = chart(*size)
frames = [np.roll(first, 8 * number, axis=1) for number in range(30)]  # in place of a video
corrected, start = np.empty_like(first), time.perf_counter()
for frame in frames:
    cv2.remap(frame, map_x, map_y, cv2.INTER_LINEAR, corrected)
    valid = corrected[top : top + height, left : left + width]
print(f"{len(frames) / (time.perf_counter() - start):.0f} frames a second, of shape {valid.shape}")
