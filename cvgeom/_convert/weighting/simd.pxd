# The declarations of simd.h, which explains them.

from libc.stdint cimport int32_t, uint8_t
from libcpp cimport bool


cdef extern from "_convert/weighting/simd.h" namespace "cvgeom" nogil:
    enum WeightingMode:
        kUnweighted, kPremultiplied, kNodata, kNodataPixels

    struct WeightingConstants:
        WeightingMode mode
        float min_weight, weak_weight, nodata_weight, nodata
        int32_t nodata_mask, nodata_first, nodata_extra
        float avoid_low, avoid_high, below, above, black, full_scale

    const double kLinearLimit, kLinearSlope, kCurveOffset, kGamma, kCurveLimit

    enum:
        kFirstCurved, kCurveTerms

    const float* kCurve
    const float kLinearPerCode

    struct RowSum:
        const uint8_t* top
        Py_ssize_t stride
        const float* weights
        int rows, count
        float* sums

    struct WeightingKernels:
        int (*decode[4])(const WeightingConstants*, const uint8_t*, int, float*) noexcept nogil
        int (*encode[4])(const WeightingConstants*, const float*, int, uint8_t*) noexcept nogil
        int (*decode_srgb_bytes)(
            const WeightingConstants*, const uint8_t*, int, float*
        ) noexcept nogil
        int (*convert_srgb)(const WeightingConstants*, bool, float*, int) noexcept nogil
        int (*skip_strong)(const WeightingConstants*, const float*, int) noexcept nogil
        void (*sum_linear)(const RowSum*) noexcept nogil
        void (*sum_valid[4])(const WeightingConstants*, const RowSum*) noexcept nogil

    const WeightingKernels* weighting_kernels(int instruction_set)
