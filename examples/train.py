"""A data loader that knows nothing of cvgeom.

Usage: python -m cvgeom --check examples/train.py
"""

import multiprocessing

import cv2
import numpy as np
from pictures import chart

FRAME = chart(1280, 720)
MASK = FRAME[..., 0] // 64


def sample(seed: int) -> float:
    rng = np.random.default_rng(seed)
    matrix = cv2.getRotationMatrix2D((640, 360), rng.uniform(-20, 20), rng.uniform(0.8, 1.2))
    image = cv2.warpAffine(FRAME, matrix, (1280, 720), borderMode=cv2.BORDER_REFLECT_101)
    mask = cv2.warpAffine(MASK, matrix, (1280, 720), flags=cv2.INTER_NEAREST)
    height, width = rng.integers(300, 720, 2)
    image = cv2.resize(image[:height, :width], (256, 256), interpolation=cv2.INTER_AREA)
    mask = cv2.resize(mask[:height, :width], (256, 256), interpolation=cv2.INTER_NEAREST)
    blob = cv2.dnn.blobFromImage(cv2.flip(image, 1), 1 / 255, swapRB=True)
    return float(blob.mean() + mask.mean())


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(2, cv2.setNumThreads, [0]) as pool:
        print(f"{len(pool.map(sample, range(400)))} samples")
