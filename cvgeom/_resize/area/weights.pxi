# Plans one axis of an area or antialiased resize. Taps outside the source are dropped, and the
# remaining weights are normalised, as in Pillow.

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport ceil, fabs, floor
from libc.stdint cimport int16_t, int32_t

from cvgeom._core.filters.spec cimport BOX, FilterSpec, weight_at
from cvgeom._core.loops.image cimport clamp, new_block, start_of
from cvgeom._simd.basics cimport nearest_integer


# This is a filter fitted to one axis, and widened to cover each output's share of the source.
cdef struct AxisFilter:
    AxisScale scaling
    FilterSpec filter
    Placement placement
    double footprint  # The filter is widened by this factor. For a box, it is the width in pixels.
    int max_taps  # No output has more taps than this.
    double total  # Each output's weights add up to this.
    double divisor  # The sum of both passes is divided by this, through the FIXED_POINT scales.


# An overlap smaller than this is a rounding error, not a sliver of a pixel.
cdef double SLIVER = 1e-7


cdef AxisFilter fit_filter(AxisScale scaling, FilterSpec filter, Placement placement) noexcept:
    cdef double footprint = spacing_on(&scaling, placement), max_taps
    if filter.kind == BOX:
        max_taps = ceil(footprint) + (placement != CENTERS or footprint != floor(footprint))
    else:
        footprint = max(footprint, 1.0)
        max_taps = ceil(2 * filter.support * footprint)
    cdef AxisFilter axis_filter
    axis_filter.scaling, axis_filter.filter, axis_filter.placement = scaling, filter, placement
    axis_filter.footprint = footprint
    axis_filter.max_taps = <int>min(max_taps, <double>scaling.size)
    axis_filter.total = axis_filter.divisor = 1
    return axis_filter


cdef void use_exact_block_sums(AxisFilter* x, AxisFilter* y) noexcept:
    """Gives each tap the weight 1 if this is an area resize by integer ratios.

    The pixels of a block are then added exactly and divided once, so ties round as OpenCV's do. One
    of the two axes must be stored as FIXED_POINT, since its scales do the division.
    """
    if (
        x.filter.kind == BOX
        and x.footprint == floor(x.footprint)
        and y.footprint == floor(y.footprint)
    ):
        x.total, y.total = x.max_taps, y.max_taps
        x.divisor = y.divisor = x.total * y.total


cdef Axis plan_antialiasing(
    const AxisFilter* axis_filter, int start, int stop, WeightType weight_type
):
    """Returns the axis of the outputs [start, stop).

    FIXED_POINT weights are padded to an even count, since the SIMD kernel reads them in pairs.
    """
    cdef int max_taps = (
        (axis_filter.max_taps + 1) & ~1 if weight_type == FIXED_POINT else axis_filter.max_taps
    )
    cdef int weight_bytes = (
        8 if weight_type == FLOAT64_WEIGHTS else 4 if weight_type == FLOAT32_WEIGHTS else 2
    )
    cdef Axis axis = counted_axis(
        axis_filter.scaling.size, start, stop - start, max_taps, weight_bytes
    )
    cdef bytes row = new_block(max_taps * sizeof(double))
    cdef double* weights = <double*>start_of(row)
    cdef double unit, max_gain = 1 << 22 if weight_type == FIXED_POINT else 1 << 16
    cdef Py_ssize_t i, at
    cdef int tap
    for i in range(stop - start):
        if i * max_taps & 0xFFFFF < max_taps:
            PyErr_CheckSignals()
        compute_weights(axis_filter, start + <int>i, &axis.first[i], &axis.counts[i], weights)
        at = i * max_taps
        if weight_bytes == 2:
            unit = to_fixed_point(weights, axis.counts[i], max_gain, <int16_t*>axis.weights + at)
            axis.scales[i] = <float>(1 / (unit * axis_filter.divisor))
            continue
        for tap in range(axis.counts[i]):
            if weight_type == FLOAT32_WEIGHTS:
                (<float*>axis.weights)[at + tap] = <float>weights[tap]
            else:
                (<double*>axis.weights)[at + tap] = weights[tap]
    axis.find_source_range()
    return axis


cdef int compute_weights(
    const AxisFilter* axis_filter, int x, int32_t* first, int32_t* count, double* weights
) except -1:
    """Finds output x's first tap, its count of taps and their weights."""
    cdef int last_pixel = axis_filter.scaling.size - 1, tap
    cdef double centre = position_on(&axis_filter.scaling, axis_filter.placement, x)
    cdef double footprint = axis_filter.footprint, reach = axis_filter.filter.support * footprint
    cdef double total = 0, gain = 0, distance
    cdef Py_ssize_t low, high
    if axis_filter.filter.kind == BOX:
        reach = footprint / 2 + 0.5
        low, high = floor_of(centre - reach + SLIVER) + 1, floor_of(centre + reach - SLIVER)
    else:
        centre = min(centre, last_pixel + 0.5)
        low, high = floor_of(centre - reach) + 1, floor_of(centre + reach)
    first[0] = <int32_t>clamp(low, 0, last_pixel)
    count[0] = <int32_t>clamp(min(high, last_pixel) - first[0] + 1, 1, axis_filter.max_taps)
    for tap in range(count[0]):
        if tap & 0xFFFFF == 0xFFFFF:
            PyErr_CheckSignals()
        distance = first[0] + tap - centre
        if axis_filter.filter.kind == BOX:
            weights[tap] = min(reach - fabs(distance), 1.0, footprint)
        else:
            weights[tap] = weight_at(axis_filter.filter, distance * (1 / footprint))
        total += weights[tap]
        gain += fabs(weights[tap])
    # A filter cut off by the edge can add up to almost nothing. Dividing by that would
    # overflow the sums, so such an output is a plain mean.
    for tap in range(count[0]):
        weights[tap] = weights[tap] / total if total > gain / 16 else 1.0 / count[0]
        weights[tap] *= axis_filter.total
    return 0


cdef double to_fixed_point(
    const double* weights, int count, double max_gain, int16_t* out
) noexcept:
    """Scales weights by as large a power of two as fits, and returns that power.

    Each must fit int16, and their magnitudes may add up to at most `max_gain`, so that sums fit
    int32. It rounds the running total, so that errors do not add up and a flat image stays flat.
    """
    cdef double largest = 0, gain = 0, total = 0, unit = 1 << 14
    cdef long before = 0, after
    cdef int tap
    for tap in range(count):
        largest = max(largest, fabs(weights[tap]))
        gain += fabs(weights[tap])
    while largest * unit > 32000 or gain * unit > max_gain:
        unit /= 2
    while largest * unit <= 16000 and gain * unit <= max_gain / 2:
        unit *= 2
    for tap in range(count):
        total += weights[tap]
        after = nearest_integer(total * unit)
        out[tap] = <int16_t>(after - before)
        before = after
    return unit
