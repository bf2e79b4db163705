# Plans one axis of a resize: which source pixels each output reads, and with what weights.
#
# A plan depends on the whole line alone, so a window of it holds the same numbers.

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport ceil, fabs, floor
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from cvgeom._core.filters.spec cimport (
    CUBIC, GENERAL, LANCZOS, LINEAR, FilterSpec, far_cubic, near_cubic, weight_at,
)
from cvgeom._core.loops.image cimport clamp, new_block, new_vector, start_of, to_float32
from cvgeom._resize.separable.lanczos cimport Lobes, lanczos_weights, lobes_of

# Where output x lies in the source.
cdef enum Placement:
    CENTERS, CORNERS, ORIGIN
    CENTERS_IN_FLOAT32  # OpenCV's interpolating modes: its pixels depend on this rounding
    CENTERS_BY_INVERSE  # its LINEAR_EXACT: in float64, but from its own scale
    AREA_ENLARGED  # its AREA where an axis grows: flat, but for a blend where two pixels meet


# How a position becomes one pixel.
cdef enum Pick:
    TIES_DOWN, TIES_UP
    FLOORED  # OpenCV's NEAREST
    RUNNING_SUM  # NEAREST_EXACT in OpenCV 5, which copies Pillow down to its drift
    SIXTEEN_BITS  # NEAREST_EXACT in OpenCV 4


# From here on float32 cannot tell pixels apart, and OpenCV's rounding is not worth keeping.
cdef enum:
    FLOAT32_REACH = 1 << 24


# The type of an axis's weights.
cdef enum WeightType:
    SINGLE, DOUBLE
    FIXED_POINT  # int16, scaled for each output
    FIXED_POINT_FOR_16_BITS  # the same, but small enough for samples of 16 bits
    ELEVEN_BITS, EIGHT_BITS  # int16, each rounded on its own, as OpenCV's are for uint8


# `size` source pixels become `outputs`, at `source_step` of them to every `output_step`.
cdef struct AxisScale:
    int size, outputs
    double source_step, output_step, scale


cdef inline AxisScale axis_scale(int size, int outputs, double factor) noexcept:
    """With a factor of 0, the sizes give the scale. It is rounded twice, as OpenCV's is."""
    cdef double source_step = 1 if factor else size, output_step = factor if factor else outputs
    return AxisScale(size, outputs, source_step, output_step, 1 / (output_step / source_step))


cdef inline double position_on(const AxisScale* line, Placement placement, int x) noexcept:
    # Our own placements divide last, so that a position halfway between pixels is exactly so.
    cdef double whole, rest
    if placement == CENTERS:
        return ((2.0 * x + 1) * line.source_step - line.output_step) / (2 * line.output_step)
    if placement == CORNERS:
        return <double>x * (line.size - 1) / max(line.outputs - 1, 1)
    if placement == ORIGIN:
        return x * line.source_step / line.output_step
    if placement == AREA_ENLARGED:
        whole = floor(x * line.scale)
        rest = to_float32((x + 1) - (whole + 1) * (line.output_step / line.source_step))
        return whole + (rest - floor(rest) if rest > 0 else 0)
    if placement == CENTERS_IN_FLOAT32 and line.size <= FLOAT32_REACH:
        return to_float32((x + 0.5) * line.scale - 0.5)
    return (x + 0.5) * line.scale - 0.5


cdef inline double spacing_on(const AxisScale* line, Placement placement) noexcept:
    if placement == CORNERS and line.outputs > 1 and line.size > 1:
        return (line.size - 1.0) / (line.outputs - 1)
    return line.source_step / line.output_step


cdef inline double reading_cost(Axis x, Axis y, int pixel_bytes) noexcept:
    """For an output pixel, in the nanoseconds of Engine.cost. It is most of a steep shrink's time,
    since memory comes in lines of 64 bytes.
    """
    cdef double columns = min(x.high - x.low, x.count * (x.taps + 64.0 / pixel_bytes))
    cdef double rows = min(y.high - y.low, <double>y.count * y.taps)
    return 0.02 * pixel_bytes * columns * rows / (<double>x.count * y.count)


cdef inline Py_ssize_t floor_of(double value) noexcept:
    cdef Py_ssize_t whole = <Py_ssize_t>value
    return whole - (whole > value)


cdef enum:
    MOST_TAPS = 16
    RUN = 64  # outputs that are planned together


@cython.final
@cython.freelist(4)
@cython.no_gc
cdef class Axis:
    """The taps of a run of outputs."""

    cdef void settle(self) noexcept:
        """Finds the source pixels that are read, and counts `first` from the lowest."""
        cdef int32_t* first = self.first
        cdef int lowest = first[0], end = first[0], count = self.count, low, i
        for i in range(count):
            lowest, end = min(lowest, first[i]), max(end, first[i])
        end += self.taps
        if self.counts:
            end = 0
            for i in range(count):
                end = max(end, first[i] + self.counts[i])
        self.low = low = <int>clamp(lowest, 0, self.size - 1)
        self.high = <int>clamp(end, low + 1, self.size)
        self.before, self.after = max(low - lowest, 0), max(end - self.high, 0)
        for i in range(count):
            first[i] -= low
        for i in range(count, <int>self.capacity):
            first[i] = first[count - 1]

    def reaches(self):
        """For each output, the first source pixel that it reads, and the one after its last."""
        cdef cnp.ndarray pairs = new_vector(2 * <Py_ssize_t>self.count, cnp.NPY_INT32)
        cdef int32_t* starts = <int32_t*>cnp.PyArray_DATA(pairs)
        cdef int i, start, stop
        for i in range(self.count):
            start = self.low + self.first[i]
            stop = start + (self.counts[i] if self.counts else self.taps)
            starts[i] = <int32_t>clamp(start, self.low, self.high - 1)
            starts[self.count + i] = <int32_t>clamp(stop, self.low + 1, self.high)
        return pairs.reshape(2, -1)


cdef Axis new_axis(int size, int count, int taps, int weight_bytes):
    """The caller fills `first` and `weights`, and then settles it."""
    cdef Axis axis = Axis.__new__(Axis)
    axis.size, axis.count, axis.taps, axis.capacity = size, count, taps, (count + 7) & ~7
    cdef Py_ssize_t weights_bytes = axis.capacity * taps * weight_bytes
    axis.memory = new_block(weights_bytes + axis.capacity * sizeof(int32_t))
    axis.weights = start_of(axis.memory)
    axis.first = <int32_t*>(<uint8_t*>axis.weights + weights_bytes)
    return axis


cdef Axis plan_nearest(AxisScale line, int start, int stop, Pick pick, Placement placement):
    cdef Axis axis = new_axis(line.size, stop - start, 1, 0)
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


cdef Axis plan_shift(int size, int count, double shift, WeightType weight_type):
    """Linear, for outputs that lie at their own number plus `shift`."""
    cdef Axis axis = new_axis(size, count, 2, 8 if weight_type == DOUBLE else 4)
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
    cdef Axis axis = new_axis(line.size, count, taps, 8 if weight_type == DOUBLE else 4)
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
