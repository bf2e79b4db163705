# The sRGB transfer function and its inverse. Outside [0, 1], the linear segment continues below 0
# and the power curve above 1.

from libc.math cimport fmaf

from cvgeom._convert.weighting.simd cimport (
    kCurve, kCurveLimit, kCurveOffset, kCurveTerms, kFirstCurved, kGamma, kLinearLimit,
    kLinearPerCode, kLinearSlope,
)
from cvgeom._core.loops.elementary cimport power
from cvgeom._core.loops.image cimport real_t


cdef inline real_t srgb_to_linear(real_t encoded) noexcept nogil:
    cdef real_t base = (encoded + <real_t>kCurveOffset) * <real_t>(1 / (1 + kCurveOffset))
    if <real_t>kLinearLimit < encoded < <real_t>kCurveLimit:
        return power(base, <real_t>kGamma)
    return encoded * <real_t>(1 / kLinearSlope)


cdef inline real_t linear_to_srgb(real_t linear) noexcept nogil:
    cdef real_t curve
    if <real_t>(kLinearLimit / kLinearSlope) < linear < <real_t>kCurveLimit:
        curve = power(linear, <real_t>(1 / kGamma))
        return curve * <real_t>(1 + kCurveOffset) - <real_t>kCurveOffset
    return linear * <real_t>kLinearSlope


cdef inline float linear_of_byte(int code) noexcept nogil:
    """Decodes a uint8 sRGB value with the polynomial of the SIMD kernels, to get their bits."""
    cdef float linear = kCurve[0]
    cdef int n
    for n in range(1, <int>kCurveTerms):
        linear = fmaf(linear, code, kCurve[n])
    return linear if code >= kFirstCurved else <float>code * kLinearPerCode
