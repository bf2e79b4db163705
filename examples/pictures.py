"""Test pictures for the examples, so that each runs without a file."""

import numpy as np


def chart(width: int = 1920, height: int = 1080) -> np.ndarray:
    """Returns a BGR colour gradient with a grid, and rings that grow finer outward."""
    y, x = np.indices((height, width), np.float32)
    image = np.dstack([255 * y / height, 120 + 100 * np.sin(6 * x / width), 255 * x / width])
    cell = max(height // 12, 4)
    image[(x % cell < cell / 20) | (y % cell < cell / 20)] = 255
    radius = np.hypot(x - width / 2, y - height / 2)
    inside = radius < 0.42 * height
    image[inside] = (127.5 + 127.5 * np.cos(radius[inside] ** 2 * 1.2 / height))[:, None]
    return image.astype(np.uint8)
