"""Loads photographs for a classifier. It is a plain OpenCV program that mostly decodes JPEGs.

Usage: python -m cvgeom --check examples/jpeg_loader.py
"""

import cv2
import numpy as np
from pictures import chart

MEAN, DEVIATION = np.float32([0.485, 0.456, 0.406]), np.float32([0.229, 0.224, 0.225])

rng = np.random.default_rng(0)
# These stand in for a data set's files. The grain makes them as large as photographs.
grain = rng.integers(0, 24, (8, 480, 640, 3), np.uint8)
files = [cv2.imencode(".jpg", cv2.add(chart(640, 480), each))[1] for each in grain]


def sample(file: np.ndarray) -> np.ndarray:
    image = cv2.cvtColor(cv2.imdecode(file, cv2.IMREAD_COLOR), cv2.COLOR_BGR2RGB)
    height, width = (rng.integers(side // 3, side) for side in image.shape[:2])
    top, left = rng.integers(image.shape[0] - height), rng.integers(image.shape[1] - width)
    image = cv2.resize(image[top : top + height, left : left + width], (224, 224))
    if rng.random() < 0.5:
        image = cv2.flip(image, 1)
    return ((np.float32(image) / 255 - MEAN) / DEVIATION).transpose(2, 0, 1)


cv2.setNumThreads(0)  # A loader's worker runs on one thread.
for _ in range(8):
    batch = np.stack([sample(file) for file in files * 4])
print(f"8 batches of shape {batch.shape}")
