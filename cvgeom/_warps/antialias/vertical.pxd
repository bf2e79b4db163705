# The pass down a rectangle of taps, for every type. antialias_rows.cpp has its twin.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memset

from cvgeom._core.loops.image cimport Depth, kVectorDepths, real_t, sample_t


cdef extern from "_warps/antialias/simd.h" namespace "cvgeom" nogil:
    enum:
        kColumnsOverrun, kMostFootprints, kMostQuickTaps

    struct Stack:
        const uint8_t* top
        ptrdiff_t stride
        const void* weights
        int rows, count, resumes
        void* sums

    struct Footprints:
        int count, channels, is_cubic
        float a
        ptrdiff_t stride
        const uint8_t* corners[kMostFootprints]
        float* results[kMostFootprints]
        int32_t taps[2][kMostFootprints]
        float distances[2][kMostFootprints]
        float steps[2][kMostFootprints]

    struct AntialiasWarpRows:
        void (*filter[4])(const Footprints*) noexcept nogil
        void (*sum_columns[4])(const Stack*) noexcept nogil

    const AntialiasWarpRows* antialias_warp_rows(int instruction_set)

ctypedef Stack Work


cdef inline void work_with(const Stack* stack, const sample_t* row, real_t* sums) noexcept nogil:
    cdef int count = stack.count, y, i
    cdef real_t weight
    if not stack.resumes:
        memset(sums, 0, count * sizeof(real_t))
    for y in range(stack.rows):
        weight = (<const real_t*>stack.weights)[y]
        for i in range(count):
            sums[i] += <real_t>row[i] * weight
        row = <const sample_t*>(<const uint8_t*>row + stack.stride)


include "../../_core/loops/by_depth_with_sums.pxi"


cdef inline void sum_columns(
    int instruction_set, Depth depth, const Stack* stack, bint may_overrun
) noexcept nogil:
    if instruction_set and may_overrun and depth < <Depth>kVectorDepths:
        antialias_warp_rows(instruction_set).sum_columns[<int>depth](stack)
    else:
        work_by_depth(depth, stack, <void*>stack.top)
