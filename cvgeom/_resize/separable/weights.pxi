# Plans one axis of an interpolating resize: each output's first tap, and for each tap a plane of
# weights with one entry per output.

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
    RUN = 64  # This many outputs are planned together.


cdef Axis plan_shift(int size, int count, double shift, WeightType weight_type, int overhang):
    """Returns a linear axis on which output i lies at the source position i + shift.

    Taps lie at most `overhang` pixels past an edge. Farther out, they would read the same.
    """
    cdef Axis axis = new_axis(size, 0, count, 2, 8 if weight_type == FLOAT64_WEIGHTS else 4)
    cdef int integer_part = <int>floor_of(shift), capacity = <int>axis.capacity, i
    cdef double right = shift - integer_part, left = 1 - right
    cdef int32_t* first = axis.first
    cdef double* doubles = <double*>axis.weights
    cdef float* floats = <float*>axis.weights
    for i in range(capacity):
        first[i] = max(-overhang, min(integer_part + i, size - 2 + overhang))
        if weight_type == FLOAT64_WEIGHTS:
            doubles[i], doubles[capacity + i] = left, right
        else:
            floats[i], floats[capacity + i] = <float>left, <float>right
    axis.find_source_range()
    return axis


cdef Axis plan_interpolation(
    AxisScale scaling, int start, int stop, FilterSpec filter, Placement placement,
    WeightType weight_type, bint drops_outside,
):
    """Returns an axis on which every output has all of the filter's taps.

    Taps past an edge read the edge pixel, or with `drops_outside` get no weight.
    """
    cdef int taps = 2 * filter.support, count = stop - start
    cdef Axis axis = new_axis(
        scaling.size, start, count, taps, 8 if weight_type == FLOAT64_WEIGHTS else 4
    )
    cdef double fractions[RUN]
    cdef Py_ssize_t done = 0
    cdef Lobes lobes
    if filter.kind == LANCZOS:
        lobes = lobes_of(taps // 2)
    # Outputs are planned in runs, so that each step is a small loop that the compiler can
    # vectorise.
    while done < axis.capacity:
        if done and not done & 0xFFFF:
            PyErr_CheckSignals()
        count = <int>min(<Py_ssize_t>RUN, axis.capacity - done)
        place_run(&scaling, placement, start + <int>done, count, drops_outside, fractions)
        split_run(scaling.size, taps, count, fractions, axis.first + done)
        if drops_outside or filter.kind not in (LINEAR, CUBIC):
            weights_by_output(
                axis, filter, &lobes, weight_type, drops_outside, fractions, done, count
            )
        else:
            weights_by_tap(axis, filter, weight_type, fractions, done, count)
        done += count
    axis.find_source_range()
    return axis


cdef inline void place_run(
    const AxisScale* scaling, Placement placement, int start, int count, bint drops_outside,
    double* out,
) noexcept:
    """Stores the source positions of `count` outputs, from `start` on."""
    cdef AxisScale local = scaling[0]
    cdef int i
    if placement == CENTERS_IN_FLOAT32:  # The usual placement gets a loop with no branch in it.
        for i in range(count):
            out[i] = position_on(&local, CENTERS_IN_FLOAT32, start + i)
    else:
        for i in range(count):
            out[i] = position_on(&local, placement, start + i)
    # This limit keeps the positions in the padding, past the last output, within the range of int.
    cdef double last = local.size - 0.5 if drops_outside else 2.0 ** 30
    for i in range(count):
        out[i] = out[i] if out[i] < last else last


cdef inline void split_run(int size, int taps, int count, double* values, int32_t* first) noexcept:
    """Splits positions into first taps and fractions. The fractions replace `values`."""
    cdef int i, first_tap
    # Adding and subtracting `rounder` rounds to an integer, in a way that can be vectorised.
    cdef double below, rounder = 1.5 * 2.0 ** 52
    for i in range(count):
        below = (values[i] + rounder) - rounder
        below -= 1.0 if below > values[i] else 0.0
        values[i] -= below
        first_tap = <int>below + 1 - taps // 2
        first[i] = max(1 - taps, min(first_tap, size - 1))


cdef void weights_by_tap(
    Axis axis, FilterSpec filter, WeightType weight_type, const double* fractions, Py_ssize_t done,
    int count,
) noexcept:
    """Computes linear or cubic weights, one tap at a time. They need no normalising."""
    cdef double weights[RUN]
    cdef int radius = axis.taps // 2, tap, i
    cdef double sign, integer_part
    for tap in range(axis.taps):
        sign = 1 if tap < radius else -1
        integer_part = fabs(tap + 1 - radius)
        if filter.kind == LINEAR:
            for i in range(count):
                weights[i] = fractions[i] if tap else 1 - fractions[i]
        elif tap == 1 or tap == 2:
            for i in range(count):
                weights[i] = near_cubic(filter.parameter, integer_part + sign * fractions[i])
        else:
            for i in range(count):
                weights[i] = far_cubic(filter.parameter, integer_part + sign * fractions[i])
        store_weights(axis, weight_type, tap * axis.capacity + done, weights, count)
    if weight_type == THIRTEEN_BITS or weight_type == FOURTEEN_BITS:
        balance_cubic(<int16_t*>axis.weights + done, axis.capacity, count, unit_of(weight_type))


cdef inline int unit_of(WeightType weight_type) noexcept:
    """Returns the weight of 1 in EIGHT_BITS, THIRTEEN_BITS or FOURTEEN_BITS."""
    return 1 << (8 if weight_type == EIGHT_BITS else 13 if weight_type == THIRTEEN_BITS else 14)


cdef inline void balance_cubic(int16_t* weights, Py_ssize_t capacity, int count, int unit) noexcept:
    """Makes each output's four weights add up to `unit`, by changing the largest of them."""
    cdef int16_t* left = weights + capacity
    cdef int16_t* right = left + capacity
    cdef int missing, to_left, i
    for i in range(count):
        missing = unit - weights[i] - left[i] - right[i] - right[capacity + i]
        to_left = missing if left[i] >= right[i] else 0
        left[i] += to_left
        right[i] += missing - to_left


cdef void weights_by_output(
    Axis axis, FilterSpec filter, const Lobes* lobes, WeightType weight_type, bint drops_outside,
    const double* fractions, Py_ssize_t done, int count,
) noexcept:
    """Computes the weights of any filter, one output at a time."""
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
    """Converts weights to the axis's type. Fixed-point weights round their ties to even."""
    cdef int16_t* fixed = <int16_t*>axis.weights + at
    cdef float* floats = <float*>axis.weights + at
    cdef float float_rounder = 1.5 * 2.0 ** 23, eleven_bits = 2048
    cdef double rounder = 1.5 * 2.0 ** 52, unit = unit_of(weight_type)
    cdef int i
    if weight_type == ELEVEN_BITS:
        for i in range(count):
            fixed[i] = <int>((<float>weights[i] * eleven_bits + float_rounder) - float_rounder)
    elif weight_type in (EIGHT_BITS, THIRTEEN_BITS, FOURTEEN_BITS):
        for i in range(count):
            fixed[i] = <int>((weights[i] * unit + rounder) - rounder)
    elif weight_type == FLOAT32_WEIGHTS:
        for i in range(count):
            floats[i] = <float>weights[i]
    else:
        memcpy(<double*>axis.weights + at, weights, count * sizeof(double))


cdef void normalise_inside(double* weights, int taps, int first, int size) noexcept:
    """Zeros the weights of the taps outside the source, and makes the others add up to 1."""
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
        else:  # A filter that the edge cuts off can add up to almost 0, so this takes the mean.
            weights[tap] = 1.0 / (high - low)
