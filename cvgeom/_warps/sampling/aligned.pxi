# A warp that only scales and shifts is a resize, because each column and each row has its own taps.
#
# The taps come from the warp's own positions, rounded and folded by its own rules, and the resize
# engines add them up in the same order. So the bits are those of the general engine. One that
# only moves pixels is a padding, a flip or a transpose.

from libc.stdint cimport int16_t, int32_t

from cvgeom._core.compiled cimport Engine, new_transposer, on_crop, with_margins
from cvgeom._core.loops.image cimport (
    CONSTANT, Border, Image, clamp, is_periodic, move_window, needs_doubles, new_block, start_of,
)
from cvgeom._moves.compiled cimport Padding, new_flipper, new_padder
from cvgeom._resize.compiled cimport (
    Axis, bordered_resize, bordered_uint8_resize, nearest_resize, new_axis,
)
from cvgeom._simd.choice cimport active_instruction_set
from cvgeom._simd.sampling.samplers cimport (
    Sampler, kFixedPoint, kFractionBits, kIn32nds, kOne, kWeightBits,
)
from cvgeom._warps.positions.frames cimport fold_position, frame_of
from cvgeom._warps.positions.points cimport Run, round_position
from cvgeom._warps.positions.spans cimport (
    Frame, FrameAxis, Points, kNowhere, kSpanPixels, kUnfolded,
)


# These are the positions of every column of a window of the result, or of every row.
cdef struct AxisPositions:
    int size  # This is the whole source's.
    int start, count  # This is the window's range in the result.
    int32_t* integers
    int32_t* fractions
    int begin, end  # The outputs in [begin, end) show the source.


cdef bint place_axes(
    Positions positions, const Frame* frame, AxisPositions* x, AxisPositions* y
) noexcept:
    """Computes the x of each column and the y of each row. Returns False if one is not finite."""
    cdef Points columns, points
    cdef Run run = Run(x.start, y.start, 0, frame, active_instruction_set(), &columns)
    cdef bint is_finite = True
    cdef int done = 0, rows, i
    while done < x.count:
        run.left, run.count = x.start + done, min(<int>kSpanPixels, x.count - done)
        positions.start_columns(&run)
        positions.place(&run, &points)
        for i in range(run.count):
            x.integers[done + i], x.fractions[done + i] = points.x[i], points.x_fraction[i]
            is_finite &= points.x[i] != kNowhere
        done += run.count
    run.left, run.count = x.start, 1
    positions.start_columns(&run)
    while run.y < y.start + y.count:
        done, rows = run.y - y.start, min(<int>kSpanPixels, y.start + y.count - run.y)
        positions.place_rows(&run, rows, &points)
        for i in range(rows):
            y.integers[done + i], y.fractions[done + i] = points.y[i], points.y_fraction[i]
            is_finite &= points.x[i] != kNowhere
        run.y += rows
    return is_finite


cdef bint round_and_fold(const Frame* frame, const FrameAxis* axis, AxisPositions* line) noexcept:
    """Rounds and folds an axis's positions. Returns whether the visible ones are contiguous."""
    cdef int shown = 0, i
    line.begin = line.end = 0
    for i in range(line.count):
        if frame.rounding.shift:
            round_position(&frame.rounding, line.integers + i, line.fractions + i)
        if axis.visible_low <= line.integers[i] <= axis.visible_high:
            line.begin = line.begin if shown else i
            line.end, shown = i + 1, shown + 1
        if frame.fold != kUnfolded:
            fold_position(frame.fold, axis, line.integers + i, line.fractions + i)
    return shown == line.end - line.begin


cdef inline bint is_fixed_point(const Sampler* sampler) noexcept:
    return sampler.blend == kFixedPoint or sampler.blend == kIn32nds


cdef Axis axis_of(const AxisPositions* line, Interpolator interpolator):
    """Returns a resize axis for the visible positions, with the interpolator's kind of weights."""
    cdef int count = line.end - line.begin, taps = interpolator.sampler.taps, fixed, i, at
    cdef bint doubles = needs_doubles(interpolator.depth)
    cdef int weight_bytes = 0 if taps == 1 else 8 if doubles else 4
    cdef Axis axis = new_axis(line.size, line.start + line.begin, count, taps, weight_bytes)
    cdef double fraction
    for i in range(count):
        axis.first[i] = <int32_t>clamp(line.integers[line.begin + i], 1 - taps, line.size - 1)
    for i in range(<int>axis.capacity if taps == 2 else 0):
        at = line.begin + min(i, count - 1)
        fraction = line.fractions[at] / <double>kOne
        if is_fixed_point(&interpolator.sampler):
            fixed = line.fractions[at] >> (kFractionBits - kWeightBits)
            (<int16_t*>axis.weights)[i] = (1 << kWeightBits) - fixed
            (<int16_t*>axis.weights)[axis.capacity + i] = fixed
        elif doubles:
            (<double*>axis.weights)[i] = 1 - fraction
            (<double*>axis.weights)[axis.capacity + i] = fraction
        else:
            (<float*>axis.weights)[i] = <float>(1 - fraction)
            (<float*>axis.weights)[axis.capacity + i] = <float>fraction
    axis.find_source_range()
    return axis


cdef inline bint covers(int start, int length, int low, int high) noexcept:
    """Returns whether one axis of a window of the source has the pixels [low, high)."""
    return start <= low and high <= start + length


cdef bint covers_taps(int start, int length, Axis axis, Border border) noexcept:
    """Returns whether a window has all the axis's taps. A periodic border may read anywhere."""
    if is_periodic(border) and (axis.before or axis.after):
        return covers(start, length, 0, axis.size)
    return covers(start, length, axis.low, axis.high)


