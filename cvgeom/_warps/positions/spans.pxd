# These are the declarations of spans.h, which explains them.

from libc.stdint cimport int32_t


cdef extern from "_warps/positions/spans.h" namespace "cvgeom" nogil:
    enum Fold:
        kUnfolded, kClamped, kPeriodic

    enum:
        kPositionLimit, kNowhere, kSpanPixels, kSpanCapacity

    const double kSplitter

    struct Points:
        int32_t x[kSpanCapacity]
        int32_t y[kSpanCapacity]
        int32_t x_fraction[kSpanCapacity]
        int32_t y_fraction[kSpanCapacity]

    struct Span:
        Points points
        int32_t offsets[kSpanCapacity]
        int32_t edges[kSpanCapacity]
        int begin, end, edge_count

    struct Rounding:
        int32_t shift, bias, to_even

    bint steps_to_even(Rounding rule)

    struct FrameAxis:
        int32_t visible_low, visible_high, inside_low, inside_high
        int32_t last, period, mirror_from, mirror

    struct Frame:
        FrameAxis x, y
        Rounding rounding
        Fold fold
        int32_t pixel_bytes, stride, largest_offset
        bint has_long_rows, clamps_inside
