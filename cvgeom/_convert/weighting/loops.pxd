# The portable loops between samples and weighted reals. rows.cpp has their kernels_for.

from libc.math cimport isnan

from cvgeom._convert.weighting.simd cimport Weights, kPremultiplied, kUnweighted
from cvgeom._core.loops.image cimport narrow_any, real_t, sample_t
from cvgeom._simd.basics cimport Depth


# As WeightingConstants in rows.h, but in doubles, which hold the samples of every type.
cdef struct WeightingRules:
    Weights weights
    int channels  # of the samples
    double least, nodata, near, far, below, above


# Samples [begin, end) of a run, one way or the other. The two may be the same memory.
cdef struct WeightingRun:
    WeightingRules rules
    bint encodes
    void* sums  # the reals
    Py_ssize_t begin, end


cdef inline void decode_samples(WeightingRun work, const sample_t* samples, real_t* out) noexcept nogil:
    cdef Py_ssize_t channels = work.rules.channels, i = work.begin, c
    cdef real_t value, nodata = <real_t>work.rules.nodata
    cdef bint is_missing
    if work.rules.weights == kUnweighted:
        for i in range(work.begin, work.end):
            out[i] = <real_t>samples[i]
    elif work.rules.weights == kPremultiplied:
        while i < work.end:
            value = out[i + channels - 1] = <real_t>samples[i + channels - 1]
            for c in range(i, i + channels - 1):
                out[c] = <real_t>samples[c] * value
            i += channels
    else:
        for i in range(work.begin, work.end):
            value = <real_t>samples[i]
            is_missing = isnan(value) if isnan(nodata) else value == nodata
            out[2 * i], out[2 * i + 1] = <real_t>0 if is_missing else value, not is_missing


cdef inline void encode_samples(WeightingRun work, const real_t* reals, sample_t* out) noexcept nogil:
    cdef WeightingRules rules = work.rules
    cdef Py_ssize_t channels = rules.channels, i = work.begin, c
    cdef real_t value, weight, least = <real_t>rules.least
    if rules.weights == kUnweighted:
        for i in range(work.begin, work.end):
            narrow_any(reals[i], out + i)
    elif rules.weights == kPremultiplied:
        while i < work.end:
            weight = reals[i + channels - 1]
            for c in range(i, i + channels - 1):
                value = reals[c] / weight if weight > least else <real_t>0
                narrow_any(value, out + c)
            narrow_any(weight, out + i + channels - 1)
            i += channels
    else:
        for i in range(work.begin, work.end):
            value, weight = reals[2 * i] / reals[2 * i + 1], reals[2 * i + 1]
            if <real_t>rules.near <= value <= <real_t>rules.far:
                value = <real_t>(rules.below if value < <real_t>rules.nodata else rules.above)
            value = value if weight > least else <real_t>rules.nodata
            narrow_any(value, out + i)


cdef inline void typed_loop_with_sums(const WeightingRun* work, sample_t* samples, real_t* reals) noexcept nogil:
    if work.encodes:
        encode_samples(work[0], reals, samples)
    else:
        decode_samples(work[0], samples, reals)


ctypedef WeightingRun LoopArguments

include "cvgeom/_core/loops/by_depth_with_sums.pxi"


cdef inline void convert_run(
    Depth depth, const WeightingRun* arguments, void* samples
) noexcept nogil:
    run_by_depth(depth, arguments, samples)
