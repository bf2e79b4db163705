"""Joins four fisheye cameras into a view from above. It is a plain OpenCV program, mostly geometry.

Usage: python -m cvgeom --check examples/surround_view.py
"""

import cv2
import numpy as np
from pictures import chart

SIZE, VIEW, DEPTH = (1280, 720), 800, 300  # Each camera sees a strip of VIEW x DEPTH on the ground.

camera = np.array([[420.0, 0, 640], [0, 420, 360], [0, 0, 1]])
lens = np.array([0.05, -0.01, 0.002, 0])
maps = cv2.fisheye.initUndistortRectifyMap(camera, lens, np.eye(3), camera, SIZE, cv2.CV_32FC1)
to_ground = cv2.getPerspectiveTransform(
    np.float32([(400, 300), (880, 300), (1270, 700), (10, 700)]),
    np.float32([(0, 0), (VIEW, 0), (VIEW, DEPTH), (0, DEPTH)]),
)
sides = [
    (cv2.ROTATE_90_COUNTERCLOCKWISE, np.s_[:, :DEPTH]),
    (cv2.ROTATE_90_CLOCKWISE, np.s_[:, -DEPTH:]),
    (None, np.s_[:DEPTH]),
    (cv2.ROTATE_180, np.s_[-DEPTH:]),
]

scene, view = chart(*SIZE), np.zeros((VIEW, VIEW, 3), np.uint8)
for number in range(60):
    for rotation, place in sides:
        frame = np.roll(scene, 4 * number, axis=0)  # This stands in for the camera's next frame.
        straight = cv2.remap(frame, *maps, cv2.INTER_LINEAR)
        ground = cv2.warpPerspective(straight, to_ground, (VIEW, DEPTH))
        view[place] = ground if rotation is None else cv2.rotate(ground, rotation)
    shown = cv2.resize(view, (540, 540), interpolation=cv2.INTER_AREA)
print(f"{number + 1} views of shape {shown.shape}")
