# Plans one axis of a majority resize, by finding how much each source pixel counts for each output.

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport ceil, rint
from libc.stdint cimport int64_t

from cvgeom._core.loops.image cimport clamp


cdef Axis plan_coverage(const AxisScale* scaling, Placement placement, int start, int stop):
    """Returns an axis whose weights say how much of each source pixel an output covers.

    They are integers, with `unit` to a pixel, so that ties are exact.
    """
    cdef double spacing = spacing_on(scaling, placement), unit = 2 * scaling.output_step, low, high
    if placement == CORNERS and scaling.outputs > 1 and scaling.size > 1:
        unit = 2 * (scaling.outputs - 1)
    elif scaling.source_step == 1:
        # The scale is a factor, and 720720 is divisible by every denominator up to 16. A steep
        # downscale needs a smaller unit, since the product of two totals must fit int64.
        unit = 2 * 720720 if spacing <= 1024 else 12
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
