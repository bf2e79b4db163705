# The row converter for types that the engines do not take, of which float16 is the common one.

cimport cython
cimport numpy as cnp
from libc.math cimport fabs
from libc.stdint cimport (
    INT32_MAX, INT32_MIN, INT64_MAX, INT64_MIN, UINT32_MAX, UINT64_MAX, int16_t, int32_t, int64_t,
    int8_t, uint16_t, uint32_t, uint64_t, uint8_t,
)

from cvgeom._convert.float16 cimport from_float16, to_float16
from cvgeom._core.loops.image cimport depth_of, real_t


cdef extern from "_convert/simd.h" namespace "cvgeom" nogil:
    struct ConvertKernels:
        int (*widen_float16)(const uint16_t*, int, float*) noexcept nogil
        int (*narrow_to_float16)(const float*, int, uint16_t*) noexcept nogil
        int (*reverse_channels)(const uint8_t*, int, uint8_t*) noexcept nogil

    const ConvertKernels* convert_kernels(int instruction_set)


cdef struct SampleType:
    char kind  # This is NumPy's dtype.kind.
    int size  # in bytes


ctypedef long double longdouble

ctypedef fused stored_t:
    uint8_t
    int8_t
    uint16_t
    int16_t
    uint32_t
    int32_t
    uint64_t
    int64_t
    float
    double
    longdouble

ctypedef fused wide_integer_t:
    uint32_t
    int32_t
    uint64_t
    int64_t


cdef void widen_float16(
    int instruction_set, const uint16_t* samples, float* out, int count
) noexcept nogil:
    cdef const ConvertKernels* kernels = convert_kernels(instruction_set)
    cdef int i
    for i in range(kernels.widen_float16(samples, count, out) if kernels else 0, count):
        out[i] = from_float16(samples[i])


cdef void narrow_to_float16(
    int instruction_set, const float* samples, uint16_t* out, int count
) noexcept nogil:
    cdef const ConvertKernels* kernels = convert_kernels(instruction_set)
    cdef int i
    for i in range(kernels.narrow_to_float16(samples, count, out) if kernels else 0, count):
        out[i] = to_float16(samples[i])


cdef inline void cast_each(const stored_t* samples, real_t* out, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        out[i] = <real_t>samples[i]


cdef void cast_to_floats(
    SampleType source, const uint8_t* samples, real_t* out, int count
) noexcept nogil:
    cdef bint is_signed = source.kind == c"i"
    cdef int i
    if source.kind == c"b":
        for i in range(count):
            out[i] = samples[i] != 0
    elif source.kind == c"f" and source.size == 2:
        for i in range(count):
            out[i] = from_float16((<const uint16_t*>samples)[i])
    elif source.kind == c"f" and source.size == 4:
        cast_each(<const float*>samples, out, count)
    elif source.kind == c"f" and source.size == 8:
        cast_each(<const double*>samples, out, count)
    elif source.kind == c"f":
        cast_each(<const longdouble*>samples, out, count)
    elif source.size == 1 and is_signed:
        cast_each(<const int8_t*>samples, out, count)
    elif source.size == 1:
        cast_each(samples, out, count)
    elif source.size == 2 and is_signed:
        cast_each(<const int16_t*>samples, out, count)
    elif source.size == 2:
        cast_each(<const uint16_t*>samples, out, count)
    elif source.size == 4 and is_signed:
        cast_each(<const int32_t*>samples, out, count)
    elif source.size == 4:
        cast_each(<const uint32_t*>samples, out, count)
    elif is_signed:
        cast_each(<const int64_t*>samples, out, count)
    else:
        cast_each(<const uint64_t*>samples, out, count)


cdef inline void round_each(
    const double* values, wide_integer_t* out, int count, wide_integer_t low, wide_integer_t high
) noexcept nogil:
    """Rounds to integers and saturates. Ties round up, as in OpenCV's INTER_LINEAR_EXACT."""
    cdef double rounder = 2.0 ** 52, magnitude, rounded
    cdef int i
    for i in range(count):
        # Adding `rounder` rounds ties to even without a call. Any magnitude beyond it is already an
        # integer.
        magnitude = fabs(values[i])
        rounded = (magnitude + rounder) - rounder if magnitude < rounder else magnitude
        rounded = rounded if values[i] >= 0 else -rounded
        rounded += 1.0 if values[i] - rounded == 0.5 else 0.0
        if rounded >= <double>high:
            out[i] = high
        else:
            out[i] = <wide_integer_t>rounded if rounded > <double>low else low


cdef void cast_samples(
    int instruction_set, SampleType source, SampleType target, const uint8_t* samples,
    uint8_t* out, int count,
) noexcept nogil:
    """Converts `count` samples from one type to another.

    Any bool, integer or float type can become float32 or float64. float32 can also become float16,
    and float64 an integer of 32 or 64 bits. int8 and int16 can become each other.
    """
    cdef const double* doubles = <const double*>samples
    cdef int i
    if target.kind == c"f" and target.size == 2:
        narrow_to_float16(instruction_set, <const float*>samples, <uint16_t*>out, count)
    elif target.kind == source.kind == c"f" and target.size == 4 and source.size == 2:
        widen_float16(instruction_set, <const uint16_t*>samples, <float*>out, count)
    elif target.kind == c"f" and target.size == 4:
        cast_to_floats(source, samples, <float*>out, count)
    elif target.kind == c"f":
        cast_to_floats(source, samples, <double*>out, count)
    elif target.size == 2:
        for i in range(count):
            (<int16_t*>out)[i] = (<const int8_t*>samples)[i]
    elif target.size == 1:
        for i in range(count):
            out[i] = <uint8_t>min(max((<const int16_t*>samples)[i], <int16_t>-128), <int16_t>127)
    elif target.kind == c"i" and target.size == 4:
        round_each[int32_t](doubles, <int32_t*>out, count, INT32_MIN, INT32_MAX)
    elif target.kind == c"i":
        round_each[int64_t](doubles, <int64_t*>out, count, INT64_MIN, INT64_MAX)
    elif target.size == 4:
        round_each[uint32_t](doubles, <uint32_t*>out, count, 0, UINT32_MAX)
    else:
        round_each[uint64_t](doubles, <uint64_t*>out, count, 0, UINT64_MAX)


@cython.final
@cython.no_gc
cdef class TypeConverter(RowConverter):
    cdef SampleType source, working, result

    cdef void decode(
        self, int instruction_set, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        cast_samples(instruction_set, self.source, self.working, pixels, out, count * self.channels)

    cdef void encode(
        self, int instruction_set, uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        cast_samples(instruction_set, self.working, self.result, pixels, out, count * self.channels)


cdef RowConverter type_converter(
    cnp.dtype source, cnp.dtype working, cnp.dtype result, int channels
):
    """Returns a converter that decodes `source` to `working`, and encodes that to `result`.

    `cast_samples` lists the pairs of types that are possible.
    """
    cdef TypeConverter made = TypeConverter.__new__(TypeConverter)
    made.source = SampleType(source.kind, <int>source.itemsize)
    made.working = SampleType(working.kind, <int>working.itemsize)
    made.result = SampleType(result.kind, <int>result.itemsize)
    made.dtype, made.depth, made.channels = working, depth_of(working), channels
    made.pixel_bytes, made.cost = channels * made.working.size, 0.05 * channels * made.working.size
    return made
