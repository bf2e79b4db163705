# OpenCV's flags as C constants. Their values must match those in _core/constants.py.

cdef enum:
    INTER_NEAREST, INTER_LINEAR, INTER_CUBIC, INTER_AREA, INTER_LANCZOS4, INTER_LINEAR_EXACT
    INTER_NEAREST_EXACT, INTER_MAX
    WARP_INVERSE_MAP = 16
    WARP_RELATIVE_MAP = 32
