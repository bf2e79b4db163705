# This is the vertical pass for uint8 of four channels with alpha, the commonest weighted resize.
#
# The premultiplied value (colour - 128) * alpha fits int16. So the sums are exact integers, and
# take half the work of floats. They are stored as the floats that the area engine would get from a
# Weighting's decoded rows.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int16_t, int32_t, uint8_t


cdef extern from "_resize/area/alpha_simd.h" namespace "cvgeom" nogil:
    enum:
        kMostAlphaOutputs, kMostAlphaRows, kFewestAlphaPixels

    struct AlphaStrip:
        const uint8_t* src
        ptrdiff_t stride
        int width, outputs
        const int32_t* first
        const int32_t* counts
        const int16_t* weights
        const float* scales
        int max_taps
        uint8_t* out
        ptrdiff_t out_stride

    struct AlphaKernels:
        void (*sum_vertically)(const AlphaStrip*) noexcept nogil

    const AlphaKernels* alpha_kernels(int instruction_set)


cdef inline void sum_premultiplied(int instruction_set, const AlphaStrip* strip) noexcept nogil:
    """Fills the strip's rows of sums, by the SIMD kernel or else by the scalar loop."""
    cdef const uint8_t* pixel
    cdef float* out
    cdef int32_t sums[4]
    cdef int weight, x, y, tap, c
    if instruction_set and strip.width >= kFewestAlphaPixels:
        alpha_kernels(instruction_set).sum_vertically(strip)
        return
    for y in range(strip.outputs):
        out = <float*>(strip.out + y * strip.out_stride)
        for x in range(strip.width):
            sums = [0, 0, 0, 0]
            for tap in range(strip.counts[y]):
                pixel = strip.src + (strip.first[y] + tap) * strip.stride + 4 * x
                weight = strip.weights[y * strip.max_taps + tap] * pixel[3]
                for c in range(3):
                    sums[c] += weight * (pixel[c] - 128)
                sums[3] += weight
            out[3] = <float>sums[3] * strip.scales[y]
            for c in range(3):
                out[c] = <float>sums[c] * strip.scales[y] + out[3] * <float>128
            out += 4
