"""All that differs between the OpenCV releases that cvgeom mirrors."""

from typing import NamedTuple

from ._plans import Pick


class Rules(NamedTuple):
    version: str
    channel_shift: int  # a type code is depth + ((channels - 1) << this)
    vector_is_row: bool  # how a 1-D array is read as an image
    takes_hint: bool  # the warps' `hint` argument
    nearest_exact: Pick
    # Whether linear warps of the common types, and all cubic ones, use the position as it is. All
    # other warps round it to 32nds of a pixel.
    smooth_warps: bool


OPENCV_5 = Rules("5.1.0", 5, True, True, Pick.RUNNING_SUM, True)
OPENCV_4 = Rules("4.14.0", 3, False, False, Pick.SIXTEEN_BITS, False)


class Family:
    """Some of OpenCV's functions, as methods, under the rules of one release."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
