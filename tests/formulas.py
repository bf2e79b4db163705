"""Interpolates straight from the definitions, in float64, as an oracle."""

import numpy as np

from .support import NUMPY_PADS, positions_of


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


def positions_on(n, m, align):
    """Returns where m outputs of a resize lie among n pixels."""
    x = np.arange(m)
    places = {"centers": (x + 0.5) * n / m - 0.5, "corners": x * (n - 1) / max(m - 1, 1)}
    return places.get(align, x * n / m)


def resize(image, size, weight, align="centers"):
    x, y = np.meshgrid(*map(positions_on, image.shape[1::-1], size, [align] * 2))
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


def border_indices(taps, size, border):
    """Returns the pixel that each tap reads on an axis, or -1 for the constant border."""
    if border in ("CONSTANT", "REPLICATE"):
        inside = np.clip(taps, 0, size - 1)
        return inside if border == "REPLICATE" else np.where(inside == taps, taps, -1)
    period = {"WRAP": size, "REFLECT": 2 * size, "REFLECT_101": max(2 * size - 2, 1)}[border]
    return np.pad(np.arange(size), (0, period - size), NUMPY_PADS[border])[taps % period]


def footprint_of(jacobian):
    """Returns the matrix that takes a filter's two arguments to an offset in the source.

    It is the Jacobian with its singular values raised to 1, unless that is nearly upright.
    """
    u, scales, v = np.linalg.svd(jacobian)
    if scales[0] ** 2 <= 1.00002:
        return np.eye(2)
    raised = u * np.maximum(scales, 1) @ v
    lengths = np.hypot(*raised.T)
    return raised if abs(raised[0] @ raised[1]) > 0.2 * lengths.prod() else np.diag(lengths)


def jacobians_of(matrix, size):
    """Returns the Jacobian at each pixel of a result, row by row."""
    m = np.vstack([matrix, [0, 0, 1]])[:3]
    x, y = (part.ravel() for part in np.meshgrid(*map(np.arange, size)))
    *scaled, divisors = m @ [x, y, np.ones_like(x)]
    positions = np.transpose(scaled / divisors)
    return (m[:2, :2] - positions[..., None] * m[2, :2]) / divisors[:, None, None]


def _steps_along_rows(positions):
    """Returns the central differences, or the shorter one-sided ones where those are not smooth."""
    if positions.shape[1] < 3:
        steps = np.diff(positions, axis=1) if positions.shape[1] > 1 else 0 * positions
        return np.where(np.isnan(steps).any(axis=2, keepdims=True), 0 * np.isnan(positions), steps)
    sides = np.stack([np.diff(positions, axis=1)[:, part] for part in (np.s_[:-1], np.s_[1:])])
    lengths = np.nan_to_num(np.linalg.norm(sides, axis=3, keepdims=True), nan=np.inf)
    shorter = np.where(lengths.min(axis=0) < np.inf, np.where(np.less(*lengths), *sides), 0)
    central = sides.mean(axis=0)
    is_smooth = np.linalg.norm(central, axis=2, keepdims=True) <= 2 * lengths.min(axis=0)
    return np.pad(np.where(is_smooth, central, shorter), [(0, 0), (1, 1), (0, 0)], "edge")


def jacobians_of_maps(x, y):
    """Returns the Jacobian at each pixel, row by row, or the identity where it barely shrinks."""
    positions = np.float64(np.dstack([x, y]))
    down = _steps_along_rows(positions.swapaxes(0, 1)).swapaxes(0, 1)
    jacobians = np.stack([_steps_along_rows(positions), down], axis=3).reshape(-1, 2, 2)
    shrinks = np.linalg.norm(jacobians, 2, axis=(1, 2)) ** 2 > 1.05
    return np.where(shrinks[:, None, None], jacobians, np.eye(2))


def taps_about(footprint, position, radius):
    reaches = np.int64(radius * np.abs(footprint).sum(axis=1)) + 2
    return [int(at) + np.arange(-n, n + 1) for at, n in zip(position, reaches, strict=True)]


def taps_under(footprint, position, weight, radius):
    """Returns the columns and the rows of the taps about a position, and their weights."""
    xs, ys = taps_about(footprint, position, radius)
    dx, dy = xs - position[0], ys[:, None] - position[1]
    first, second = (weight(row[0] * dx + row[1] * dy) for row in np.linalg.inv(footprint))
    return xs, ys, first * second


def antialiased_warp(image, matrix, size, weight, radius, border="CONSTANT", colour=0):
    """Warps by a matrix that maps the result to the source."""
    height, width, channels = np.atleast_3d(image).shape
    padded, result = np.empty((height + 1, width + 1, channels)), []
    padded[...], padded[:-1, :-1] = colour, np.atleast_3d(image)
    positions = np.reshape(positions_of(matrix, size), (2, -1)).T
    for position, jacobian in zip(positions, jacobians_of(matrix, size), strict=True):
        footprint = footprint_of(jacobian)
        xs, ys = taps_about(footprint, position, radius)
        columns, rows = border_indices(xs, width, border), border_indices(ys, height, border)
        if footprint[0, 1] or footprint[1, 0]:
            weights = taps_under(footprint, position, weight, radius)[2]
            taps = padded[np.ix_(rows, columns)]
        else:  # This is the same, but takes far less memory for a huge footprint.
            first = weight((xs - position[0]) / footprint[0, 0])
            second = weight((ys - position[1]) / footprint[1, 1])
            first = np.bincount(columns % (width + 1), first, width + 1)
            second = np.bincount(rows % (height + 1), second, height + 1)
            weights, taps = np.outer(second, first), padded
        result.append(np.tensordot(weights, taps) / weights.sum())
    return np.reshape(result, (*size[::-1], *image.shape[2:]))
