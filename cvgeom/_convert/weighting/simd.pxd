# The declarations of rows.h, which explains them.

from libc.stdint cimport int32_t, uint8_t
from libcpp cimport bool


cdef extern from "_convert/weighting/simd.h" namespace "cvgeom" nogil:
    enum Weights:
        kUnweighted, kByAlpha, kByValidity

    struct Meaning:
        Weights weights
        float least, weak, nodata
        int32_t kept, first, more
        float near, far, below, above, black, span

    const double kLastStraight, kStraightSlope, kCurveOffset, kGamma, kLastCurved

    enum:
        kFirstCurved, kCurveTerms

    const float* kCurve
    const float kLightOfALevel

    struct Pile:
        const uint8_t* top
        Py_ssize_t stride
        const float* weights
        int rows, count
        float* sums

    struct WeightingRows:
        int (*decode[4])(const Meaning*, const uint8_t*, int, float*) noexcept nogil
        int (*encode[4])(const Meaning*, const float*, int, uint8_t*) noexcept nogil
        int (*decode_light)(const Meaning*, const uint8_t*, int, float*) noexcept nogil
        int (*change_light)(const Meaning*, bool, float*, int) noexcept nogil
        int (*skip_strong)(const Meaning*, const float*, int) noexcept nogil
        void (*sum_light)(const Pile*) noexcept nogil
        void (*sum_valid[4])(const Meaning*, const Pile*) noexcept nogil

    const WeightingRows* weighting_rows(int instruction_set)
