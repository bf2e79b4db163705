"""Makes images for the weighting options, and compares results with their formulas."""

import numpy as np

from .. import formulas
from ..support import noise, rounded_to

DTYPES = ["uint8", "uint16", "int16", "float32", "float64", "int8", "int32", "uint32", "float16"]
OPTIONS = {
    "alpha": {"alpha": True},
    "linear light": {"linear_light": True},
    "alpha in linear light": {"alpha": True, "linear_light": True},
    "nodata": {"nodata": 7},
    "sparse": {"nodata": 0, "min_valid": 0},
    "mostly valid": {"nodata": 1, "min_valid": 0.9},
}


def image_for(rng, options, height, width, channels, dtype):
    """Returns noise with blocks that are transparent, or blocks and specks of nodata."""
    image = noise(rng, height, width, max(channels, 1 + options.get("alpha", 0)), dtype)
    blocks = rng.random((height // 5 + 1, width // 5 + 1)).repeat(5, 0).repeat(5, 1) < 0.3
    if "alpha" in options:
        image[..., -1] = np.maximum(image[..., -1], 0) * ~blocks[:height, :width]
    if "nodata" in options:
        image[blocks[:height, :width]] = image[rng.random(image.shape) < 0.1] = options["nodata"]
    return image


def assert_follows_formula(actual, apply, image, options, has_lobes, note=""):
    """Compares a result with its formula, and returns the share of samples that were compared.

    The tolerance is 1 level for 8 bits, 2e-3 for float16, and otherwise 1e-4 of the range. A sample
    is skipped if its total weight is small, or so near to min_valid that rounding decides.
    """
    expected, weight = formulas.weighted(apply, image, **options)
    assert (actual.shape, actual.dtype) == (expected.shape, image.dtype)
    is_comparable = (weight >= (0.501 if has_lobes else 1e-3)) | (weight == 0)
    if "nodata" in options:
        is_comparable |= weight < options.get("min_valid", 0.5) - 1e-3
        is_comparable &= (np.abs(weight - options.get("min_valid", 0.5)) > 1e-3) | (weight == 0)
    span = formulas.range_of(image.dtype)[1]
    limit = {"uint8": 1, "int8": 1, "float16": 2e-3}.get(image.dtype.name, 1e-4 * span)
    difference = np.abs(np.float64(actual) - rounded_to(expected, image.dtype))
    assert difference[is_comparable].max(initial=0) <= limit, f"{image.dtype} {image.shape} {note}"
    return is_comparable.mean()
