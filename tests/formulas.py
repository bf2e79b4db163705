"""Interpolation written straight from its definitions, in float64, as an oracle."""

import numpy as np

from .support import NUMPY_PADS


def triangle(d):
    return np.maximum(1 - np.abs(d), 0)


def cubic(a):
    def weight(d):
        d = np.abs(d)
        near, far = (a + 2) * d**3 - (a + 3) * d**2 + 1, a * d**3 - 5 * a * d**2 + 8 * a * d - 4 * a
        return np.where(d <= 1, near, np.where(d < 2, far, 0))

    return weight


def lanczos(lobes):
    return lambda d: np.where(np.abs(d) < lobes, np.sinc(d) * np.sinc(d / lobes), 0)


def sample(image, x, y, weight, border="REPLICATE", margin=200):
    """An image at any positions within `margin` of it, with weights that add up to 1."""
    pads = [(margin, margin)] * 2 + [(0, 0)] * (image.ndim - 2)
    padded, taps = np.pad(np.float64(image), pads, NUMPY_PADS[border]), np.arange(-7, 9)
    columns, rows = (np.floor(v).astype(int)[..., None] + taps for v in (x, y))
    across, down = weight(columns - x[..., None]), weight(rows - y[..., None])
    across, down = (w / w.sum(axis=-1, keepdims=True) for w in (across, down))
    patches = padded[rows[..., :, None] + margin, columns[..., None, :] + margin]
    return np.einsum("yxi,yxj,yxij...->yx...", down, across, patches)


def resize(image, size, weight, align="centers"):
    def line(n, m):
        x = np.arange(m)
        places = {"centers": (x + 0.5) * n / m - 0.5, "corners": x * (n - 1) / max(m - 1, 1)}
        return places.get(align, x * n / m)

    x, y = np.meshgrid(*map(line, image.shape[1::-1], size))
    return sample(image, x, y, weight, margin=9)
