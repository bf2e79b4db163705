cimport numpy as cnp

from cvgeom._warps.positions.base cimport Positions


cdef Positions of_maps(cnp.ndarray first, cnp.ndarray second, bint relative, bint rounds_first)
