"""A plain float64 model of what cvgeom adds to OpenCV, for images of a few hundred pixels.

A call is a matrix of weights, with a row for each pixel of the result and a column for each pixel
of the source. A warp has one more column for each result pixel: its own border colour. The options
are applied around that matrix, and give bounds within which each sample must lie.
"""

from typing import NamedTuple

import numpy as np

import cvgeom

from . import formulas

# Each filter has its weight function and its support.
FILTERS = {
    cvgeom.Linear(): (formulas.triangle, 1),
    cvgeom.Cubic(-0.5): (formulas.cubic(-0.5), 2),
    cvgeom.Cubic(-1): (formulas.cubic(-1), 2),
    **{cvgeom.Lanczos(lobes): (formulas.lanczos(lobes), lobes) for lobes in (2, 3, 5)},
}


def axis_weights(size, outputs, mode, antialias, align):
    spacing = (size - 1) / (outputs - 1) if align == "corners" and min(size, outputs) > 1 else 0
    spacing = spacing or size / outputs
    centres = formulas.positions_on(size, outputs, align)[:, None]
    pixels = np.arange(size)
    if mode == cvgeom.INTER_AREA:
        ends = np.minimum(centres + spacing / 2, pixels + 0.5)
        weights = np.maximum(ends - np.maximum(centres - spacing / 2, pixels - 0.5), 0)
        weights[:, -1] += weights.sum(axis=1) < 1e-7  # Such an output lies past the last pixel.
        weights[weights < 1e-7] = 0
    elif antialias:
        centres = np.minimum(centres, size - 0.5)
        weights = FILTERS[mode][0]((pixels - centres) / max(spacing, 1))
    else:
        taps = np.arange(-9, size + 9)
        padded = FILTERS[mode][0](taps - centres)
        weights = padded[:, 9:-9].copy()
        weights[:, 0] += padded[:, :9].sum(axis=1)
        weights[:, -1] += padded[:, -9:].sum(axis=1)
    return weights / weights.sum(axis=1, keepdims=True)


def resize_weights(shape, size, mode, antialias=False, align="centers"):
    axes = zip(shape[:2], size[::-1], strict=True)
    return np.kron(*(axis_weights(*axis, mode, antialias, align) for axis in axes))


def warp_weights(shape, positions, mode, border, jacobians=None):
    """Takes the x and y of each result pixel, and for an antialiased warp each one's Jacobian.

    `border` is a name, or one for each axis.
    """
    x_border, y_border = [border] * 2 if isinstance(border, str) else border
    (height, width), points = shape[:2], np.reshape(positions, (2, -1)).T
    weights = np.zeros((len(points), height * width + len(points)))
    for i, point in enumerate(points):
        outside = height * width + i
        if not np.isfinite(point).all():
            weights[i, outside] = 1
            continue
        footprint = np.eye(2) if jacobians is None else formulas.footprint_of(jacobians[i])
        xs, ys, taps = formulas.taps_under(footprint, point, *FILTERS[mode])
        columns = formulas.border_indices(xs, width, x_border)
        rows = formulas.border_indices(ys, height, y_border)[:, None]
        np.add.at(weights[i], np.where((rows | columns) < 0, outside, rows * width + columns), taps)
    return weights / weights.sum(axis=1, keepdims=True)


class Bounds(NamedTuple):
    """A valid sample lies from `low` to `high`, before it is rounded."""

    low: np.ndarray
    high: np.ndarray
    may_be_valid: np.ndarray = np.True_
    may_be_missing: np.ndarray = np.False_


def is_nodata(samples, nodata):
    matches = np.where(np.isnan(nodata), np.isnan(samples), samples == np.float64(nodata))
    return matches.all(axis=1, keepdims=True) & matches if np.ndim(nodata) else matches


def _range_of_taps(weights, values, shares):
    """Returns the least and the most of the values that count in each mean."""
    means, taps = np.nonzero(np.abs(weights) > 1e-9)
    least, most = np.full((2, len(weights), values.shape[1]), [[[np.inf]], [[-np.inf]]])
    np.minimum.at(least, means, np.where(shares > 0, values, np.inf)[taps])
    np.maximum.at(most, means, np.where(shares > 0, values, -np.inf)[taps])
    return least, most


def _means(weights, values, shares, weak, precision):
    """Bounds the means of values by their shares, and returns the totals and their error too.

    Under a total that is less than `weak`, the mean may be clamped towards the range of its taps.
    """
    sums, totals = weights @ (values * shares), weights @ shares
    noise = precision * np.maximum(np.abs(weights) @ np.abs(shares), shares.max(initial=0) / 2)
    is_clear = totals > 2 * noise
    with np.errstate(all="ignore"):
        means = np.where(is_clear, sums / totals, 0)
        error = np.where(is_clear, noise * (np.abs(values).max() + np.abs(means)) / totals, np.inf)
        least, most = _range_of_taps(weights, values, shares)
        clamped = np.clip(means, least - (most - least) / 2, most + (most - least) / 2)
    clamped = np.where(is_clear & (totals < weak + noise) & (least <= most), clamped, means)
    return np.minimum(means, clamped) - error, np.maximum(means, clamped) + error, totals, noise


