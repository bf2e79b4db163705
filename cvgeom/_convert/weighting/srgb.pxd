# sRGB's curve, both ways. Below 0 its straight part goes on, and above 1 its curve.

from libc.math cimport fmaf

from cvgeom._convert.weighting.simd cimport (
    kCurve, kCurveOffset, kCurveTerms, kFirstCurved, kGamma, kLastCurved, kLastStraight,
    kLightOfALevel, kStraightSlope,
)
from cvgeom._core.loops.elementary cimport power
from cvgeom._core.loops.image cimport real_t


cdef inline real_t srgb_to_linear(real_t level) noexcept nogil:
    cdef real_t base = (level + <real_t>kCurveOffset) * <real_t>(1 / (1 + kCurveOffset))
    if <real_t>kLastStraight < level < <real_t>kLastCurved:
        return power(base, <real_t>kGamma)
    return level * <real_t>(1 / kStraightSlope)


cdef inline real_t linear_to_srgb(real_t light) noexcept nogil:
    cdef real_t curve
    if <real_t>(kLastStraight / kStraightSlope) < light < <real_t>kLastCurved:
        curve = power(light, <real_t>(1 / kGamma))
        return curve * <real_t>(1 + kCurveOffset) - <real_t>kCurveOffset
    return light * <real_t>kStraightSlope


cdef inline float linear_of_byte(int level) noexcept nogil:
    cdef float light = kCurve[0]
    cdef int n
    for n in range(1, <int>kCurveTerms):
        light = fmaf(light, level, kCurve[n])
    return light if level >= kFirstCurved else <float>level * kLightOfALevel
