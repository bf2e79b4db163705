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
    char kind  # This is NumPy's letter.
    int size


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


cdef void cast_to_reals(
    SampleType of, const uint8_t* samples, real_t* out, int count
) noexcept nogil:
    cdef bint is_signed = of.kind == c"i"
    cdef int i
    if of.kind == c"b":
        for i in range(count):
            out[i] = samples[i] != 0
    elif of.kind == c"f" and of.size == 2:
        for i in range(count):
            out[i] = from_float16((<const uint16_t*>samples)[i])
    elif of.kind == c"f" and of.size == 4:
        cast_each(<const float*>samples, out, count)
    elif of.kind == c"f" and of.size == 8:
        cast_each(<const double*>samples, out, count)
    elif of.kind == c"f":
        cast_each(<const longdouble*>samples, out, count)
    elif of.size == 1 and is_signed:
        cast_each(<const int8_t*>samples, out, count)
    elif of.size == 1:
        cast_each(samples, out, count)
    elif of.size == 2 and is_signed:
        cast_each(<const int16_t*>samples, out, count)
    elif of.size == 2:
        cast_each(<const uint16_t*>samples, out, count)
    elif of.size == 4 and is_signed:
        cast_each(<const int32_t*>samples, out, count)
    elif of.size == 4:
        cast_each(<const uint32_t*>samples, out, count)
    elif is_signed:
        cast_each(<const int64_t*>samples, out, count)
    else:
        cast_each(<const uint64_t*>samples, out, count)


cdef inline void round_each(
    const double* values, wide_integer_t* out, int count, wide_integer_t low, wide_integer_t high
) noexcept nogil:
    """Saturates, and rounds halves up, as OpenCV's LINEAR_EXACT does."""
    cdef double rounder = 2.0 ** 52, size, rounded
    cdef int i
    for i in range(count):
        # Adding `rounder` rounds halves to even, with no call. A larger size is whole already.
        size = fabs(values[i])
        rounded = (size + rounder) - rounder if size < rounder else size
        rounded = rounded if values[i] >= 0 else -rounded
        rounded += 1.0 if values[i] - rounded == 0.5 else 0.0
        if rounded >= <double>high:
            out[i] = high
        else:
            out[i] = <wide_integer_t>rounded if rounded > <double>low else low


cdef void cast_samples(
    int instruction_set, SampleType of, SampleType to, const uint8_t* samples, uint8_t* out,
    int count,
) noexcept nogil:
    """Any real type becomes float32 or float64. float32 also becomes float16, and float64 an
    integer of 32 or 64 bits.
    """
    cdef const double* doubles = <const double*>samples
    if to.kind == c"f" and to.size == 2:
        narrow_to_float16(instruction_set, <const float*>samples, <uint16_t*>out, count)
    elif to.kind == of.kind == c"f" and to.size == 4 and of.size == 2:
        widen_float16(instruction_set, <const uint16_t*>samples, <float*>out, count)
    elif to.kind == c"f" and to.size == 4:
        cast_to_reals(of, samples, <float*>out, count)
    elif to.kind == c"f":
        cast_to_reals(of, samples, <double*>out, count)
    elif to.kind == c"i" and to.size == 4:
        round_each[int32_t](doubles, <int32_t*>out, count, INT32_MIN, INT32_MAX)
    elif to.kind == c"i":
        round_each[int64_t](doubles, <int64_t*>out, count, INT64_MIN, INT64_MAX)
    elif to.size == 4:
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
    """The engine works in the second type. See `cast_samples` for the pairs that there are."""
    cdef TypeConverter made = TypeConverter.__new__(TypeConverter)
    made.source = SampleType(source.kind, <int>source.itemsize)
    made.working = SampleType(working.kind, <int>working.itemsize)
    made.result = SampleType(result.kind, <int>result.itemsize)
    made.dtype, made.depth, made.channels = working, depth_of(working), channels
    made.pixel_bytes, made.cost = channels * made.working.size, 0.05 * channels * made.working.size
    return made