def bounds_of(weights, pixels, alpha=False, nodata=None, min_valid=0.5, linear_light=False):
    """Takes a row of samples for each column of the weights."""
    dtype, samples = pixels.dtype, pixels.astype(float)
    precision = 1e-4 if dtype.itemsize == 1 else 1e-5
    if nodata is not None:
        is_hole = is_nodata(samples, nodata)
        values, shares = np.where(is_hole, 0, samples), (~is_hole).astype(float)
        low, high, totals, noise = _means(weights, values, shares, 0.5, precision)
        if min_valid == 1:
            holes = np.abs(weights) @ is_hole
            return Bounds(low, high, holes < 1e-6, holes > 0)
        slack = noise + 2.0**-15
        may_be_valid = (totals > min_valid - slack) & (np.abs(weights) @ shares > 0)
        return Bounds(low, high, may_be_valid, totals < min_valid + slack)
    colours = samples[:, :-1] if alpha else samples
    opacity = samples[:, -1:] if alpha else np.ones((len(samples), 1))
    colours = formulas.srgb_decode(colours, dtype) if linear_light else colours
    weak = 0 if not alpha else 0.5 if dtype.kind == "f" else np.iinfo(dtype).max / 8
    low, high, totals, noise = _means(weights, colours, opacity, weak, precision)
    if linear_light:
        low, high = (
            formulas.srgb_encode(low - 2e-5, dtype),
            formulas.srgb_encode(high + 2e-5, dtype),
        )
    if not alpha:
        return Bounds(low, high)
    is_black = (totals < -noise) | (np.abs(weights) @ opacity == 0)
    black = formulas.range_of(dtype)[0] if linear_light else 0
    low, high = np.where(is_black, black, low), np.where(is_black, black, high)
    return Bounds(np.hstack([low, totals - noise]), np.hstack([high, totals + noise]))


def assert_follows_model(actual, weights, image, options, outside=None, is_canvas=False):
    """Asserts that every sample is within the model's bounds, and returns the share of tight ones.

    `outside` is an image of the result's size with a warp's border colours. If it `is_canvas`, a
    missing sample leaves it as it is.
    """
    channels, dtype = np.atleast_3d(image).shape[2], image.dtype
    parts = [image] if outside is None else [image, outside]
    pixels = np.vstack([part.reshape(-1, channels) for part in parts])
    low, high, may_be_valid, may_be_missing = bounds_of(weights, pixels, **options)
    assert actual.dtype == dtype
    result, span = np.float64(actual).reshape(low.shape), formulas.range_of(dtype)[1]
    rounding = 0.5
    if dtype.kind == "f":
        rounding = np.spacing(np.abs(np.nan_to_num(actual))).reshape(low.shape)
    else:
        low, high = (
            np.clip(each, np.iinfo(dtype).min, np.iinfo(dtype).max) for each in (low, high)
        )
    is_missing = shows_missing = np.False_
    if options.get("nodata") is not None:
        is_missing = shows_missing = is_nodata(result, options["nodata"])
        rounding = rounding + (np.abs(result - np.float64(options["nodata"])) == 1)
    if is_canvas and options.get("nodata") is not None:
        canvas = np.float64(outside).reshape(low.shape)
        shows_missing = (result == canvas) | (np.isnan(result) & np.isnan(canvas))
    is_right = (low - rounding <= result) & (result <= high + rounding) & may_be_valid & ~is_missing
    is_right |= may_be_missing & shows_missing
    if outside is not None:  # A pixel that shows only the border keeps its colour, whatever it is.
        is_outside = ~weights[:, : weights.shape[1] - len(weights)].any(axis=1, keepdims=True)
        is_right |= is_outside & (actual == outside).reshape(low.shape)
    elif actual.shape == image.shape:  # A resize to the same size is a copy.
        is_right |= (actual == image).reshape(low.shape)
    assert is_right.all(), [each[~is_right][:4] for each in np.broadcast_arrays(result, low, high)]
    return np.mean((high - low < span / 100) | ~may_be_valid)


def assert_wins_the_vote(actual, weights, image, outside=None, nodata=None, min_valid=0.5):
    """Asserts that no label of a plane has more weight than the result's, by one-hot arrays."""
    pixels = np.concatenate([image.ravel(), *([] if outside is None else [outside.ravel()])])
    labels = np.unique(pixels[pixels != nodata])
    scores, result = weights @ (pixels[:, None] == labels), actual.reshape(-1, 1)
    valid, own = scores.sum(axis=1), (scores * (result == labels)).sum(axis=1)
    is_winner = (
        (own >= scores.max(axis=1, initial=0) - 1e-4) & (own > 0) & (valid > min_valid - 1e-4)
    )
    is_missing = (result[:, 0] == nodata) & (valid < min_valid + 1e-4)
    assert (is_winner | is_missing).all()
