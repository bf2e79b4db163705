# An Axis describes one dimension of a resize: which source pixels each output reads, and with what
# weights. Each engine has a function that fills in its axes.
#
# The numbers depend only on the sizes of the whole images, so an axis for a window of the result is
# a slice of the axis for all of it.

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport floor
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memset

from cvgeom._core.loops.image cimport clamp, new_block, new_vector, start_of, to_float32

# A placement says where output x lies in the source. The first three are resize's `align`.
cdef enum Placement:
    CENTERS, CORNERS, ORIGIN
    IN_BOX  # This is CENTERS within a box of the source, whose edges may have fractions.
    CENTERS_IN_FLOAT32  # OpenCV's interpolating modes round the position to float32.
    CENTERS_BY_INVERSE  # OpenCV's LINEAR_EXACT works in float64, but from its own rounded scale.
    AREA_ENLARGED  # When OpenCV's AREA upscales, it repeats pixels and blends only where two meet.
    EXACT_AREA_ENLARGED  # The same, where rounding must not give a neighbour a trace of weight.


# In a longer source, float32 cannot tell pixels apart, so OpenCV's rounding is not kept.
cdef enum:
    FLOAT32_REACH = 1 << 24


# An axis stores its weights in one of these types.
cdef enum WeightType:
    FLOAT32_WEIGHTS, FLOAT64_WEIGHTS
    FIXED_POINT  # They are int16, with a scale for each output.
    FIXED_POINT_FOR_16_BITS  # They are int16 too, but small enough for samples of 16 bits.
    ELEVEN_BITS, EIGHT_BITS  # They are int16, each rounded alone, as OpenCV's are for uint8.
    THIRTEEN_BITS, FOURTEEN_BITS  # They are a cubic's, in int16, and add up to exactly 1.


# Along one axis, `size` source pixels become `outputs`. Every `source_step` source pixels give
# `output_step` outputs, and `scale` is that ratio as OpenCV computes it.
cdef struct AxisScale:
    int size, outputs
    double source_step, output_step, scale
    double origin  # Under IN_BOX, the box starts here, counted in edges of pixels.


cdef inline AxisScale axis_scale(int size, int outputs, double factor) noexcept:
    """Returns the scale for a factor, or for the two sizes if the factor is 0.

    `scale` is the reciprocal of a quotient, so that it is rounded twice, as OpenCV's is.
    """
    cdef double source_step = 1 if factor else size, output_step = factor if factor else outputs
    return AxisScale(size, outputs, source_step, output_step, 1 / (output_step / source_step), 0)


cdef inline double position_on(const AxisScale* scaling, Placement placement, int x) noexcept:
    """Returns the source position of output x. Pixel centres lie at integers."""
    # Our own placements divide last, so that a position halfway between pixels is exactly so.
    cdef double integer_part, rest
    if placement == CENTERS:
        return (
            ((2.0 * x + 1) * scaling.source_step - scaling.output_step) / (2 * scaling.output_step)
        )
    if placement == IN_BOX:
        return (x + 0.5) * scaling.source_step / scaling.output_step + (scaling.origin - 0.5)
    if placement == CORNERS:
        return <double>x * (scaling.size - 1) / max(scaling.outputs - 1, 1)
    if placement == ORIGIN:
        return x * scaling.source_step / scaling.output_step
    if placement == AREA_ENLARGED:
        integer_part = floor(x * scaling.scale)
        rest = to_float32(
            (x + 1) - (integer_part + 1) * (scaling.output_step / scaling.source_step)
        )
        return integer_part + (rest - floor(rest) if rest > 0 else 0)
    if placement == EXACT_AREA_ENLARGED:
        integer_part = floor(x * scaling.source_step / scaling.output_step)
        rest = x + 1 - (integer_part + 1) * scaling.output_step / scaling.source_step
        return integer_part + max(rest, 0)
    if placement == CENTERS_IN_FLOAT32 and scaling.size <= FLOAT32_REACH:
        return to_float32((x + 0.5) * scaling.scale - 0.5)
    return (x + 0.5) * scaling.scale - 0.5


