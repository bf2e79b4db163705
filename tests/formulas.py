"""Interpolates straight from the definitions, in float64, as an oracle."""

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
    """Samples an image at positions within `margin` of it, with weights that add up to 1."""
    pads = [(margin, margin)] * 2 + [(0, 0)] * (image.ndim - 2)
    padded, taps = np.pad(np.float64(image), pads, NUMPY_PADS[border]), np.arange(-7, 9)
    columns, rows = (np.floor(v).astype(int)[..., None] + taps for v in (x, y))
    x_weights, y_weights = weight(columns - x[..., None]), weight(rows - y[..., None])
    x_weights, y_weights = (w / w.sum(axis=-1, keepdims=True) for w in (x_weights, y_weights))
    patches = padded[rows[..., :, None] + margin, columns[..., None, :] + margin]
    return np.einsum("yxi,yxj,yxij...->yx...", y_weights, x_weights, patches)


def resize(image, size, weight, align="centers"):
    def line(n, m):
        x = np.arange(m)
        places = {"centers": (x + 0.5) * n / m - 0.5, "corners": x * (n - 1) / max(m - 1, 1)}
        return places.get(align, x * n / m)

    x, y = np.meshgrid(*map(line, image.shape[1::-1], size))
    return sample(image, x, y, weight, margin=9)


def range_of(dtype):
    """Returns a dtype's lowest level and the width of its range. Floats run from 0 to 1."""
    limits = np.iinfo(dtype) if np.dtype(dtype).kind in "iu" else None
    return (limits.min, limits.max - limits.min) if limits else (0, 1)


def srgb_decode(levels, dtype):
    black, span = range_of(dtype)
    v = (np.float64(levels) - black) / span
    return np.where(v <= 0.04045, v / 12.92, (np.maximum(v, 0) / 1.055 + 0.055 / 1.055) ** 2.4)


def srgb_encode(linear, dtype):
    black, span = range_of(dtype)
    curve = 1.055 * np.maximum(linear, 0) ** (1 / 2.4) - 0.055
    return np.where(linear <= 0.0031308, linear * 12.92, curve) * span + black


def weighted(apply, image, alpha=False, nodata=None, min_valid=0.5, linear_light=False):
    """Applies the weighting options around `apply`, which is any linear filter of an image.

    It returns the unrounded result, and each sample's total weight.
    """
    samples = np.float64(image)
    if nodata is not None:
        is_valid = ~np.isnan(samples) if np.isnan(nodata) else samples != nodata
        sums, weight = apply(np.where(is_valid, samples, 0)), apply(np.float64(is_valid))
        with np.errstate(all="ignore"):
            return np.where((weight >= min_valid) & (weight > 0), sums / weight, nodata), weight
    colours, opacity = (samples[..., :-1], samples[..., -1:]) if alpha else (samples, 1)
    colours = apply((srgb_decode(colours, image.dtype) if linear_light else colours) * opacity)
    weight = np.atleast_3d(apply(opacity)) if alpha else np.ones(colours.shape)
    with np.errstate(all="ignore"):
        colours = np.where(weight > 0, (np.atleast_3d(colours) if alpha else colours) / weight, 0)
    colours = srgb_encode(colours, image.dtype) if linear_light else colours
    if not alpha:
        return colours, weight
    result = np.dstack([colours, weight])
    return result, np.broadcast_to(weight / sum(range_of(image.dtype)), result.shape)


def antialiased_warp(image, matrix, size, weight, radius, border="CONSTANT", colour=0):
    """Warps by a matrix that maps the result to the source.

    Along each axis of the source, the filter widens by the length of that row of the Jacobian.
    """
    m, samples = np.vstack([matrix, [0, 0, 1]])[:3], np.float64(np.atleast_3d(image))
    result = np.empty((*size[::-1], samples.shape[2]))
    for y, x in np.ndindex(*size[::-1]):
        divisor = m[2] @ (x, y, 1)
        position, shares = m[:2] @ (x, y, 1) / divisor, []
        for axis, length in enumerate(samples.shape[1::-1]):
            scale = max(np.hypot(*(m[axis, :2] - position[axis] * m[2, :2]) / divisor), 1)
            reach = int(radius * scale) + 2
            taps = int(position[axis]) + np.arange(-reach, reach + 1)
            weights, margin = weight((taps - position[axis]) / scale), np.abs(taps).max()
            pixels = np.pad(np.arange(length) + 1, margin, NUMPY_PADS[border])[taps + margin]
            shares.append(np.bincount(pixels, weights, length + 1)[1:] / weights.sum())
        inside = np.einsum("i,j,ijc->c", shares[1], shares[0], samples)
        result[y, x] = inside + (1 - shares[0].sum() * shares[1].sum()) * np.float64(colour)
    return result.reshape(*size[::-1], *image.shape[2:])
