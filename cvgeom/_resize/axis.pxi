# Plans one axis of a resize: which source pixels each output reads, and with what weights.
#
# A plan depends on the whole line alone, so a window of it holds the same numbers.

cimport cython
cimport numpy as cnp
from libc.math cimport floor
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memset

from cvgeom._core.loops.image cimport clamp, new_block, new_vector, start_of, to_float32

# Where output x lies in the source.
cdef enum Placement:
    CENTERS, CORNERS, ORIGIN
    CENTERS_IN_FLOAT32  # OpenCV's interpolating modes: its pixels depend on this rounding
    CENTERS_BY_INVERSE  # its LINEAR_EXACT: in float64, but from its own scale
    AREA_ENLARGED  # its AREA where an axis grows: flat, but for a blend where two pixels meet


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


cdef Axis new_axis(int size, int start, int count, int taps, int weight_bytes):
    """The caller fills `first` and `weights`, and then settles it."""
    cdef Axis axis = Axis.__new__(Axis)
    axis.start = start
    axis.size, axis.count, axis.taps, axis.capacity = size, count, taps, (count + 7) & ~7
    cdef Py_ssize_t weights_bytes = axis.capacity * taps * weight_bytes
    axis.memory = new_block(weights_bytes + axis.capacity * sizeof(int32_t))
    axis.weights = start_of(axis.memory)
    axis.first = <int32_t*>(<uint8_t*>axis.weights + weights_bytes)
    return axis


cdef Axis counted_axis(int size, int start, int count, int taps, int weight_bytes):
    cdef Axis axis = Axis.__new__(Axis)
    axis.start = start
    cdef Py_ssize_t weights_bytes = (<Py_ssize_t>count * taps * weight_bytes + 7) & ~7
    axis.size, axis.count, axis.taps = size, count, taps
    axis.memory = new_block(weights_bytes + <Py_ssize_t>12 * count)
    axis.weights = memset(start_of(axis.memory), 0, len(axis.memory))
    axis.first = <int32_t*>(<uint8_t*>axis.weights + weights_bytes)
    axis.counts = axis.first + count
    axis.scales = <float*>(axis.counts + count)
    return axis


cdef inline int taps_of(Axis axis, int output, int* first) noexcept nogil:
    """How many source pixels an output reads, and the first of them."""
    cdef int length = axis.high - axis.low, start = axis.first[output]
    cdef int stop = start + (axis.counts[output] if axis.counts else axis.taps)
    first[0] = <int>clamp(start, 0, length - 1)
    return <int>clamp(stop, first[0] + 1, length) - first[0]