cdef inline double spacing_on(const AxisScale* scaling, Placement placement) noexcept:
    """Returns the distance between neighbouring outputs, in source pixels."""
    if placement == CORNERS and scaling.outputs > 1 and scaling.size > 1:
        return (scaling.size - 1.0) / (scaling.outputs - 1)
    return scaling.source_step / scaling.output_step


cdef inline double reading_cost(Axis x, Axis y, int pixel_bytes) noexcept:
    """Estimates the time to read an output pixel's taps, in the nanoseconds of Engine.cost.

    This is most of the time of a steep downscale, since memory comes in lines of 64 bytes.
    """
    cdef double columns = min(x.high - x.low, x.count * (x.taps + 64.0 / pixel_bytes))
    cdef double rows = min(y.high - y.low, <double>y.count * y.taps)
    return 0.02 * pixel_bytes * columns * rows / (<double>x.count * y.count)


cdef inline Py_ssize_t floor_of(double value) noexcept:
    cdef Py_ssize_t integer_part = <Py_ssize_t>value
    return integer_part - (integer_part > value)


@cython.final
@cython.freelist(4)
@cython.no_gc
cdef class Axis:
    """Holds the taps of a run of outputs. compiled.pxd describes its fields."""

    cdef void find_source_range(self) noexcept:
        """Completes the axis: finds the source pixels that are read, makes `first` count from the
        lowest of them, and fills the padding of `first`.
        """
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
        """Returns two rows: each output's first source pixel, and the one after its last."""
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
    """Allocates an axis on which every output has `taps` taps.

    The caller fills `first` and `weights`, and then calls `find_source_range`.
    """
    cdef Axis axis = Axis.__new__(Axis)
    axis.start = start
    axis.size, axis.count, axis.taps, axis.capacity = size, count, taps, (count + 7) & ~7
    cdef Py_ssize_t weights_bytes = axis.capacity * taps * weight_bytes
    axis.memory = new_block(weights_bytes + axis.capacity * sizeof(int32_t))
    axis.weights = start_of(axis.memory)
    axis.first = <int32_t*>(<uint8_t*>axis.weights + weights_bytes)
    return axis


cdef Axis counted_axis(int size, int start, int count, int taps, int weight_bytes):
    """Allocates a zeroed axis on which each output has its own count of taps, up to `taps`."""
    cdef Axis axis = Axis.__new__(Axis)
    axis.start = start
    cdef Py_ssize_t weights_bytes = (<Py_ssize_t>count * taps * weight_bytes + 7) & ~7
    axis.size, axis.count, axis.taps = size, count, taps
    axis.memory = new_block(weights_bytes + <Py_ssize_t>12 * count)
    cdef Py_ssize_t size_in_bytes = len(axis.memory), at
    for at in range(0, size_in_bytes, 1 << 24):  # The first touch of gigabytes takes seconds.
        if at:
            PyErr_CheckSignals()
        memset(start_of(axis.memory) + at, 0, min(size_in_bytes - at, 1 << 24))
    axis.weights = start_of(axis.memory)
    axis.first = <int32_t*>(<uint8_t*>axis.weights + weights_bytes)
    axis.counts = axis.first + count
    axis.scales = <float*>(axis.counts + count)
    return axis


cdef inline int taps_of(Axis axis, int output, int* first) noexcept nogil:
    """Returns how many source pixels an output reads, and stores the first of them in `first`."""
    cdef int length = axis.high - axis.low, start = axis.first[output]
    cdef int stop = start + (axis.counts[output] if axis.counts else axis.taps)
    first[0] = <int>clamp(start, 0, length - 1)
    return <int>clamp(stop, first[0] + 1, length) - first[0]
