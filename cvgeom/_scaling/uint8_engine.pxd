from .._core.bands cimport Engine
from .taps cimport Axis


cdef Engine uint8_filter(Axis x, Axis y, int channels, bint exact)
