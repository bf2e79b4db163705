# Plans one axis of a nearest resize: the source pixel that each output copies.

from libc.math cimport ceil
from libc.stdint cimport int32_t, int64_t

from cvgeom._core.loops.image cimport clamp

# How a position becomes one pixel.
cdef enum Pick:
    TIES_DOWN, TIES_UP
    FLOORED  # OpenCV's NEAREST
    RUNNING_SUM  # NEAREST_EXACT in OpenCV 5, which copies Pillow down to its drift
    SIXTEEN_BITS  # NEAREST_EXACT in OpenCV 4


cdef Axis plan_nearest(AxisScale line, int start, int stop, Pick pick, Placement placement):
    cdef Axis axis = new_axis(line.size, start, stop - start, 1, 0)
    cdef double step = <double>line.size / line.outputs, running = step / 2, index
    cdef int64_t fixed_step = ((<int64_t>line.size << 16) + line.outputs // 2) // line.outputs
    cdef int x, _x
    if pick == RUNNING_SUM:
        for _x in range(start):
            running += step
    for x in range(start, stop):
        if pick == FLOORED:
            index = x * line.scale
        elif pick == RUNNING_SUM:
            index = running
            running += step
        elif pick == SIXTEEN_BITS:
            index = (fixed_step * x + fixed_step // 2 - line.size % 2) >> 16
        elif pick == TIES_UP:
            index = position_on(&line, placement, x) + 0.5
        else:
            index = ceil(position_on(&line, placement, x) - 0.5)
        axis.first[x - start] = <int32_t>clamp(<Py_ssize_t>index, 0, line.size - 1)
    axis.settle()
    return axis
