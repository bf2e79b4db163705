from libc.math cimport floor
from libc.stdint cimport int32_t

from cvgeom._core.loops.filter_weights cimport Kernel
from cvgeom._core.loops.image cimport to_float32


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


cdef class Axis:
    cdef readonly int low, high  # the source pixels that are read
    cdef int size  # of the whole source
    cdef int before, after  # how far taps reach past `low` and `high`, where they meet the border
    cdef int count  # outputs
    cdef int taps  # the most of any output
    cdef int32_t* first  # each output's first tap, counted from `low`
    cdef bytes memory
    # An interpolating axis has a plane of `capacity` weights for each tap. Its `first` has that capacity
    # too.
    cdef void* weights
    cdef Py_ssize_t capacity
    # An antialiasing axis has `taps` weights for each output, of which it uses `counts`.
    cdef int32_t* counts
    cdef float* scales  # whole weights only: what 1 is worth, for each output

    cdef void settle(self) noexcept


cdef Axis new_axis(int size, int count, int taps, int weight_bytes)
cdef Axis plan_nearest(AxisScale line, int start, int stop, Pick pick, Placement placement)
cdef Axis plan_shift(int size, int count, double shift, WeightType weight_type)
cdef Axis plan_interpolation(
    AxisScale line, int start, int stop, Kernel kernel, Placement placement, WeightType weight_type,
    bint drops_outside,
)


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
