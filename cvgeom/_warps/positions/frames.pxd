# A frame says how positions relate to the source and its border (see spans.h). This file builds
# frames, and has `locate`, the scalar loop of the SIMD kernel `locate_from` in span_vectors.h.

from libc.stdint cimport int32_t

from cvgeom._core.loops.image cimport (
    CONSTANT, REFLECT, REPLICATE, WRAP, Border, Borders, border_period, is_periodic, modulo,
)
from cvgeom._simd.sampling.samplers cimport kOne
from cvgeom._warps.positions.points cimport round_position
from cvgeom._warps.positions.spans cimport (
    Fold, Frame, FrameAxis, Points, Rounding, Span, kClamped, kNowhere, kPeriodic, kUnfolded,
)

cdef enum:
    EVERYWHERE = 1 << 30  # The source is visible this far out under any border but the constant.


cdef inline int taps_before(int taps) noexcept nogil:
    """Returns how far the first tap lies before a position's integer part."""
    return (taps - 1) // 2


cdef inline Fold fold_of(Borders borders, int taps, int width, int height) noexcept nogil:
    """Returns how these borders fold positions.

    Folding moves a position outside the source to one inside that has the same taps, so that they
    can be read in place. Both axes must fold in the same way.
    """
    if borders.x == borders.y == REPLICATE:
        return kClamped if taps <= min(2, width, height) else kUnfolded
    return kPeriodic if is_periodic(borders.x) and is_periodic(borders.y) else kUnfolded


cdef inline FrameAxis frame_axis(int size, int taps, Border border, bint cut_off) noexcept nogil:
    """Returns one axis of a frame, whose inside range is still empty.

    With `cut_off`, a position outside the source shows nothing of it, whatever the border.
    """
    cdef FrameAxis axis
    axis.visible_low, axis.visible_high = -EVERYWHERE, EVERYWHERE
    if cut_off:
        axis.visible_low, axis.visible_high = 0, size - 1
    elif border == CONSTANT:
        axis.visible_low, axis.visible_high = -(taps // 2), size - 1 + taps_before(taps)
    axis.inside_low, axis.inside_high = 0, -1
    axis.last, axis.period = size - taps, border_period(size, border)
    # Mirroring a position between two pixels makes the other pixel its integer part.
    axis.mirror = axis.period - (border == REFLECT) - (taps > 1)
    axis.mirror_from = axis.period if border == WRAP else size - (taps > 1 and border != REFLECT)
    return axis


cdef inline Frame frame_of(
    Rounding rounding, int taps, Borders borders, int width, int height, bint cut_off,
    bint may_fold,
) noexcept nogil:
    """Returns a frame whose inside is empty. The engine sets that for its window of the source."""
    cdef Frame frame
    frame.x = frame_axis(width, taps, borders.x, cut_off)
    frame.y = frame_axis(height, taps, borders.y, cut_off)
    frame.rounding = rounding
    frame.fold = fold_of(borders, taps, width, height) if may_fold else kUnfolded
    frame.pixel_bytes = frame.stride = frame.largest_offset = 0
    frame.has_long_rows = frame.clamps_inside = False
    return frame


cdef inline bint is_all_inside(const FrameAxis* axis) noexcept nogil:
    return axis.inside_low <= 0 and axis.last <= axis.inside_high


cdef inline int narrow_inside(Fold fold, FrameAxis* axis) noexcept nogil:
    """Narrows an inside range that reaches beyond the source, and returns how far its start moved.

    The SIMD kernel neither hides nor folds a position that is inside.
    """
    cdef int low = axis.visible_low, high = axis.visible_high
    if fold != kUnfolded:
        low, high = 0, axis.last if fold == kClamped else axis.mirror_from - 1
    cdef int moved = max(low - axis.inside_low, 0)
    axis.inside_low += moved
    axis.inside_high = max(min(axis.inside_high, high), axis.inside_low - 1)
    return moved


cdef inline bint is_visible(const Frame* frame, int32_t x, int32_t y) noexcept nogil:
    return (
        frame.x.visible_low <= x <= frame.x.visible_high
        and frame.y.visible_low <= y <= frame.y.visible_high
    )


cdef inline void fold_position(
    Fold fold, const FrameAxis* axis, int32_t* integer, int32_t* fraction
) noexcept nogil:
    """Moves one coordinate into the source, by the border's period or by clamping."""
    if fold == kPeriodic:
        integer[0] = modulo(integer[0], axis.period)
        if integer[0] >= axis.mirror_from:
            integer[0], fraction[0] = axis.mirror - integer[0], kOne - fraction[0]
    elif integer[0] < 0:
        integer[0], fraction[0] = 0, 0
    elif integer[0] > axis.last:
        integer[0], fraction[0] = axis.last, kOne


cdef inline void locate(const Frame* frame, int count, Span* span) noexcept nogil:
    """Rounds and folds the span's positions, and finds the taps that can be read in place."""
    cdef Points* points = &span.points
    cdef Py_ssize_t offset
    cdef int i, x, y
    span.begin = span.end = span.edge_count = 0
    for i in range(count):
        if frame.rounding.shift:
            round_position(&frame.rounding, &points.x[i], &points.x_fraction[i])
            round_position(&frame.rounding, &points.y[i], &points.y_fraction[i])
        if is_visible(frame, points.x[i], points.y[i]):
            span.begin, span.end = span.begin if span.end else i, i + 1
    for i in range(span.begin, span.end):
        if frame.fold != kUnfolded and points.x[i] != kNowhere:
            fold_position(frame.fold, &frame.x, &points.x[i], &points.x_fraction[i])
            fold_position(frame.fold, &frame.y, &points.y[i], &points.y_fraction[i])
        x, y = points.x[i], points.y[i]
        if (
            frame.x.inside_low <= x <= frame.x.inside_high
            and frame.y.inside_low <= y <= frame.y.inside_high
        ):
            offset = (y - frame.y.inside_low) * frame.stride
            offset += (x - frame.x.inside_low) * frame.pixel_bytes
            if offset <= frame.largest_offset:
                span.offsets[i] = <int32_t>offset
                continue
        span.offsets[i], span.edges[span.edge_count] = 0, i
        span.edge_count += 1
