from cvgeom._core.loops.image cimport Border, Image
from cvgeom._kernels cimport Interpolator
from cvgeom._warps.positions.base cimport Positions


cdef bint warp_as_resize(
    Positions positions, Interpolator interpolator, Border border, bytes colour, Image src,
    Image dst,
) except -1
