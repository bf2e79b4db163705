# A separable filter's pass across a row of sums, for every type. area_kernels.cpp has its twin.

from libc.stdint cimport int32_t, uint8_t

from cvgeom._core.loops.image cimport narrow, real_t, sample_t
from cvgeom._resize.area.simd cimport ColumnTaps, Strip
from cvgeom._resize.area.vertical cimport sum_t
from cvgeom._simd.basics cimport Depth


cdef struct HorizontalSum:
    bint doubles
    const Strip* strip
    const ColumnTaps* taps
    int count


cdef inline void weigh_across(
    const sum_t* sums, const real_t* weights, const Strip* strip, const ColumnTaps* taps, int count,
    sample_t* out,
) noexcept nogil:
    cdef Py_ssize_t channels = strip.channels, x, c, tap
    cdef const sum_t* pixel
    cdef real_t total
    for x in range(count):
        pixel = sums + (taps.first[x] - strip.left) * channels
        for c in range(channels):
            total = <real_t>pixel[c] * weights[0]
            for tap in range(1, taps.counts[x]):
                total += <real_t>pixel[tap * channels + c] * weights[tap]
            if sum_t is int32_t:
                total *= strip.scales[0]
            narrow(total, out + x * channels + c)
        weights += taps.most


cdef inline void typed_loop(const HorizontalSum* work, sample_t* out) noexcept nogil:
    cdef const Strip* strip = work.strip
    cdef const ColumnTaps* taps = work.taps
    cdef const void* weights = taps.weights
    cdef int count = work.count
    if work.doubles:
        weigh_across(<const double*>strip.sums, <const double*>weights, strip, taps, count, out)
    elif sample_t is uint8_t:
        weigh_across(<const int32_t*>strip.sums, <const float*>weights, strip, taps, count, out)
    else:
        weigh_across(<const float*>strip.sums, <const float*>weights, strip, taps, count, out)


ctypedef HorizontalSum LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"


cdef inline void sum_strip_row(
    Depth depth, const HorizontalSum* arguments, void* samples
) noexcept nogil:
    run_by_depth(depth, arguments, samples)
