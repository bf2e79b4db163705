"""Warns of inputs that give a result, but most likely not the one that was meant."""

import numpy as np

from ..compiled import has_channels_first
from ..errors import warn
from ..types import Shape


def warn_of_channels_first(shape: Shape, name: str) -> None:
    if len(shape) == 3 and has_channels_first(*shape):
        warn(
            f"{name} has the shape {shape}, which is read as {shape[0]} rows of {shape[2]} "
            f"channels. If the channels come first, pass {name}.transpose(1, 2, 0)"
        )


def warn_of_palette(image: object, name: str = "src") -> None:
    """Warns if an image that is about to be interpolated is a Pillow palette image."""
    if hasattr(type(image), "getpalette") and getattr(image, "mode", None) in ("P", "PA"):
        warn(
            f"{name} is a palette image, whose indices are blended as if they were colours. Use "
            f'INTER_NEAREST for labels, or pass {name}.convert("RGB")'
        )


def warn_of_mask(array: object, name: str) -> None:
    if isinstance(array, np.ndarray) and np.any(getattr(array, "mask", False)):
        warn_that_mask_is_dropped(name)


def warn_that_mask_is_dropped(name: str) -> None:
    warn(
        f"the mask of {name} is dropped, so masked values count like the others. Pass "
        f"{name}.filled(value). With nodata=value, resize, remap and the warps then leave them out"
    )
