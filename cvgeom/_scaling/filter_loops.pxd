# The two passes of a separable filter, for every type. _simd/filter_rows.h has their twins.

from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t, uint32_t

from ._image cimport narrow, real_t, sample_t
from ._table cimport Depth, Strip, Taps, kFloat32, kInt8, kInt16, kInt32, kUint8, kUint16, kUint32

ctypedef fused sum_t:
    int32_t
    float
    double

ctypedef fused weight_t:
    int16_t
    float
    double


cdef inline void add_weighed(
    const sample_t* top, Py_ssize_t stride, const weight_t* weights, int taps, sum_t* sums,
    int count,
) noexcept nogil:
    cdef const sample_t* row
    cdef sum_t weight
    cdef int tap, i
    for tap in range(taps):
        row, weight = <const sample_t*>(<const uint8_t*>top + tap * stride), <sum_t>weights[tap]
        for i in range(count):
            sums[i] += <sum_t>row[i] * weight


cdef inline void sum_down_as(
    const sample_t* top, bint doubles, Py_ssize_t stride, const void* weights, int taps, void* sums,
    int count,
) noexcept nogil:
    if doubles:
        add_weighed(top, stride, <const double*>weights, taps, <double*>sums, count)
    elif sample_t is uint8_t:
        add_weighed(top, stride, <const int16_t*>weights, taps, <int32_t*>sums, count)
    else:
        add_weighed(top, stride, <const float*>weights, taps, <float*>sums, count)


cdef inline void sum_down(
    Depth depth, bint doubles, const uint8_t* top, Py_ssize_t stride, const void* weights, int taps,
    void* sums, int count,
) noexcept nogil:
    if depth == kUint8:
        sum_down_as(top, doubles, stride, weights, taps, sums, count)
    elif depth == kUint16:
        sum_down_as(<const uint16_t*>top, doubles, stride, weights, taps, sums, count)
    elif depth == kInt16:
        sum_down_as(<const int16_t*>top, doubles, stride, weights, taps, sums, count)
    elif depth == kFloat32:
        sum_down_as(<const float*>top, doubles, stride, weights, taps, sums, count)
    elif depth == kInt8:
        sum_down_as(<const int8_t*>top, doubles, stride, weights, taps, sums, count)
    elif depth == kInt32:
        sum_down_as(<const int32_t*>top, True, stride, weights, taps, sums, count)
    elif depth == kUint32:
        sum_down_as(<const uint32_t*>top, True, stride, weights, taps, sums, count)
    else:
        sum_down_as(<const double*>top, True, stride, weights, taps, sums, count)


cdef inline void weigh_across(
    const sum_t* sums, const real_t* weights, const Strip* strip, const Taps* taps, int count,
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


cdef inline void sum_across_as(
    sample_t* out, bint doubles, const Strip* strip, const Taps* taps, int count
) noexcept nogil:
    cdef const void* weights = taps.weights
    if doubles:
        weigh_across(<const double*>strip.sums, <const double*>weights, strip, taps, count, out)
    elif sample_t is uint8_t:
        weigh_across(<const int32_t*>strip.sums, <const float*>weights, strip, taps, count, out)
    else:
        weigh_across(<const float*>strip.sums, <const float*>weights, strip, taps, count, out)


cdef inline void sum_across(
    Depth depth, bint doubles, const Strip* strip, const Taps* taps, int count, uint8_t* out
) noexcept nogil:
    if depth == kUint8:
        sum_across_as(out, doubles, strip, taps, count)
    elif depth == kUint16:
        sum_across_as(<uint16_t*>out, doubles, strip, taps, count)
    elif depth == kInt16:
        sum_across_as(<int16_t*>out, doubles, strip, taps, count)
    elif depth == kFloat32:
        sum_across_as(<float*>out, doubles, strip, taps, count)
    elif depth == kInt8:
        sum_across_as(<int8_t*>out, doubles, strip, taps, count)
    elif depth == kInt32:
        sum_across_as(<int32_t*>out, True, strip, taps, count)
    elif depth == kUint32:
        sum_across_as(<uint32_t*>out, True, strip, taps, count)
    else:
        sum_across_as(<double*>out, True, strip, taps, count)
