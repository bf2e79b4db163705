# Plans one axis of a separable resize: each output's first tap, and a plane of weights for each tap.

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs
from libc.stdint cimport int16_t, int32_t
from libc.string cimport memcpy

from cvgeom._core.filters.spec cimport (
    CUBIC, GENERAL, LANCZOS, LINEAR, FilterSpec, far_cubic, near_cubic, weight_at,
)
from cvgeom._resize.separable.lanczos cimport Lobes, lanczos_weights, lobes_of

cdef enum:
    MOST_TAPS = 16
    RUN = 64  # outputs that are planned together


cdef Axis plan_shift(int size, int count, double shift, WeightType weight_type):
    """Linear, for outputs that lie at their own number plus `shift`."""
    cdef Axis axis = new_axis(size, 0, count, 2, 8 if weight_type == DOUBLE else 4)
    cdef int whole = <int>floor_of(shift), capacity = <int>axis.capacity, i
    cdef double right = shift - whole, left = 1 - right
    cdef int32_t* first = axis.first
    cdef double* doubles = <double*>axis.weights
    cdef float* singles = <float*>axis.weights
    for i in range(capacity):
        first[i] = max(-1, min(whole + i, size - 1))
        if weight_type == DOUBLE:
            doubles[i], doubles[capacity + i] = left, right
        else:
            singles[i], singles[capacity + i] = <float>left, <float>right
    axis.settle()
    return axis


cdef Axis plan_interpolation(
    AxisScale line, int start, int stop, FilterSpec filter, Placement placement, WeightType weight_type,
    bint drops_outside,
):
    """Every output has all of the filter's taps. Those past an edge read the pixel there, or with
    `drops_outside` have no weight.
    """
    cdef int taps = 2 * filter.support, count = stop - start
    cdef Axis axis = new_axis(line.size, start, count, taps, 8 if weight_type == DOUBLE else 4)
    cdef double fractions[RUN]
    cdef Py_ssize_t done = 0
    cdef Lobes lobes
    if filter.kind == LANCZOS:
        lobes = lobes_of(taps // 2)
    # In runs, each step of which is a small loop that the compiler can vectorise.
    while done < axis.capacity:
        if done and not done & 0xFFFF:
            PyErr_CheckSignals()
        count = <int>min(<Py_ssize_t>RUN, axis.capacity - done)
        place_run(&line, placement, start + <int>done, count, drops_outside, fractions)
        split_run(line.size, taps, count, fractions, axis.first + done)
        if drops_outside or filter.kind not in (LINEAR, CUBIC):
            weigh_each(axis, filter, &lobes, weight_type, drops_outside, fractions, done, count)
        else:
            weigh_planes(axis, filter, weight_type, fractions, done, count)
        done += count
    axis.settle()
    return axis


cdef inline void place_run(
    const AxisScale* line, Placement placement, int start, int count, bint drops_outside, double* out
) noexcept:
    cdef AxisScale own = line[0]
    cdef int i
    if placement == CENTERS_IN_FLOAT32:  # the usual one, without the choice in its loop
        for i in range(count):
            out[i] = position_on(&own, CENTERS_IN_FLOAT32, start + i)
    else:
        for i in range(count):
            out[i] = position_on(&own, placement, start + i)
    # That keeps those past the last output, which only fill the capacity, within the range of int.
    cdef double last = own.size - 0.5 if drops_outside else 2.0 ** 30
    for i in range(count):
        out[i] = out[i] if out[i] < last else last


cdef inline void split_run(int size, int taps, int count, double* values, int32_t* first) noexcept:
    """Turns positions into first taps and fractions."""
    cdef int i, whole
    cdef double below, rounder = 1.5 * 2.0 ** 52
    for i in range(count):
        below = (values[i] + rounder) - rounder
        below -= 1.0 if below > values[i] else 0.0
        values[i] -= below
        whole = <int>below + 1 - taps // 2
        first[i] = max(1 - taps, min(whole, size - 1))


cdef void weigh_planes(
    Axis axis, FilterSpec filter, WeightType weight_type, const double* fractions, Py_ssize_t done, int count
) noexcept:
    """For linear and cubic, whose weights add up to 1 as they are."""
    cdef double weights[RUN]
    cdef int radius = axis.taps // 2, tap, i
    cdef double sign, whole
    for tap in range(axis.taps):
        sign = 1 if tap < radius else -1
        whole = fabs(tap + 1 - radius)
        if filter.kind == LINEAR:
            for i in range(count):
                weights[i] = fractions[i] if tap else 1 - fractions[i]
        elif tap == 1 or tap == 2:
            for i in range(count):
                weights[i] = near_cubic(filter.parameter, whole + sign * fractions[i])
        else:
            for i in range(count):
                weights[i] = far_cubic(filter.parameter, whole + sign * fractions[i])
        store_weights(axis, weight_type, tap * axis.capacity + done, weights, count)


cdef void weigh_each(
    Axis axis, FilterSpec filter, const Lobes* lobes, WeightType weight_type, bint drops_outside,
    const double* fractions, Py_ssize_t done, int count,
) noexcept:
    cdef double weights[MOST_TAPS]
    cdef int taps = axis.taps, tap, i
    for i in range(count):
        if filter.kind == LANCZOS:
            lanczos_weights(lobes, fractions[i], weights)
        else:
            for tap in range(taps):
                weights[tap] = weight_at(filter, tap + 1 - taps // 2 - fractions[i])
        if drops_outside:
            normalise_inside(weights, taps, axis.first[done + i], axis.size)
        elif filter.kind == GENERAL:
            normalise_inside(weights, taps, 0, taps)
        for tap in range(taps):
            store_weights(axis, weight_type, tap * axis.capacity + done + i, weights + tap, 1)


cdef inline void store_weights(
    Axis axis, WeightType weight_type, Py_ssize_t at, const double* weights, int count
) noexcept:
    cdef int16_t* wholes = <int16_t*>axis.weights + at
    cdef float* singles = <float*>axis.weights + at
    cdef float single_rounder = 1.5 * 2.0 ** 23, eleven_bits = 2048
    cdef double rounder = 1.5 * 2.0 ** 52
    cdef int i
    if weight_type == ELEVEN_BITS:
        for i in range(count):
            wholes[i] = <int>((<float>weights[i] * eleven_bits + single_rounder) - single_rounder)
    elif weight_type == EIGHT_BITS:
        for i in range(count):
            wholes[i] = <int>((weights[i] * 256 + rounder) - rounder)
    elif weight_type == SINGLE:
        for i in range(count):
            singles[i] = <float>weights[i]
    else:
        memcpy(<double*>axis.weights + at, weights, count * sizeof(double))


cdef void normalise_inside(double* weights, int taps, int first, int size) noexcept:
    """Has the weights of the taps inside add up to 1."""
    cdef int low = max(-first, 0), high = min(size - first, taps), tap
    cdef double total = 0, gain = 0
    for tap in range(low, high):
        total += weights[tap]
        gain += fabs(weights[tap])
    for tap in range(taps):
        if not low <= tap < high:
            weights[tap] = 0
        elif total > gain / 16:
            weights[tap] /= total
        else:  # a filter that the edge cuts off can add up to almost nothing
            weights[tap] = 1.0 / (high - low)
