"""Plans one axis of a resize: which source pixels each output reads, and with what weights.

A plan depends on the whole line alone, so a window of it holds the same numbers.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport ceil, fabs, floor, lrint, lrintf
from libc.stdint cimport int16_t, int64_t, uint8_t

from .._core.image cimport clamp, new_vector
from .._core.filter_weights cimport BOX, Kernel, Shape, radius_of, weight_at

cnp.import_array()


# Where output x lies in the source.
cpdef enum Placement:
    CENTERS, CORNERS, ORIGIN
    SHIFTED  # at x plus the line's shift
    CENTERS_IN_FLOAT32  # OpenCV's interpolating modes: its pixels depend on this rounding
    CENTERS_BY_INVERSE  # its LINEAR_EXACT: in float64, but from its own scale
    AREA_ENLARGED  # its AREA where an axis grows: flat, but for a blend where two pixels meet

# How a position becomes one pixel.
cpdef enum Pick:
    TIES_DOWN, TIES_UP
    FLOORED  # OpenCV's NEAREST
    RUNNING_SUM  # NEAREST_EXACT in OpenCV 5, which copies Pillow down to its drift
    SIXTEEN_BITS  # NEAREST_EXACT in OpenCV 4

cpdef enum Storage:
    WHOLE, SINGLE, DOUBLE

# From here on float32 cannot tell pixels apart, and OpenCV's rounding is no longer worth keeping.
cdef int FLOAT32_REACH = 1 << 24
# An overlap smaller than this is an error of rounding, not a sliver of a pixel.
cdef double SLIVER = 1e-7


cdef class Line:
    """`size` source pixels become `outputs`, at `source_step` of them to every `output_step`."""

    cdef readonly int size, outputs
    cdef double source_step, output_step, shift
    cdef readonly double scale

    def __init__(self, int size, int outputs, double factor=0, double shift=0):
        self.size, self.outputs, self.shift = size, outputs, shift
        self.source_step, self.output_step = 1 if factor else size, factor or outputs
        self.scale = 1 / (self.output_step / self.source_step)  # rounded twice, as OpenCV's is

    cdef double position(self, Placement placement, int x) noexcept:
        # Our own placements divide last, so that a position halfway between pixels is exactly so.
        cdef double whole, rest
        if placement == CENTERS:
            return ((2.0 * x + 1) * self.source_step - self.output_step) / (2 * self.output_step)
        if placement == CORNERS:
            return <double>x * (self.size - 1) / max(self.outputs - 1, 1)
        if placement == ORIGIN:
            return x * self.source_step / self.output_step
        if placement == SHIFTED:
            return x + self.shift
        if placement == AREA_ENLARGED:
            whole = floor(x * self.scale)
            rest = <float>((x + 1) - (whole + 1) * (self.output_step / self.source_step))
            return whole + (rest - floor(rest) if rest > 0 else 0)
        if placement == CENTERS_IN_FLOAT32 and self.size <= FLOAT32_REACH:
            return <float>((x + 0.5) * self.scale - 0.5)
        return (x + 0.5) * self.scale - 0.5

    cdef double spacing(self, Placement placement) noexcept:
        if placement == CORNERS and self.outputs > 1 and self.size > 1:
            return (self.size - 1.0) / (self.outputs - 1)
        return self.source_step / self.output_step


cdef class Axis:
    """The taps of a run of outputs."""

    cdef int allocate(self, int count, int most, int weight_bytes) except -1:
        cdef Py_ssize_t weight_room = (<Py_ssize_t>count * most * weight_bytes + 7) & ~7
        self.memory = new_vector(weight_room + <Py_ssize_t>12 * count, cnp.NPY_UINT8)
        self.count, self.most = count, most
        self.weights = cnp.PyArray_DATA(self.memory)
        self.first = <int32_t*>(<uint8_t*>self.weights + weight_room)
        self.counts = self.first + count
        self.scales = <float*>(self.counts + count)
        return 0

    cdef void settle(self) noexcept:
        """Finds the source pixels that are read, and counts `first` from the lowest."""
        cdef int i
        self.low, self.high = self.first[0], 0
        for i in range(self.count):
            self.low = min(self.low, self.first[i])
            self.high = max(self.high, self.first[i] + self.counts[i])
        for i in range(self.count):
            self.first[i] -= self.low

    @property
    def nbytes(self):
        return self.memory.nbytes

    def reaches(self):
        """For each output, the first source pixel that it reads, and the one after its last."""
        cdef cnp.ndarray pairs = new_vector(2 * <Py_ssize_t>self.count, cnp.NPY_INT32)
        cdef int32_t* starts = <int32_t*>cnp.PyArray_DATA(pairs)
        cdef int i
        for i in range(self.count):
            starts[i] = self.low + self.first[i]
            starts[self.count + i] = starts[i] + self.counts[i]
        return pairs.reshape(2, -1)


def plan_nearest(Line line, int start, int stop, Pick pick, Placement placement):
    cdef Axis axis = Axis.__new__(Axis)
    cdef double step = <double>line.size / line.outputs, running = step / 2, index
    cdef int64_t fixed_step = ((<int64_t>line.size << 16) + line.outputs // 2) // line.outputs
    cdef int x, _x
    axis.allocate(stop - start, 1, 0)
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
            index = line.position(placement, x) + 0.5
        else:
            index = ceil(line.position(placement, x) - 0.5)
        axis.first[x - start] = <int32_t>clamp(<Py_ssize_t>index, 0, line.size - 1)
        axis.counts[x - start] = 1
    axis.settle()
    return axis


def plan_blend(Line line, int start, int stop, Placement placement, bint exact, bint across):
    """Two int16 weights an output, for OpenCV's linear modes on uint8: of 8 bits if exact, else 11.

    Beyond an edge both weights fall on the one pixel there. They stay apart down the columns,
    since OpenCV truncates each product on its own.
    """
    cdef Axis axis = Axis.__new__(Axis)
    cdef int x, i, whole
    cdef double position
    cdef float fraction
    axis.allocate(stop - start, 2, sizeof(int16_t))
    cdef int16_t* weights = <int16_t*>axis.weights
    for x in range(start, stop):
        i = x - start
        position = line.position(placement, x)
        whole = <int>floor_of(position)
        axis.first[i] = <int32_t>clamp(whole, 0, line.size - 1)
        axis.counts[i] = 2 if 0 <= whole < line.size - 1 else 1
        if across and axis.counts[i] == 1:
            position = whole
        if exact:
            weights[2 * i + 1] = <int16_t>lrint((position - whole) * 256)
            weights[2 * i] = 256 - weights[2 * i + 1]
        else:
            fraction = <float>(position - whole)
            weights[2 * i] = <int16_t>lrintf((<float>1 - fraction) * <float>2048)
            weights[2 * i + 1] = <int16_t>lrintf(fraction * <float>2048)
    axis.settle()
    return axis


cdef class Weigher:
    """A filter laid along a line."""

    cdef Line line
    cdef Kernel kernel
    cdef Placement placement
    cdef bint drops_outside
    cdef double stretch
    cdef readonly int most  # no output has more taps

    def __init__(self, Line line, int shape, double parameter, Placement placement, bint antialias):
        self.line, self.placement, self.drops_outside = line, placement, antialias
        self.kernel = Kernel(<Shape>shape, parameter)
        if shape == BOX:
            self.stretch = line.spacing(placement)
            whole_cells = placement == CENTERS and self.stretch == floor(self.stretch)
            self.most = <int>min(ceil(self.stretch) + (not whole_cells), <double>line.size)
        else:
            self.stretch = max(line.spacing(placement), 1.0) if antialias else 1.0
            self.most = <int>min(ceil(2 * radius_of(self.kernel) * self.stretch), <double>line.size)

    def plan(self, int start, int stop, Storage storage):
        cdef Axis axis = Axis.__new__(Axis)
        cdef cnp.ndarray row = new_vector(self.most, cnp.NPY_FLOAT64)
        cdef double* weights = <double*>cnp.PyArray_DATA(row)
        cdef Py_ssize_t i, at
        cdef int tap
        if storage == WHOLE:
            axis.allocate(stop - start, (self.most + 1) & ~1, sizeof(int16_t))
        else:
            axis.allocate(stop - start, self.most, 4 if storage == SINGLE else 8)
        for i in range(stop - start):
            if i * self.most & 0xFFFFF < self.most:
                PyErr_CheckSignals()
            self.weigh(start + <int>i, &axis.first[i], &axis.counts[i], weights)
            at = i * axis.most
            if storage == WHOLE:
                axis.scales[i] = to_whole(weights, axis.counts[i], <int16_t*>axis.weights + at)
                continue
            for tap in range(axis.counts[i]):
                if storage == SINGLE:
                    (<float*>axis.weights)[at + tap] = <float>weights[tap]
                else:
                    (<double*>axis.weights)[at + tap] = weights[tap]
        axis.settle()
        return axis

    cdef void weigh(self, int x, int32_t* first, int32_t* count, double* weights) noexcept:
        """One output's taps, with weights that add up to 1."""
        cdef int last_pixel = self.line.size - 1, tap
        cdef double centre = self.line.position(self.placement, x), total = 0, gain = 0
        cdef double reach = radius_of(self.kernel) * self.stretch, shrink = 1 / self.stretch
        cdef Py_ssize_t low, high, pixel
        if self.drops_outside:
            centre = min(centre, last_pixel + 0.5)
        if self.kernel.shape == BOX:
            reach = self.stretch / 2 + 0.5
            low, high = floor_of(centre - reach + SLIVER) + 1, floor_of(centre + reach - SLIVER)
        else:
            low, high = floor_of(centre - reach) + 1, floor_of(centre + reach)
        first[0] = <int32_t>clamp(low, 0, last_pixel)
        count[0] = <int32_t>clamp(min(high, last_pixel) - first[0] + 1, 1, self.most)
        if self.drops_outside or self.kernel.shape == BOX:
            low, high = first[0], first[0] + count[0] - 1
        for tap in range(count[0]):
            weights[tap] = 0
        for pixel in range(low, high + 1):
            tap = <int>clamp(pixel - first[0], 0, count[0] - 1)
            if self.kernel.shape == BOX:
                weights[tap] = min(reach - fabs(pixel - centre), 1.0, self.stretch)
            else:
                weights[tap] += weight_at(self.kernel, (pixel - centre) * shrink)
        for tap in range(count[0]):
            total += weights[tap]
            gain += fabs(weights[tap])
        # A filter cut off by the edge can add up to almost nothing. Dividing by that would
        # overflow the sums, so such an output is a plain mean.
        for tap in range(count[0]):
            weights[tap] = weights[tap] / total if total > gain / 16 else 1.0 / count[0]


cdef inline Py_ssize_t floor_of(double value) noexcept:
    cdef Py_ssize_t whole = <Py_ssize_t>value
    return whole - (whole > value)


cdef float to_whole(const double* weights, int count, int16_t* out) noexcept:
    """Scales weights by as large a power of two as fits, and returns its inverse.

    Each must fit int16, and their magnitudes times 255 must fit int32. The running total is what
    is rounded, so that the errors do not add up and a flat image stays flat.
    """
    cdef double largest = 0, gain = 0, total = 0, unit = 1 << 14
    cdef long before = 0, after
    cdef int tap
    for tap in range(count):
        largest = max(largest, fabs(weights[tap]))
        gain += fabs(weights[tap])
    while largest * unit > 32000:
        unit /= 2
    while largest * unit <= 16000 and gain * unit <= 1 << 21:
        unit *= 2
    for tap in range(count):
        total += weights[tap]
        after = lrint(total * unit)
        out[tap] = <int16_t>(after - before)
        before = after
    return <float>(1 / unit)
