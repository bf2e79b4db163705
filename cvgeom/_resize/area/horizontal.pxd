# This is the scalar loop of the area engine's horizontal pass, for every type. It turns one row of
# sums into output pixels. Its SIMD kernel is sum_horizontally in simd.cpp.
#
# For float samples the weights of each pass add up to a half, so that no sum can overflow.

from libc.stdint cimport int32_t, uint8_t

from cvgeom._core.loops.image cimport narrow, real_t, sample_t
from cvgeom._resize.area.simd cimport ColumnTaps, Strip
from cvgeom._resize.area.vertical cimport sum_t
from cvgeom._simd.basics cimport Depth, saturated


cdef struct HorizontalSum:
    bint doubles
    const Strip* strip
    const ColumnTaps* taps
    int count


cdef inline void horizontal_sums_as(
    const sum_t* sums, const real_t* weights, const Strip* strip, const ColumnTaps* given,
    Py_ssize_t channels, int count, sample_t* out,
) noexcept nogil:
    # These are copies, which the compiler need not read again after each store.
    cdef ColumnTaps taps = given[0]
    cdef Py_ssize_t left = strip.left, x, c, tap, tap_count
    cdef const sum_t* pixel
    cdef real_t total
    for x in range(count):
        pixel, tap_count = sums + (taps.first[x] - left) * channels, taps.counts[x]
        for c in range(channels):
            total = <real_t>pixel[c] * weights[0]
            for tap in range(1, tap_count):
                total += <real_t>pixel[tap * channels + c] * weights[tap]
            if sum_t is int32_t:
                total *= strip.scales[0]
            elif sample_t is float or sample_t is double:
                total = saturated(<real_t>(total * <real_t>4), total)
            narrow(total, out + x * channels + c)
        weights += taps.max_taps


cdef inline void typed_loop(const HorizontalSum* work, sample_t* out) noexcept nogil:
    cdef const Strip* strip = work.strip
    cdef const ColumnTaps* taps = work.taps
    cdef const void* weights = taps.weights
    cdef const void* sums = strip.sums
    cdef int count = work.count, channels = strip.channels
    if sample_t is double and channels == 1:  # A literal count of channels takes a loop away.
        horizontal_sums_as(<const double*>sums, <const double*>weights, strip, taps, 1, count, out)
    elif work.doubles:
        horizontal_sums_as(
            <const double*>sums, <const double*>weights, strip, taps, channels, count, out
        )
    elif sample_t is uint8_t:
        horizontal_sums_as(
            <const int32_t*>sums, <const float*>weights, strip, taps, channels, count, out
        )
    else:
        horizontal_sums_as(
            <const float*>sums, <const float*>weights, strip, taps, channels, count, out
        )


ctypedef HorizontalSum LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"


cdef inline void sum_strip_row(
    Depth depth, const HorizontalSum* arguments, void* samples
) noexcept nogil:
    run_by_depth(depth, arguments, samples)
