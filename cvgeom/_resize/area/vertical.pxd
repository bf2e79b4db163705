# This is the scalar loop of the area engine's vertical pass, for every type. Its SIMD kernel is
# sum_vertically in simd.cpp.

from libc.stdint cimport int16_t, int32_t, uint8_t

from cvgeom._core.loops.image cimport sample_t
from cvgeom._simd.basics cimport Depth

ctypedef fused sum_t:
    int32_t
    float
    double

ctypedef fused weight_t:
    int16_t
    float
    double


# The loop adds `taps` rows, each times its weight, to `count` sums.
cdef struct VerticalSum:
    bint doubles
    Py_ssize_t stride
    const void* weights
    int taps
    void* sums
    int count


cdef inline void add_rows_as(
    const VerticalSum* work, const sample_t* top, const weight_t* weights, sum_t* sums
) noexcept nogil:
    cdef const sample_t* row
    cdef sum_t weight
    cdef int count = work.count, tap, i
    for tap in range(work.taps):
        row = <const sample_t*>(<const uint8_t*>top + tap * work.stride)
        weight = <sum_t>weights[tap]
        for i in range(count):
            sums[i] += <sum_t>row[i] * weight


cdef inline void typed_loop(const VerticalSum* work, sample_t* top) noexcept nogil:
    if work.doubles:
        add_rows_as(work, top, <const double*>work.weights, <double*>work.sums)
    elif sample_t is uint8_t:
        add_rows_as(work, top, <const int16_t*>work.weights, <int32_t*>work.sums)
    else:
        add_rows_as(work, top, <const float*>work.weights, <float*>work.sums)


ctypedef VerticalSum LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"


cdef inline void add_weighted_rows(
    Depth depth, const VerticalSum* arguments, void* samples
) noexcept nogil:
    run_by_depth(depth, arguments, samples)
