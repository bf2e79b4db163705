# The declarations of rows.h, which explains them.

from libc.stdint cimport int32_t, uint8_t
from libcpp cimport bool


cdef extern from "_convert/weighting/simd.h" namespace "cvgeom" nogil:
    enum Weights:
        kUnweighted, kPremultiplied, kByValidity

    struct WeightingConstants:
        Weights weights
        float least, weak, nodata
        int32_t kept, first, more
        float near, far, below, above, black, span

    const double kLastStraight, kStraightSlope, kCurveOffset, kGamma, kLastCurved

    enum:
        kFirstCurved, kCurveTerms

    const float* kCurve
    const float kLightOfALevel

    struct RowSum:
        const uint8_t* top
        Py_ssize_t stride
        const float* weights
        int rows, count
        float* sums

    struct WeightingKernels:
        int (*decode[4])(const WeightingConstants*, const uint8_t*, int, float*) noexcept nogil
        int (*encode[4])(const WeightingConstants*, const float*, int, uint8_t*) noexcept nogil
        int (*decode_light)(const WeightingConstants*, const uint8_t*, int, float*) noexcept nogil
        int (*change_light)(const WeightingConstants*, bool, float*, int) noexcept nogil
        int (*skip_strong)(const WeightingConstants*, const float*, int) noexcept nogil
        void (*sum_light)(const RowSum*) noexcept nogil
        void (*sum_valid[4])(const WeightingConstants*, const RowSum*) noexcept nogil

    const WeightingKernels* weighting_kernels(int instruction_set)
