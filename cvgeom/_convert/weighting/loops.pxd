# The scalar loops that convert samples to weighted floats and back. simd.cpp has the kernels.

from libc.math cimport isnan

from cvgeom._convert.weighting.simd cimport WeightingMode, kNodata, kPremultiplied, kUnweighted
from cvgeom._core.loops.image cimport narrow_any, real_t, sample_t
from cvgeom._simd.basics cimport Depth, saturated


# The fields of these two mean what they do in WeightingConstants, which simd.h explains. They are
# doubles here, so that they can represent the samples of every type.
cdef struct NodataValue:
    double nodata, avoid_low, avoid_high, below, above

cdef struct ScalarConstants:
    WeightingMode mode
    int channels  # This counts the channels of the samples, not of the floats.
    double min_weight, nodata_weight
    const NodataValue* values  # kNodata has one, and kNodataPixels has one for each channel.
    bint skips_infinities  # Under kNodata they are missing, as NaN is.


# This asks for samples [begin, end) of a run to be decoded or encoded. The samples and the floats
# may be the same memory.
cdef struct WeightingRun:
    ScalarConstants scalar
    bint encodes
    void* sums  # These are the floats. by_depth_with_sums.pxi requires this name.
    Py_ssize_t begin, end


cdef inline bint is_nodata(real_t value, real_t nodata) noexcept nogil:
    return isnan(value) if isnan(nodata) else value == nodata


cdef inline void decode_samples(
    WeightingRun run, const sample_t* samples, real_t* out
) noexcept nogil:
    """Converts samples to floats, premultiplied or followed by a weight as the mode asks."""
    cdef Py_ssize_t channels = run.scalar.channels, i = run.begin, c
    cdef real_t value, nodata, probe, nodata_weight = <real_t>run.scalar.nodata_weight
    cdef bint is_missing
    if run.scalar.mode == kUnweighted:
        for i in range(run.begin, run.end):
            out[i] = <real_t>samples[i]
    elif run.scalar.mode == kPremultiplied:
        while i < run.end:
            value = out[i + channels - 1] = <real_t>samples[i + channels - 1]
            for c in range(i, i + channels - 1):
                out[c] = <real_t>samples[c] * value if value != 0 else <real_t>0
            i += channels
    elif run.scalar.mode == kNodata:
        nodata = <real_t>run.scalar.values.nodata
        probe = not run.scalar.skips_infinities  # An infinity times 0 is NaN.
        for i in range(run.begin, run.end):
            value = <real_t>samples[i]
            is_missing = is_nodata(<real_t>(value * probe), nodata)
            out[2 * i] = <real_t>0 if is_missing else value
            out[2 * i + 1] = nodata_weight if is_missing else <real_t>1
    else:
        while i < run.end:
            is_missing = True
            for c in range(channels):
                is_missing &= is_nodata(<real_t>samples[i + c], <real_t>run.scalar.values[c].nodata)
            for c in range(channels):
                out[c] = <real_t>0 if is_missing else <real_t>samples[i + c]
            out[channels] = nodata_weight if is_missing else <real_t>1
            i, out = i + channels, out + channels + 1


cdef inline real_t valid_weight(const ScalarConstants* scalar, real_t total) noexcept nogil:
    return <real_t>(0.5 < total < 1.5) if scalar.nodata_weight else total


cdef inline real_t mean_of(real_t total, real_t weight) noexcept nogil:
    return saturated(<real_t>(total / weight), total)


cdef inline bint rounds_to_nodata(const NodataValue* value, real_t mean) noexcept nogil:
    return <real_t>value.avoid_low < mean < <real_t>value.avoid_high


cdef inline real_t beside_nodata(const NodataValue* value, real_t mean) noexcept nogil:
    return <real_t>(value.below if mean < <real_t>value.nodata else value.above)


cdef inline void encode_pixel(
    const ScalarConstants* scalar, const real_t* floats, sample_t* out
) noexcept nogil:
    """Encodes a pixel of kNodataPixels. If a valid one would match nodata, its first channel moves.
    """
    cdef real_t weight = valid_weight(scalar, floats[scalar.channels]), first = floats[0] / weight
    cdef real_t mean
    cdef bint is_valid = weight > <real_t>scalar.min_weight, would_match = is_valid
    cdef int c
    for c in range(scalar.channels):
        mean = mean_of(floats[c], weight) if is_valid else <real_t>scalar.values[c].nodata
        would_match &= rounds_to_nodata(scalar.values + c, mean)
        narrow_any(mean, out + c)
    if would_match:
        narrow_any(beside_nodata(scalar.values, first), out)


cdef inline void encode_samples(
    WeightingRun run, const real_t* floats, sample_t* out
) noexcept nogil:
    """Divides floats by their weights as the mode asks, and rounds them to samples."""
    cdef ScalarConstants scalar = run.scalar
    cdef Py_ssize_t channels = scalar.channels, i = run.begin, c
    cdef real_t value, weight, min_weight = <real_t>scalar.min_weight
    cdef NodataValue missing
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
    elif scalar.mode == kNodata:
        missing = scalar.values[0]
        for i in range(run.begin, run.end):
            weight = valid_weight(&scalar, floats[2 * i + 1])
            value = mean_of(floats[2 * i], weight)
            value = beside_nodata(&missing, value) if rounds_to_nodata(&missing, value) else value
            narrow_any(<real_t>(value if weight > min_weight else <real_t>missing.nodata), out + i)
    else:
        while i < run.end:
            encode_pixel(&scalar, floats, out + i)
            i, floats = i + channels, floats + channels + 1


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
