# The row converter for a source whose rows are not contiguous.
#
# The source's Image then has the view's step from pixel to pixel as its `pixel_bytes`, which may be
# negative. An engine so finds any pixel, and this converter gathers a run from there.

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint8_t

from cvgeom._core.compiled cimport gather_run, plan_gather
from cvgeom._core.layouts.simd cimport Gather
from cvgeom._core.loops.image cimport depth_of


@cython.final
cdef class ViewReader(RowConverter):
    cdef Gather plan

    cdef void decode(
        self, int instruction_set, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        gather_run(instruction_set, &self.plan, pixels, out, count)


cdef RowConverter view_reader(
    cnp.dtype dtype, int channels, int pixel_step, Py_ssize_t channel_step, Py_ssize_t pixels
):
    """Returns the converter for a view of so many pixels, with these strides."""
    cdef ViewReader made = ViewReader.__new__(ViewReader)
    made.dtype, made.depth, made.channels = dtype, depth_of(dtype), channels
    made.pixel_bytes = channels * <int>dtype.itemsize
    plan_gather(&made.plan, pixel_step, channel_step, channels, <int>dtype.itemsize, pixels)
    return made
