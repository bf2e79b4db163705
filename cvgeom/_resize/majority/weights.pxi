# Plans one axis of a vote: how much each source pixel counts for each output.

from libc.math cimport ceil, rint
from libc.stdint cimport int64_t

from cvgeom._core.loops.image cimport clamp


cdef Axis plan_coverage(const AxisScale* line, Placement placement, int start, int stop):
    """How much of each source pixel an output covers, in whole numbers, so that ties are exact."""
    cdef double spacing = spacing_on(line, placement), unit = 2 * line.output_step, low, high
    if placement == CORNERS and line.outputs > 1 and line.size > 1:
        unit = 2 * (line.outputs - 1)
    elif line.source_step == 1:  # a factor, whose usual fractions all go into this
        unit = 2 * 720720 if spacing <= 1024 else 12  # a product of two totals must fit int64
    cdef int most = <int>min(ceil(spacing) + 1, <double>line.size), first, i, tap
    cdef Axis axis = counted_axis(line.size, start, stop - start, most, sizeof(int64_t))
    cdef int64_t* weights = <int64_t*>axis.weights
    cdef double end = line.size * unit, centre, covered
    for i in range(stop - start):
        centre = position_on(line, placement, start + i) + 0.5
        low = max(0.0, min(rint((centre - spacing / 2) * unit), end - 1))
        high = max(low + 1, min(rint((centre + spacing / 2) * unit), end))
        axis.first[i] = first = <int>clamp(<Py_ssize_t>(low / unit), 0, line.size - 1)
        axis.counts[i] = <int>clamp(<Py_ssize_t>ceil(high / unit) - first, 1, most)
        for tap in range(axis.counts[i]):
            covered = min(high, (first + tap + 1) * unit) - max(low, (first + tap) * unit)
            weights[tap] = <int64_t>max(covered, 1.0)
        weights += most
    axis.settle()
    return axis
