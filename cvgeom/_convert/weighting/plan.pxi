# Finds the row converter for a set of weighting options, and caches it for later calls.

cimport numpy as cnp

from cvgeom._core.loops.cache cimport keep

from cvgeom._core.reading.arrays import check_image, check_interpolated
from cvgeom._core.reading.options import WeightingOptions

cdef dict kept_weightings = {}


cdef Weighting weighting_for(options, cnp.dtype dtype, int channels, int width):
    """Returns the converter for these options, which may be None.

    It raises if the dtype cannot be interpolated, or if a converted row of `width` is too large.
    """
    check_interpolated(dtype)
    options = options or WeightingOptions()
    float_dtype, count = options.float_format(dtype, channels)
    check_image("a row of weighted samples", (1, width, count), float_dtype)
    key = options, dtype, channels
    cdef Weighting weighting = kept_weightings.get(key)
    if weighting is None:
        weighting = Weighting(dtype, channels, options)
        keep(kept_weightings, key, weighting)
    return weighting
