# From what samples mean to their row converter.

cimport numpy as cnp

from cvgeom._core.loops.cache cimport keep

from cvgeom._core.reading.arrays import check_image, check_interpolated
from cvgeom._core.reading.options import WeightingOptions

cdef dict kept_weightings = {}


cdef Weighting weighting_for(options, cnp.dtype dtype, int channels, int width):
    """For rows of up to this width."""
    check_interpolated(dtype)
    options = options or WeightingOptions()
    reals, count = options.reals_of(dtype, channels)
    check_image("a row of weighted samples", (1, width, count), reals)
    key = options, dtype, channels
    cdef Weighting weighting = kept_weightings.get(key)
    if weighting is None:
        weighting = Weighting(dtype, channels, options)
        keep(kept_weightings, key, weighting)
    return weighting
