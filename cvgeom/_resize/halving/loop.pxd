# The means of one row of 2x2 blocks.

from libc.stdint cimport int16_t, int32_t, uint16_t, uint8_t

from cvgeom._core.compiled cimport Tile
from cvgeom._core.loops.image cimport narrow, pixel_at, sample_t
from cvgeom._simd.basics cimport Depth


cdef extern from "_resize/halving/simd.h" namespace "cvgeom" nogil:
    struct HalvingKernels:
        int (*halve)(Depth, int, const uint8_t*, const uint8_t*, uint8_t*, int) noexcept nogil

    const HalvingKernels* halving_kernels(int instruction_set)


cdef struct HalvedRow:
    const Tile* tile
    int top, rows  # of the source
    const int32_t* counts  # of each output's columns


cdef inline void typed_loop(const HalvedRow* work, sample_t* out) noexcept nogil:
    if sample_t is uint8_t or sample_t is uint16_t or sample_t is int16_t or sample_t is float:
        halve_row(work, out)


cdef inline void halve_row(const HalvedRow* work, sample_t* out) noexcept nogil:
    cdef const Tile* tile = work.tile
    cdef const HalvingKernels* kernels = halving_kernels(tile.instruction_set)
    cdef Py_ssize_t channels = tile.dst.channels, left = tile.left, x, i, right
    cdef const sample_t* upper = <const sample_t*>pixel_at(&tile.src, 0, work.top)
    cdef const sample_t* lower = <const sample_t*>pixel_at(&tile.src, 0, work.top + work.rows - 1)
    cdef int whole_end = 0  # where the blocks that no edge cuts end
    cdef float mean
    if work.rows == 2:
        whole_end = tile.right - (work.counts[tile.right - 1] == 1)
    if kernels != NULL and left < whole_end:
        left += kernels.halve(
            tile.dst.depth, tile.dst.channels, <const uint8_t*>(upper + 2 * left * channels),
            <const uint8_t*>(lower + 2 * left * channels), <uint8_t*>(out + left * channels),
            whole_end - tile.left,
        )
    for x in range(left, tile.right):
        right = (work.counts[x] - 1) * channels
        for i in range(2 * x * channels, (2 * x + 1) * channels):
            mean = <float>(upper[i] + lower[i]) + <float>(upper[i + right] + lower[i + right])
            mean *= <float>0.25
            if sample_t is not float:
                mean += <float>(0.125 if x < whole_end else 0)
            narrow(mean, out + i - x * channels)


ctypedef HalvedRow LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"


cdef inline void halve_blocks(Depth depth, const HalvedRow* row, void* out) noexcept nogil:
    run_by_depth(depth, row, out)