cdef bint covers_shifted(
    int start, int length, int size, int first, int count, Border border
) noexcept:
    """Returns whether a window has all that is needed for `count` pixels from `first` on.

    Those pixels may lie outside the source, which has `size` pixels on this axis.
    """
    if is_periodic(border) and not covers(0, size, first, first + count):
        return covers(start, length, 0, size)
    if border == CONSTANT and (first >= size or first + count <= 0):
        return True
    return covers(start, length, <int>clamp(first, 0, size - 1), <int>clamp(first + count, 1, size))


cdef Engine shifting_engine(Padding padding, bytes colour, const Image* src, const Image* dst):
    """Returns a padding engine for a shift by whole pixels, or None if `src` lacks a pixel."""
    cdef Border border = padding.border
    cdef int left = dst.left - padding.left, top = dst.top - padding.top
    if not covers_shifted(src.left, src.width, padding.width, left, dst.width, border):
        return None
    if not covers_shifted(src.top, src.height, padding.height, top, dst.height, border):
        return None
    return new_padder(padding, colour, src, dst)


cdef Engine turning_engine(
    const double* m, Border border, bytes colour, int width, int height, const Image* src,
    const Image* dst,
):
    """Returns a flip or a transpose for a matrix that `is_flip_or_turn`.

    The whole source has this width and height. The result is None if `src` lacks a pixel, or if a
    border shows that is not constant.
    """
    cdef int begin[2]  # These bound the pixels of `dst` that show the source, in x and in y.
    cdef int end[2]
    cdef int first[2]  # These are the lowest x and y that they read, and how many.
    cdef int count[2]
    cdef bint transposes = m[0] == 0
    cdef int axis, other, shift, size, lowest
    begin, end = [dst.left, dst.top], [dst.left + dst.width, dst.top + dst.height]
    for axis in range(2):
        other, shift, size = axis ^ transposes, <int>m[3 * axis + 2], height if axis else width
        lowest = -shift if m[3 * axis + other] > 0 else shift - size + 1
        begin[other], end[other] = max(begin[other], lowest), min(end[other], lowest + size)
        count[axis] = end[other] - begin[other]
        first[axis] = shift + (begin[other] if m[3 * axis + other] > 0 else 1 - end[other])
    cdef Image inside = dst[0], crop = src[0]
    cdef bint has_margins = end[0] - begin[0] < dst.width or end[1] - begin[1] < dst.height
    if min(count[0], count[1]) <= 0 or (has_margins and border != CONSTANT):
        return None
    if not covers(src.left, src.width, first[0], first[0] + count[0]):
        return None
    if not covers(src.top, src.height, first[1], first[1] + count[1]):
        return None
    move_window(&inside, begin[0], begin[1], end[0] - begin[0], end[1] - begin[1])
    move_window(&crop, first[0], first[1], count[0], count[1])
    if transposes:
        engine = on_crop(new_transposer(dst.pixel_bytes, m[3] < 0, m[1] < 0), &crop)
    else:
        engine = on_crop(new_flipper(dst.pixel_bytes, m[0] < 0, m[4] < 0), &crop)
    return with_margins(engine, &inside, dst, colour, 1) if has_margins else engine


cdef Engine aligned_engine(
    Positions positions, Sampling sampling, bytes colour, int width, int height, const Image* src,
    const Image* dst,
):
    """Returns a nearest or linear resize engine for positions whose x and y are independent.

    The whole source has this width and height. The result is None if the general engine is needed
    after all: a position is not finite, the visible ones are not contiguous, or `src` lacks a tap.
    """
    cdef const Sampler* sampler = &sampling.interpolator.sampler
    cdef Border border = sampling.borders.x  # That of y is the same.
    cdef Frame frame = frame_of(
        sampling.rounding, sampler.taps, sampling.borders, width, height, False, True
    )
    cdef bytes memory = new_block(2 * sizeof(int32_t) * (dst.width + dst.height))
    cdef int32_t* numbers = <int32_t*>start_of(memory)
    cdef AxisPositions x, y
    x = AxisPositions(width, dst.left, dst.width, numbers, numbers + dst.width, 0, 0)
    numbers += 2 * dst.width
    y = AxisPositions(height, dst.top, dst.height, numbers, numbers + dst.height, 0, 0)
    if not place_axes(positions, &frame, &x, &y):
        return None
    if not (round_and_fold(&frame, &frame.x, &x) and round_and_fold(&frame, &frame.y, &y)):
        return None
    if not (x.end and y.end):
        return with_margins(None, dst, dst, colour, 1)

    cdef Axis columns = axis_of(&x, sampling.interpolator)
    cdef Axis rows = axis_of(&y, sampling.interpolator)
    if not covers_taps(src.left, src.width, columns, border):
        return None
    if not covers_taps(src.top, src.height, rows, border):
        return None
    cdef Engine engine
    if sampler.taps == 1:
        engine = nearest_resize(columns, rows, sampler.pixel_bytes)
    elif is_fixed_point(sampler):
        engine = bordered_uint8_resize(columns, rows, sampler.channels, border, colour)
    else:
        engine = bordered_resize(
            columns, rows, sampling.interpolator.depth, sampler.channels, sampler.pixel_bytes,
            border, colour,
        )
    if columns.count == dst.width and rows.count == dst.height:
        return engine
    cdef Image inside = dst[0]
    move_window(&inside, columns.start, rows.start, columns.count, rows.count)
    return with_margins(engine, &inside, dst, colour, 1)
