# This is the scalar loop that adds up the rows of a slanted footprint, for every dtype. Its SIMD
# kernel is in simd.cpp.

from libc.stdint cimport uint8_t
from libc.string cimport memset

from cvgeom._core.loops.image cimport real_t, sample_t
from cvgeom._simd.basics cimport Depth, kSimdDepths
from cvgeom._warps.antialias.simd cimport SlantedRows, slanted_kernels
from cvgeom._warps.antialias.weights cimport FilterCurve, has_slanted_kernel, slanted_weight


cdef struct SlantedSum:
    const FilterCurve* curve
    const SlantedRows* rows
    void* sums

ctypedef SlantedSum LoopArguments


cdef inline void typed_loop_with_sums(
    const SlantedSum* work, const sample_t* taps, real_t* sums
) noexcept nogil:
    cdef const SlantedRows* rows = work.rows
    cdef const real_t* firsts = <const real_t*>rows.firsts[0]
    cdef const real_t* seconds = <const real_t*>rows.firsts[1]
    cdef real_t* totals = <real_t*>rows.totals
    cdef real_t first_step = <real_t>rows.steps[0], second_step = <real_t>rows.steps[1], weight
    cdef Py_ssize_t channels = rows.channels, row, c
    cdef int i
    if not rows.resumes:
        memset(sums, 0, rows.span * channels * sizeof(real_t))
        memset(totals, 0, rows.span * sizeof(real_t))
    for row in range(rows.count):
        taps = <const sample_t*>(rows.corner + rows.offsets[row])
        for i in range(rows.span):
            weight = <real_t>rows.gain * slanted_weight(
                work.curve, <real_t>(firsts[row] + <real_t>i * first_step),
                <real_t>(seconds[row] + <real_t>i * second_step),
            )
            totals[i] += weight
            for c in range(i * channels, (i + 1) * channels if weight != 0 else 0):
                sums[c] += <real_t>taps[c] * weight


include "cvgeom/_core/loops/by_depth_with_sums.pxi"


cdef inline void sum_slanted(
    int instruction_set, Depth depth, const FilterCurve* curve, const SlantedRows* rows
) noexcept nogil:
    """Adds up the rows. It may read kColumnsOverrun samples past each."""
    cdef SlantedSum work = SlantedSum(curve, rows, rows.sums)
    # The kernel finds a sample's tap in float32, which is exact only for so many channels.
    cdef bint is_short = rows.channels < 1 << 16
    if instruction_set and depth < <Depth>kSimdDepths and is_short and has_slanted_kernel(curve):
        slanted_kernels(instruction_set).sum[<int>depth](rows, &curve.floats)
    else:
        run_by_depth(depth, &work, NULL)
