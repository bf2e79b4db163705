from cvgeom._core.engines.jobs cimport Engine
from cvgeom._resize.axis cimport Axis


cdef Engine uint8_resize(Axis x, Axis y, int channels, bint exact)
