# Plans one axis of a majority resize, by finding how much each source pixel counts for each output.

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport ceil, fabs, floor, rint
from libc.stdint cimport int64_t

from cvgeom._core.loops.image cimport clamp
from cvgeom._resize.majority.ballot cimport WEIGHT_UNIT


cdef inline double parts_of_pixel(const AxisScale* scaling, Placement placement) noexcept:
    """Returns into how many parts to divide a pixel, so that outputs begin and end on a part."""
    if placement == CORNERS and scaling.outputs > 1 and scaling.size > 1:
        return 2 * (scaling.outputs - 1)
    if scaling.source_step == 1:
        # The scale is a factor. A steep downscale needs a smaller unit, since the product of two
        # totals must fit int64.
        return 2 * <int>WEIGHT_UNIT if spacing_on(scaling, placement) <= 1024 else 12
    return 2 * scaling.output_step


cdef Axis plan_coverage(const AxisScale* scaling, Placement placement, int start, int stop):
    """Returns an axis whose weights say how much of each source pixel an output covers.

    They are integers, with `unit` to a pixel, so that ties are exact.
    """
    cdef double spacing = spacing_on(scaling, placement), unit = parts_of_pixel(scaling, placement)
    cdef double low, high
    cdef int max_taps = <int>min(ceil(spacing) + 1, <double>scaling.size), first, i, tap
    cdef Axis axis = counted_axis(scaling.size, start, stop - start, max_taps, sizeof(int64_t))
    cdef int64_t* weights = <int64_t*>axis.weights
    cdef double end = scaling.size * unit, centre, covered
    for i in range(stop - start):
        if i & 0xFFFF == 0xFFFF:
            PyErr_CheckSignals()
        centre = position_on(scaling, placement, start + i) + 0.5
        low = max(0.0, min(rint((centre - spacing / 2) * unit), end - 1))
        high = max(low + 1, min(rint((centre + spacing / 2) * unit), end))
        axis.first[i] = first = <int>clamp(<Py_ssize_t>(low / unit), 0, scaling.size - 1)
        axis.counts[i] = <int>clamp(<Py_ssize_t>ceil(high / unit) - first, 1, max_taps)
        for tap in range(axis.counts[i]):
            covered = min(high, (first + tap + 1) * unit) - max(low, (first + tap) * unit)
            weights[tap] = <int64_t>max(covered, 1.0)
        if axis.counts[i] == 1:  # The outputs within one source pixel must then vote alike.
            weights[0] = 1
        weights += max_taps
    axis.find_source_range()
    return axis


cdef Axis plan_smooth_votes(const AxisScale* scaling, Placement placement, int start, int stop):
    """Returns an axis with the weights of the antialiased linear filter, as integers."""
    cdef double radius = min(max(spacing_on(scaling, placement), 1.0), 2.0 ** 31)
    cdef double unit = parts_of_pixel(scaling, placement)
    unit *= max(floor(2.0 ** 20 / (unit * radius * radius)), 1.0)  # A box may have any fraction.
    cdef double reach = rint(radius * unit), gain = min(2.0 ** 30 / (reach * radius), 1.0)
    cdef int max_taps = <int>min(ceil(2 * reach / unit), <double>scaling.size), first, i, tap
    cdef Axis axis = counted_axis(scaling.size, start, stop - start, max_taps, sizeof(int64_t))
    cdef int64_t* weights = <int64_t*>axis.weights
    cdef double centre, end, weight
    for i in range(stop - start):
        if i & 0xFFFF == 0xFFFF:
            PyErr_CheckSignals()
        centre = rint(min(position_on(scaling, placement, start + i), scaling.size - 0.5) * unit)
        end = min(ceil((centre + reach) / unit), <double>scaling.size)
        axis.first[i] = first = <int>min(max(floor((centre - reach) / unit) + 1, 0.0), end - 1)
        axis.counts[i] = <int>clamp(<Py_ssize_t>end - first, 1, max_taps)
        for tap in range(axis.counts[i]):
            weight = reach - fabs((first + tap) * unit - centre)
            weights[tap] = <int64_t>max(rint(weight * gain), 1.0)
        if axis.counts[i] == 1:
            weights[0] = 1
        weights += max_taps
    axis.find_source_range()
    return axis
