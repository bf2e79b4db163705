"""cvgeom's own version, and all that differs between the OpenCV releases that it mirrors."""

# setuptools reads this without importing the package, so it must stay a literal.
PACKAGE_VERSION = "5.1.0.3"

# OpenCV's warps refuse larger images, and its float32 positions would be too coarse for them.
LARGEST_OPENCV_SIDE = 32767


class Rules:
    """Each release has one instance, so a cache of plans can hash it by identity."""

    version: str
    module: str  # ours that follows it
    channel_shift: int  # a type code is depth + ((channels - 1) << this)
    vector_is_row: bool  # how a 1-D array is read as an image
    takes_hint: bool  # the warps' `hint` argument
    has_old_functions: bool  # linearPolar, logPolar and undistortPointsIter
    exact_as_pillow: bool  # NEAREST_EXACT picks as Pillow does, not in 16-bit fixed point
    # Whether linear warps of the common types, and all cubic ones, use the position as it is. All
    # other warps round it to 32nds of a pixel.
    smooth_warps: bool
    samples_horizon: bool  # where a homography divides by 0, the position is (0, 0)
    saturates: bool  # NaN and infinity become the highest integer, and not the lowest
    keeps_empty: bool  # flips and transforms of an empty array give one, and not None
    pads_empty: bool  # a constant border may go around an empty image
    keeps_float32: bool  # in getOptimalNewCameraMatrix
    scales_in_float64: bool  # a blob whose channels come last

    def __init__(self, column: int) -> None:
        vars(self).update({name: values[column] for name, values in _DIFFERENCES.items()})

    @property
    def most_channels(self) -> int:
        """With more, OpenCV takes a 3-D array for a volume."""
        return 4096 >> self.channel_shift


_DIFFERENCES = {
    "version": ("5.1.0", "4.14.0"),
    "module": ("cvgeom", "cvgeom.v4"),
    "channel_shift": (5, 3),
    "vector_is_row": (True, False),
    "takes_hint": (True, False),
    "has_old_functions": (False, True),
    "exact_as_pillow": (True, False),
    "smooth_warps": (True, False),
    "samples_horizon": (False, True),
    "saturates": (True, False),
    "keeps_empty": (True, False),
    "pads_empty": (False, True),
    "keeps_float32": (False, True),
    "scales_in_float64": (False, True),
}
OPENCV_5, OPENCV_4 = Rules(0), Rules(1)
