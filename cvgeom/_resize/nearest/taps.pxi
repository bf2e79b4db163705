# Plans one axis of a nearest resize, by finding the source pixel that each output copies.

from libc.math cimport ceil
from libc.stdint cimport int32_t, int64_t

from cvgeom._core.loops.image cimport clamp

# These are the ways to round a position to one pixel.
cdef enum NearestRounding:
    TIES_DOWN, TIES_UP
    FLOORED  # OpenCV's NEAREST truncates x * scale.
    RUNNING_SUM  # OpenCV 5's NEAREST_EXACT adds up steps as Pillow does, with the same drift.
    SIXTEEN_BITS  # OpenCV 4's NEAREST_EXACT uses fixed point, with 16 bits of fraction.


cdef Axis plan_nearest(
    AxisScale scaling, int start, int stop, NearestRounding rounding, Placement placement
):
    cdef Axis axis = new_axis(scaling.size, start, stop - start, 1, 0)
    cdef double step = <double>scaling.size / scaling.outputs, running = step / 2, index
    cdef int64_t fixed_step = (
        ((<int64_t>scaling.size << 16) + scaling.outputs // 2) // scaling.outputs
    )
    cdef int x, _x
    if rounding == RUNNING_SUM:
        for _x in range(start):
            running += step
    for x in range(start, stop):
        if rounding == FLOORED:
            index = x * scaling.scale
        elif rounding == RUNNING_SUM:
            index = running
            running += step
        elif rounding == SIXTEEN_BITS:
            index = (fixed_step * x + fixed_step // 2 - scaling.size % 2) >> 16
        elif rounding == TIES_UP:
            index = position_on(&scaling, placement, x) + 0.5
        else:
            index = ceil(position_on(&scaling, placement, x) - 0.5)
        axis.first[x - start] = <int32_t>clamp(<Py_ssize_t>index, 0, scaling.size - 1)
    axis.find_source_range()
    return axis
