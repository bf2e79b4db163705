# A warp that only scales and shifts is a resize: each column and each row has its own taps.
#
# The taps come from the warp's own positions, rounded and folded by its own rules, and the resize
# engines add them up in the same order. So the bits are those of the general engine.

from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

from cvgeom._core.compiled cimport Engine
from cvgeom._core.loops.image cimport (
    Border, Image, clamp, fill_pixels, needs_doubles, new_block, part_of, pixel_at, start_of,
)
from cvgeom._resize.compiled cimport Axis, bordered_resize, nearest_resize, new_axis
from cvgeom._simd.basics cimport copy_few, kUint8
from cvgeom._simd.sampling.samplers cimport kFractionBits, kOne, kWeightBits
from cvgeom._warps.positions.frames cimport fold_position, frame_of
from cvgeom._warps.positions.points cimport Run, round_position
from cvgeom._warps.positions.spans cimport (
    Frame, FrameAxis, Points, kNowhere, kSpanPixels, kUnfolded,
)


# The positions of every column, or of every row.
cdef struct AxisPositions:
    int size, count  # of the source, and of the result
    int32_t* wholes
    int32_t* fractions
    int begin, end  # the outputs that show the source


cdef bint place_lines(Positions positions, const Frame* frame, AxisPositions* x, AxisPositions* y) noexcept:
    """False if a position is not finite."""
    cdef Points columns, points
    cdef Run run = Run(0, 0, 0, frame, 0, &columns)
    cdef bint is_finite = True
    cdef int i
    while run.left < x.count:
        run.count = min(<int>kSpanPixels, x.count - run.left)
        positions.start_columns(&run)
        positions.place(&run, &points)
        for i in range(run.count):
            x.wholes[run.left + i], x.fractions[run.left + i] = points.x[i], points.x_fraction[i]
            is_finite &= points.x[i] != kNowhere
        run.left += run.count
    run.left, run.count = 0, 1
    positions.start_columns(&run)
    for i in range(y.count):
        run.y = i
        positions.place(&run, &points)
        y.wholes[i], y.fractions[i] = points.y[0], points.y_fraction[0]
        is_finite &= points.x[0] != kNowhere
    return is_finite


cdef bint settle_line(const Frame* frame, const FrameAxis* axis, AxisPositions* line) noexcept:
    """Rounds and folds. False unless the outputs that show the source are one run."""
    cdef int shown = 0, i
    line.begin = line.end = 0
    for i in range(line.count):
        if frame.rounding.shift:
            round_position(&frame.rounding, line.wholes + i, line.fractions + i)
        if axis.visible_low <= line.wholes[i] <= axis.visible_high:
            line.begin = line.begin if shown else i
            line.end, shown = i + 1, shown + 1
        if frame.fold != kUnfolded:
            fold_position(frame.fold, axis, line.wholes + i, line.fractions + i)
    return shown == line.end - line.begin


cdef Axis axis_of(const AxisPositions* line, int taps, bint doubles, int kept_bits):
    """Fractions are rounded to `kept_bits`."""
    cdef int count = line.end - line.begin, dropped = kFractionBits - kept_bits, i, at
    cdef Axis axis = new_axis(line.size, count, taps, 0 if taps == 1 else 8 if doubles else 4)
    cdef double fraction
    for i in range(count):
        axis.first[i] = <int32_t>clamp(line.wholes[line.begin + i], 1 - taps, line.size - 1)
    for i in range(<int>axis.capacity if taps == 2 else 0):
        at = line.begin + min(i, count - 1)
        fraction = ((line.fractions[at] + (1 << dropped >> 1)) >> dropped << dropped) / <double>kOne
        if doubles:
            (<double*>axis.weights)[i] = 1 - fraction
            (<double*>axis.weights)[axis.capacity + i] = fraction
        else:
            (<float*>axis.weights)[i] = <float>(1 - fraction)
            (<float*>axis.weights)[axis.capacity + i] = <float>fraction
    axis.settle()
    return axis


cdef int fill_margins(Image dst, const AxisPositions* x, const AxisPositions* y, bytes colour) except -1:
    cdef Py_ssize_t size = dst.pixel_bytes
    cdef bytes memory = new_block(dst.width * size)
    cdef uint8_t* row = start_of(memory)
    cdef int i
    fill_pixels(row, start_of(colour), size, dst.width)
    with nogil:
        for i in range(dst.height):
            if not y.begin <= i < y.end:
                memcpy(pixel_at(&dst, 0, i), row, dst.width * size)
                continue
            copy_few(pixel_at(&dst, 0, i), row, x.begin * size)
            copy_few(pixel_at(&dst, x.end, i), row, (dst.width - x.end) * size)
    return 0


cdef Engine engine_for(
    Interpolator interpolator, const AxisPositions* x, const AxisPositions* y, Border border, bytes colour
):
    cdef int taps = interpolator.sampler.taps, size = interpolator.sampler.pixel_bytes
    cdef bint doubles = needs_doubles(interpolator.depth)
    cdef int bits_across = <int>kWeightBits if interpolator.depth == kUint8 else <int>kFractionBits
    cdef Axis across = axis_of(x, taps, doubles, bits_across)
    cdef Axis down = axis_of(y, taps, doubles, kFractionBits)
    if taps == 1:
        return nearest_resize(across, down, size)
    return bordered_resize(
        across, down, interpolator.depth, interpolator.sampler.channels, size,
        interpolator.sampler.bias != 0, border, colour,
    )


cdef bint warp_as_resize(
    Positions positions, Sampling sampling, bytes colour, Image src, Image dst
) except -1:
    """For nearest or linear, where x depends on the column alone and y on the row alone.

    Returns False, with dst untouched, if the general engine must do it after all.
    """
    cdef Interpolator interpolator = sampling.interpolator
    cdef Border border = sampling.border
    cdef Frame frame = frame_of(
        sampling.rounding, interpolator.sampler.taps, border, src.width, src.height, False, True
    )
    cdef bytes memory = new_block(2 * sizeof(int32_t) * (dst.width + dst.height))
    cdef int32_t* numbers = <int32_t*>start_of(memory)
    cdef AxisPositions x = AxisPositions(src.width, dst.width, numbers, numbers + dst.width, 0, 0)
    numbers += 2 * dst.width
    cdef AxisPositions y = AxisPositions(src.height, dst.height, numbers, numbers + dst.height, 0, 0)
    if not place_lines(positions, &frame, &x, &y):
        return False
    if not (settle_line(&frame, &frame.x, &x) and settle_line(&frame, &frame.y, &y)):
        return False
    cdef Engine engine
    if x.end and y.end:
        engine = engine_for(interpolator, &x, &y, border, colour)
        src.data = pixel_at(&src, engine.src_left, engine.src_top)
        engine.run_on(src, part_of(dst, x.begin, y.begin, x.end, y.end), True)
    if x.end - x.begin < dst.width or y.end - y.begin < dst.height:
        fill_margins(dst, &x, &y, colour)
    return True
