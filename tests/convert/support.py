"""Makes images for the weighting options."""

import numpy as np

from ..support import noise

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
        image[blocks[:height, :width]] = options["nodata"]
        np.copyto(image, np.asarray(options["nodata"], dtype), where=rng.random(image.shape) < 0.1)
    return image
