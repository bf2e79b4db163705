"""Images for each option, and the comparison with its formula."""

import numpy as np

from .. import formulas
from ..support import noise, rounded_to

DTYPES = ["uint8", "uint16", "int16", "float32", "float64", "int8", "int32", "uint32", "float16"]
OPTIONS = {
    "alpha": {"alpha": True},
    "light": {"linear_light": True},
    "alpha in light": {"alpha": True, "linear_light": True},
    "holes": {"nodata": 7},
    "sparse": {"nodata": 0, "min_valid": 0},
    "whole": {"nodata": 1, "min_valid": 0.9},
}


def image_for(rng, options, height, width, channels, dtype):
    """Noise, with blocks and specks that are transparent or missing."""
    image = noise(rng, height, width, max(channels, 1 + options.get("alpha", 0)), dtype)
    blocks = rng.random((height // 5 + 1, width // 5 + 1)).repeat(5, 0).repeat(5, 1) < 0.3
    if "alpha" in options:
        image[..., -1] = np.maximum(image[..., -1], 0) * ~blocks[:height, :width]
    if "nodata" in options:
        image[blocks[:height, :width]] = image[rng.random(image.shape) < 0.1] = options["nodata"]
    return image


def assert_follows_formula(actual, apply, image, options, has_lobes, note=""):
    """To a level of 8 bits and else to 1e-4, but where rounding or a weak weight decides."""
    expected, weight = formulas.weighted(apply, image, **options)
    assert (actual.shape, actual.dtype) == (expected.shape, image.dtype)
    is_clear = (weight >= (0.501 if has_lobes else 1e-3)) | (weight == 0)
    if "nodata" in options:
        is_clear |= weight < options.get("min_valid", 0.5) - 1e-3
        is_clear &= (np.abs(weight - options.get("min_valid", 0.5)) > 1e-3) | (weight == 0)
    span = formulas.range_of(image.dtype)[1]
    limit = {"uint8": 1, "int8": 1, "float16": 2e-3}.get(image.dtype.name, 1e-4 * span)
    difference = np.abs(np.float64(actual) - rounded_to(expected, image.dtype))
    assert difference[is_clear].max(initial=0) <= limit, f"{image.dtype} {image.shape} {note}"
    return is_clear.mean()
