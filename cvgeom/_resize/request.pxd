cimport numpy as cnp

from cvgeom._core.loops.filter_weights cimport Kernel
from cvgeom._resize.axis cimport AxisScale, Pick, Placement

cdef enum:
    A_FILTER = -1  # in the place of a flag

# All that a plan depends on.
cdef struct Request:
    AxisScale lines[2]
    int channels, type_number
    int flag
    Kernel kernel
    Pick ties  # of a Nearest filter
    bint antialias, exact_as_pillow
    Placement placement


cdef int read_request(
    Request* asked, rules, int width, int height, int channels, cnp.dtype dtype, dsize, fx, fy,
    interpolation, antialias, align,
) except -1
