"""Warns of inputs that give a result, but most likely not the one that was meant."""

import numpy as np

from ..compiled import has_channels_first
from ..errors import warn
from ..types import Array, Shape

# An xarray's last axis is its width if it has one of these names.
_WIDTHS = {"x", "lon", "longitude", "easting", "width", "w", "col", "cols", "column", "columns"}
_CHANNELS = {"band", "bands", "c", "channel", "channels", "rgb", "rgba", "wavelength"}

NO_ALPHA = (
    "linear_light=True decodes the fourth channel as a colour. If it is alpha, pass alpha=True too"
)


def warn_of_channels_first(image: object, shape: Shape, name: str) -> None:
    """Warns if the names of an image's axes, or else its shape, put its channels first."""
    if len(shape) != 3:
        return
    dims = getattr(image, "dims", None)
    axes = [str(axis).lower() for axis in dims] if isinstance(dims, tuple) else []
    first, *_, last = axes if len(axes) == 3 else ["", ""]
    is_said = first in _CHANNELS or last in _WIDTHS
    if last not in _CHANNELS and (is_said or has_channels_first(*shape)):
        order = f"..., {dims[0]!r}" if dims and first else "1, 2, 0"
        warn(
            f"{name} has the shape {shape}, which is read as {shape[0]} rows of {shape[2]} "
            f"channels. If the channels come first, pass {name}.transpose({order}), or call "
            "cvgeom.batch with channel_axis=-3"
        )


def warn_of_planes_in_a_stack(shape: Shape, name: str) -> None:
    """Warns if a stack whose `channel_axis` was not named seems to have its channels first."""
    if has_channels_first(*shape[-3:]):
        warn(
            f"{name} has the shape {shape}, which is read as images of {shape[-3]} rows and "
            f"{shape[-1]} channels. If the channels come first, pass channel_axis=-3"
        )


def warn_of_doubts(doubts: tuple[str, ...]) -> None:
    """Issues the warnings that a plan has gathered.

    A plan does not warn itself, since it may be cached, or be made again for each of Dask's tiles.
    """
    for doubt in doubts:
        warn(doubt)


def warn_of_matrix_as_dst(dst: Array, name: str) -> None:
    """Warns if a `dst` that does not fit looks like a matrix that was meant for a later place."""
    if dst.shape in ((2, 3), (3, 3), (3, 4)) and dst.dtype.kind == "f":
        warn(f"{name} is ignored: is it a matrix in the wrong place? Pass matrices by keyword")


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
