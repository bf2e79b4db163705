"""Lays stacks out in each way that a batch takes, and makes the single calls that it must match."""

import numpy as np

from ..support import noise

# Each takes (..., H, W, C), and gives that array as a caller might hold it, and its channel_axis.
LAYOUTS = {
    "channels last": lambda a: (a, -1),
    "channels first": lambda a: (np.ascontiguousarray(np.moveaxis(a, -1, -3)), -3),
    "a permuted view": lambda a: (np.moveaxis(a, -1, -3), -3),
    "a view of planes": lambda a: (np.moveaxis(np.moveaxis(a, -1, -3).copy(), -3, -1), -1),
    "mirrored and swapped": lambda a: (
        a[..., ::-1, :].astype(a.dtype.newbyteorder(">"))[..., ::-1, :],
        -1,
    ),
}


def stack_of(rng, leading, height, width, channels, dtype="uint8"):
    count = int(np.prod(leading))
    return noise(rng, count * height, width, channels, dtype).reshape(
        *leading, height, width, channels
    )


def channels_last(result, axis):
    return np.moveaxis(result, -3, -1) if axis == -3 else result


def one_by_one(call, images, *arguments):
    """Stacks call(image, ...) of each image, with its own item of each argument."""
    return np.stack([np.atleast_3d(call(*each)) for each in zip(images, *arguments, strict=True)])
