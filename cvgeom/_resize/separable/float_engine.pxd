from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t

from cvgeom._core.engines.jobs cimport Tile
from cvgeom._core.loops.image cimport Depth, kFloat32, kFloat64, kInt16, kInt32, kUint16, kUint32
from cvgeom._resize.separable.ring cimport VerticalPass, SeparableResize
from cvgeom._resize.axis cimport Axis


cdef extern from "_simd/separable/floats.h" namespace "cvgeom" nogil:
    struct HorizontalPass:
        int count, taps, channels, is_shift, sharing
        const int32_t* first
        const int32_t* pairs
        const void* weights
        ptrdiff_t capacity

    struct Shift:
        const uint8_t* src
        uint8_t* out
        ptrdiff_t src_stride, stride
        int rows, count, channels
        float left, right, upper, lower, bias

    const int kShiftSide

    ctypedef void (*HorizontalKernel)(const HorizontalPass*, const uint8_t**, uint8_t**) noexcept nogil
    ctypedef void (*VerticalKernel)(const VerticalPass*) noexcept nogil
    ctypedef void (*OnePass)(const HorizontalPass*, const uint8_t**, float, float, uint8_t*) noexcept nogil

    struct FloatKernels:
        HorizontalKernel horizontal[8]
        VerticalKernel vertical[8]
        OnePass in_one_pass[4][3]
        void (*shift[4])(const Shift*) noexcept nogil

    const FloatKernels* float_kernels(int instruction_set)


cdef class FloatResize(SeparableResize):
    cdef HorizontalPass columns
    cdef Depth depth
    cdef bint is_vertical_first, shifts_inside
    cdef bytes pair_memory

    cdef int pair_weights(self) except -1
    cdef bint shift_by_blocks(self, Tile* tile) noexcept nogil
    cdef void go_down_first(self, Tile* tile) noexcept nogil
    cdef void in_one_pass(self, Tile* tile, const uint8_t** rows, int y) noexcept nogil


cdef FloatResize float_resize(
    Axis x, Axis y, Depth depth, int channels, int pixel_bytes, bint ties_up
)
cdef int outputs_sharing(Axis x, int sample_bytes) noexcept


cdef inline bint needs_doubles(Depth depth) noexcept nogil:
    return depth == kFloat64 or depth == kInt32 or depth == kUint32


cdef inline bint may_go_down_first(Depth depth, int channels) noexcept nogil:
    """Whether linear can be done in one pass, which is quicker where rows are shrunk."""
    return depth in (kUint16, kInt16, kFloat32) and 2 <= channels <= 4
