"""cvgeom's own version, and all that differs between the OpenCV releases that it mirrors."""

# setuptools reads this without importing the package, so it must stay a literal.
PACKAGE_VERSION = "5.1.0.3"

# OpenCV's warps refuse larger images, and its float32 positions would be too coarse for them.
LARGEST_OPENCV_SIDE = 32767


class Rules:
    """The behaviour of one OpenCV release, with Intel's IPP on or off.

    There are four instances, which never change, so a cache of plans can hash them by identity.
    """

    version: str
    module: str  # This public module follows the release.
    uses_ipp: bool  # The pixels are those of the x86-64 wheel, and not of OpenCV's plain code.
    channel_shift: int  # A type code is depth + ((channels - 1) << channel_shift).
    vector_is_row: bool  # A 1-D array is an image of one row, and not of one column.
    takes_hint: bool  # The warps have a `hint` argument.
    has_old_functions: bool  # linearPolar, logPolar and undistortPointsIter exist.
    exact_as_pillow: bool  # NEAREST_EXACT picks as Pillow does, and not in 16-bit fixed point.
    # Linear warps of the common types, and all cubic warps, sample at the unrounded position. Every
    # other warp rounds the position to 1/32 of a pixel.
    smooth_warps: bool
    samples_horizon: bool  # Where a homography divides by 0, the position is (0, 0).
    saturates: bool  # NaN and infinity become the highest integer, and not the lowest.
    keeps_empty: bool  # A flip or transform of an empty array is an empty array, and not None.
    pads_empty: bool  # A constant border may be put around an empty image.
    keeps_float32: bool  # getOptimalNewCameraMatrix returns float32 for a float32 matrix.
    shields_ipp: bool  # A patch that crosses the top and the right edge is kept from IPP.
    scales_in_float64: bool  # A channels-last blob is scaled in float64.

    def __init__(self, column: int, uses_ipp: bool) -> None:
        self.uses_ipp = uses_ipp
        vars(self).update({name: values[column] for name, values in _DIFFERENCES.items()})

    @property
    def most_channels(self) -> int:
        """OpenCV reads a 3-D array with more channels than this as a volume."""
        return 4096 >> self.channel_shift


# Each pair has OpenCV 5's value and then OpenCV 4's.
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
    "shields_ipp": (True, False),
    "scales_in_float64": (False, True),
}
OPENCV_5, OPENCV_4 = Rules(0, uses_ipp=True), Rules(1, uses_ipp=True)
_WITHOUT_IPP = {OPENCV_5: Rules(0, uses_ipp=False), OPENCV_4: Rules(1, uses_ipp=False)}


def rules_of(release: Rules, uses_ipp: bool) -> Rules:
    """Returns the rules of OPENCV_5 or OPENCV_4 under this setting."""
    return release if uses_ipp else without_ipp(release)


def without_ipp(rules: Rules) -> Rules:
    return _WITHOUT_IPP.get(rules, rules)
