# Plans one axis of an area or an antialiased resize. ColumnTaps outside the source are dropped.

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport ceil, fabs, floor, lrint
from libc.stdint cimport int16_t, int32_t

from cvgeom._core.filters.spec cimport BOX, FilterSpec, weight_at
from cvgeom._core.loops.image cimport clamp, new_block, start_of


# A filter laid along a line, and widened to cover each output's share of it.
cdef struct Weigher:
    AxisScale line
    FilterSpec filter
    Placement placement
    double stretch
    int most  # no output has more taps
    double total  # of an output's weights
    double divisor  # of both passes' sums, which FIXED_POINT weights keep in their scales


# An overlap smaller than this is an error of rounding, not a sliver of a pixel.
cdef double SLIVER = 1e-7


cdef Weigher weigher_of(AxisScale line, FilterSpec filter, Placement placement) noexcept:
    cdef double stretch = spacing_on(&line, placement), most
    if filter.kind == BOX:
        most = ceil(stretch) + (placement != CENTERS or stretch != floor(stretch))
    else:
        stretch = max(stretch, 1.0)
        most = ceil(2 * filter.support * stretch)
    cdef Weigher weigher
    weigher.line, weigher.filter, weigher.placement = line, filter, placement
    weigher.stretch, weigher.most = stretch, <int>min(most, <double>line.size)
    weigher.total = weigher.divisor = 1
    return weigher


cdef void count_whole_blocks(Weigher* x, Weigher* y) noexcept:
    """Area at whole ratios adds pixels up exactly and divides once, so its ties are OpenCV's.

    One of the two must then be stored as FIXED_POINT.
    """
    if x.filter.kind == BOX and x.stretch == floor(x.stretch) and y.stretch == floor(y.stretch):
        x.total, y.total = x.most, y.most
        x.divisor = y.divisor = x.total * y.total


cdef Axis plan_antialiasing(const Weigher* weigher, int start, int stop, WeightType weight_type):
    cdef int most = (weigher.most + 1) & ~1 if weight_type == FIXED_POINT else weigher.most, tap
    cdef int weight_bytes = 8 if weight_type == DOUBLE else 4 if weight_type == SINGLE else 2
    cdef Axis axis = counted_axis(weigher.line.size, start, stop - start, most, weight_bytes)
    cdef bytes row = new_block(most * sizeof(double))
    cdef double* weights = <double*>start_of(row)
    cdef double unit, most_gain = 1 << 22 if weight_type == FIXED_POINT else 1 << 16
    cdef Py_ssize_t i, at
    for i in range(stop - start):
        if i * most & 0xFFFFF < most:
            PyErr_CheckSignals()
        weigh(weigher, start + <int>i, &axis.first[i], &axis.counts[i], weights)
        at = i * most
        if weight_bytes == 2:
            unit = to_fixed_point(weights, axis.counts[i], most_gain, <int16_t*>axis.weights + at)
            axis.scales[i] = <float>(1 / (unit * weigher.divisor))
            continue
        for tap in range(axis.counts[i]):
            if weight_type == SINGLE:
                (<float*>axis.weights)[at + tap] = <float>weights[tap]
            else:
                (<double*>axis.weights)[at + tap] = weights[tap]
    axis.settle()
    return axis


cdef void weigh(
    const Weigher* weigher, int x, int32_t* first, int32_t* count, double* weights
) noexcept:
    """One output's taps and their weights."""
    cdef int last_pixel = weigher.line.size - 1, tap
    cdef double centre = position_on(&weigher.line, weigher.placement, x), total = 0, gain = 0
    cdef double stretch = weigher.stretch, reach = weigher.filter.support * stretch, distance
    cdef Py_ssize_t low, high
    if weigher.filter.kind == BOX:
        reach = stretch / 2 + 0.5
        low, high = floor_of(centre - reach + SLIVER) + 1, floor_of(centre + reach - SLIVER)
    else:
        centre = min(centre, last_pixel + 0.5)
        low, high = floor_of(centre - reach) + 1, floor_of(centre + reach)
    first[0] = <int32_t>clamp(low, 0, last_pixel)
    count[0] = <int32_t>clamp(min(high, last_pixel) - first[0] + 1, 1, weigher.most)
    for tap in range(count[0]):
        distance = first[0] + tap - centre
        if weigher.filter.kind == BOX:
            weights[tap] = min(reach - fabs(distance), 1.0, stretch)
        else:
            weights[tap] = weight_at(weigher.filter, distance * (1 / stretch))
        total += weights[tap]
        gain += fabs(weights[tap])
    # A filter cut off by the edge can add up to almost nothing. Dividing by that would
    # overflow the sums, so such an output is a plain mean.
    for tap in range(count[0]):
        weights[tap] = weights[tap] / total if total > gain / 16 else 1.0 / count[0]
        weights[tap] *= weigher.total


cdef double to_fixed_point(const double* weights, int count, double most_gain, int16_t* out) noexcept:
    """Scales weights by as large a power of two as fits, and returns it.

    Each must fit int16, and their magnitudes add up to at most `most_gain`, so that sums fit int32.
    The running total is what is rounded, so that errors do not add up and a flat image stays flat.
    """
    cdef double largest = 0, gain = 0, total = 0, unit = 1 << 14
    cdef long before = 0, after
    cdef int tap
    for tap in range(count):
        largest = max(largest, fabs(weights[tap]))
        gain += fabs(weights[tap])
    while largest * unit > 32000 or gain * unit > most_gain:
        unit /= 2
    while largest * unit <= 16000 and gain * unit <= most_gain / 2:
        unit *= 2
    for tap in range(count):
        total += weights[tap]
        after = lrint(total * unit)
        out[tap] = <int16_t>(after - before)
        before = after
    return unit
