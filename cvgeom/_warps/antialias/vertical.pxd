# This is the scalar loop of the vertical pass over a rectangle of taps, for every dtype. Its SIMD
# kernel is in simd.cpp.

from libc.stdint cimport uint8_t
from libc.string cimport memset

from cvgeom._core.loops.image cimport real_t, sample_t
from cvgeom._simd.basics cimport Depth, kSimdDepths
from cvgeom._warps.antialias.simd cimport TapRectangle, antialias_kernels

ctypedef TapRectangle LoopArguments


cdef inline void typed_loop_with_sums(
    const TapRectangle* rectangle, const sample_t* row, real_t* sums
) noexcept nogil:
    cdef int count = rectangle.count, y, i
    cdef real_t weight
    if not rectangle.resumes:
        memset(sums, 0, count * sizeof(real_t))
    for y in range(rectangle.rows):
        weight = (<const real_t*>rectangle.weights)[y]
        for i in range(count):
            sums[i] += <real_t>row[i] * weight
        row = <const sample_t*>(<const uint8_t*>row + rectangle.stride)


include "cvgeom/_core/loops/by_depth_with_sums.pxi"


cdef inline void sum_columns(
    int instruction_set, Depth depth, const TapRectangle* rectangle, bint may_overrun
) noexcept nogil:
    """Runs the vertical pass. The SIMD kernel needs `may_overrun`, as it reads past each row."""
    if instruction_set and may_overrun and depth < <Depth>kSimdDepths:
        antialias_kernels(instruction_set).sum_columns[<int>depth](rectangle)
    else:
        run_by_depth(depth, rectangle, <void*>rectangle.top)
