from .._core.image cimport Border, Image
from .._kernels cimport Interpolator
from .positions cimport Positions


cdef bint warp_as_resize(
    Positions positions, Interpolator interpolator, Border border, bytes colour, Image src,
    Image dst,
) except -1
