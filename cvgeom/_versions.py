"""All that differs between the OpenCV releases that cvgeom mirrors."""

from typing import NamedTuple


class Rules(NamedTuple):
    version: str
    channel_shift: int  # a type code is depth + ((channels - 1) << this)
    vector_is_row: bool  # how a 1-D array is read as an image
    takes_hint: bool  # the warps' `hint` argument
    has_old_functions: bool  # linearPolar, logPolar and undistortPointsIter
    exact_as_pillow: bool  # NEAREST_EXACT picks as Pillow does, not in 16-bit fixed point
    # Whether linear warps of the common types, and all cubic ones, use the position as it is. All
    # other warps round it to 32nds of a pixel.
    smooth_warps: bool
    keeps_empty: bool  # no points give an empty array, not None
    keeps_float32: bool  # in getOptimalNewCameraMatrix

    @property
    def most_channels(self) -> int:
        """With more, OpenCV takes a 3-D array for a volume."""
        return 4096 >> self.channel_shift


OPENCV_5 = Rules(
    version="5.1.0",
    channel_shift=5,
    vector_is_row=True,
    takes_hint=True,
    has_old_functions=False,
    exact_as_pillow=True,
    smooth_warps=True,
    keeps_empty=True,
    keeps_float32=False,
)
OPENCV_4 = Rules(
    version="4.14.0",
    channel_shift=3,
    vector_is_row=False,
    takes_hint=False,
    has_old_functions=True,
    exact_as_pillow=False,
    smooth_warps=False,
    keeps_empty=False,
    keeps_float32=True,
)


class Family:
    """Some of OpenCV's functions, as methods, under the rules of one release."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
