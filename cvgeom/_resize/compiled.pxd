from libc.stdint cimport int32_t

from cvgeom._core.compiled cimport Engine
from cvgeom._core.loops.image cimport Border
from cvgeom._simd.basics cimport Depth


cdef class Axis:
    cdef readonly int low, high  # the source pixels that are read
    cdef int size  # of the whole source
    cdef int before, after  # how far taps reach past `low` and `high`, where they meet the border
    cdef int start, count  # These are its first output and how many it has.
    cdef int taps  # the most of any output
    cdef int32_t* first  # each output's first tap, counted from `low`
    cdef bytes memory
    # An interpolating axis has a plane of `capacity` weights for each tap. Its `first` has that capacity
    # too.
    cdef void* weights
    cdef Py_ssize_t capacity
    # An antialiasing axis has `taps` weights for each output, of which it uses `counts`.
    cdef int32_t* counts
    cdef float* scales  # whole weights only: what 1 is worth, for each output

    cdef void settle(self) noexcept


cdef Axis new_axis(int size, int start, int count, int taps, int weight_bytes)
cdef Engine nearest_resize(Axis x, Axis y, int pixel_bytes)
cdef Engine bordered_resize(
    Axis x, Axis y, Depth depth, int channels, int pixel_bytes, bint ties_up, Border border,
    bytes colour,
)
