# These are the declarations of passes.h, floats.h and uint8.h, which explain them.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int16_t, int32_t, uint8_t


cdef extern from "_simd/separable/passes.h" namespace "cvgeom" nogil:
    struct HorizontalPass:
        int count, taps, channels, is_shift, sharing
        const int32_t* first
        const void* weights
        ptrdiff_t capacity

    struct VerticalPass:
        const uint8_t** sums
        const void* weights
        ptrdiff_t capacity
        int taps, rows, count
        uint8_t* out
        ptrdiff_t stride


cdef extern from "_simd/separable/floats.h" namespace "cvgeom" nogil:
    struct LinearShift:
        const uint8_t* src
        uint8_t* out
        ptrdiff_t src_stride, stride
        int rows, count, channels
        float left, right, upper, lower

    const int kShiftSide

    struct FloatKernels:
        void (*horizontal[8])(const HorizontalPass*, const uint8_t**, uint8_t**) noexcept nogil
        void (*vertical[8])(const VerticalPass*) noexcept nogil
        void (*in_one_pass[4][4])(
            const HorizontalPass*, const uint8_t**, float, float, uint8_t*) noexcept nogil
        void (*shift[4])(const LinearShift*) noexcept nogil

    const FloatKernels* float_kernels(int instruction_set)


cdef extern from "_simd/separable/uint8.h" namespace "cvgeom" nogil:
    enum Arithmetic:
        kLinear, kExact, kWarp, kCubicOrLanczos, kTrueCubic

    int dropped_bits(Arithmetic)
    int fine_bits(Arithmetic)

    enum:
        kSumOffset, kNarrowestShift

    struct LanePlan:
        int count, step, half_lanes, pairs, channels
        const int32_t* offsets
        const uint8_t* planes

    struct WordPlan:
        int count, taps, dropped_bits
        const int32_t* first
        const int16_t* weights
        Py_ssize_t capacity

    struct Uint8Shift:
        const uint8_t* src
        uint8_t* out
        ptrdiff_t src_stride, stride
        int rows, count, right
        const float* weights

    struct Uint8Kernels:
        void (*shift)(const Uint8Shift*) noexcept nogil
        void (*horizontal_by_words)(const WordPlan*, const uint8_t**, uint8_t**) noexcept nogil
        void (*horizontal[5])(const LanePlan*, const uint8_t**, uint8_t**) noexcept nogil
        void (*vertical[5])(const VerticalPass*) noexcept nogil

    const Uint8Kernels* uint8_kernels(int instruction_set)
