# The scalar loops that convert samples to weighted floats and back. simd.cpp has the kernels.

from libc.math cimport isnan

from cvgeom._convert.weighting.simd cimport WeightingMode, kPremultiplied, kUnweighted
from cvgeom._core.loops.image cimport narrow_any, real_t, sample_t
from cvgeom._simd.basics cimport Depth


# These fields mean what they do in WeightingConstants, which simd.h explains. They are doubles
# here, so that they can represent the samples of every type.
cdef struct ScalarConstants:
    WeightingMode mode
    int channels  # This counts the channels of the samples, not of the floats.
    double min_weight, nodata, avoid_low, avoid_high, below, above


# This asks for samples [begin, end) of a run to be decoded or encoded. The samples and the floats
# may be the same memory.
cdef struct WeightingRun:
    ScalarConstants scalar
    bint encodes
    void* sums  # These are the floats. by_depth_with_sums.pxi requires this name.
    Py_ssize_t begin, end


cdef inline void decode_samples(
    WeightingRun run, const sample_t* samples, real_t* out
) noexcept nogil:
    """Converts samples to floats, premultiplied or paired with a weight as the mode asks."""
    cdef Py_ssize_t channels = run.scalar.channels, i = run.begin, c
    cdef real_t value, nodata = <real_t>run.scalar.nodata
    cdef bint is_nodata
    if run.scalar.mode == kUnweighted:
        for i in range(run.begin, run.end):
            out[i] = <real_t>samples[i]
    elif run.scalar.mode == kPremultiplied:
        while i < run.end:
            value = out[i + channels - 1] = <real_t>samples[i + channels - 1]
            for c in range(i, i + channels - 1):
                out[c] = <real_t>samples[c] * value
            i += channels
    else:
        for i in range(run.begin, run.end):
            value = <real_t>samples[i]
            is_nodata = isnan(value) if isnan(nodata) else value == nodata
            out[2 * i], out[2 * i + 1] = <real_t>0 if is_nodata else value, not is_nodata


cdef inline void encode_samples(
    WeightingRun run, const real_t* floats, sample_t* out
) noexcept nogil:
    """Divides floats by their weights as the mode asks, and rounds them to samples."""
    cdef ScalarConstants scalar = run.scalar
    cdef Py_ssize_t channels = scalar.channels, i = run.begin, c
    cdef real_t value, weight, min_weight = <real_t>scalar.min_weight
    if scalar.mode == kUnweighted:
        for i in range(run.begin, run.end):
            narrow_any(floats[i], out + i)
    elif scalar.mode == kPremultiplied:
        while i < run.end:
            weight = floats[i + channels - 1]
            for c in range(i, i + channels - 1):
                value = floats[c] / weight if weight > min_weight else <real_t>0
                narrow_any(value, out + c)
            narrow_any(weight, out + i + channels - 1)
            i += channels
    else:
        for i in range(run.begin, run.end):
            value, weight = floats[2 * i] / floats[2 * i + 1], floats[2 * i + 1]
            # A valid result must not round to the nodata value.
            if <real_t>scalar.avoid_low <= value <= <real_t>scalar.avoid_high:
                value = <real_t>(scalar.below if value < <real_t>scalar.nodata else scalar.above)
            value = value if weight > min_weight else <real_t>scalar.nodata
            narrow_any(value, out + i)


cdef inline void typed_loop_with_sums(
    const WeightingRun* run, sample_t* samples, real_t* floats
) noexcept nogil:
    if run.encodes:
        encode_samples(run[0], floats, samples)
    else:
        decode_samples(run[0], samples, floats)


ctypedef WeightingRun LoopArguments

include "cvgeom/_core/loops/by_depth_with_sums.pxi"


cdef inline void convert_run(
    Depth depth, const WeightingRun* arguments, void* samples
) noexcept nogil:
    run_by_depth(depth, arguments, samples)
