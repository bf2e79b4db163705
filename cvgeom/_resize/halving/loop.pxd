# This is the scalar loop of the halving engine. It averages one row of 2x2 blocks.

from libc.stdint cimport int16_t, int32_t, uint16_t, uint8_t

from cvgeom._core.compiled cimport Tile
from cvgeom._core.loops.image cimport narrow, real_t, sample_t
from cvgeom._simd.basics cimport Depth
from cvgeom._simd.choice cimport count_scalar_work


cdef extern from "_resize/halving/simd.h" namespace "cvgeom" nogil:
    struct HalvingKernels:
        int (*halve)(Depth, int, const uint8_t*, const uint8_t*, uint8_t*, int, bint) noexcept nogil

    const HalvingKernels* halving_kernels(int instruction_set)


cdef struct HalvedRow:
    const Tile* tile
    const uint8_t* upper  # These two source rows start at the tile's first block.
    const uint8_t* lower
    bint is_cut  # The bottom edge cuts this row's blocks, so both rows are the same.
    const int32_t* counts  # Each block has this many columns: 2, or 1 at the right edge.
    bint ties_to_even


cdef inline void typed_loop(const HalvedRow* work, sample_t* out) noexcept nogil:
    if sample_t is double:
        halve_row(work, out, <double>0.25)
    elif sample_t is uint8_t or sample_t is uint16_t or sample_t is int16_t or sample_t is float:
        halve_row(work, out, <float>0.25)


cdef inline void halve_row(const HalvedRow* work, sample_t* out, real_t quarter) noexcept nogil:
    """Lets the SIMD kernel do what it can of the uncut blocks, and then does the rest."""
    cdef const Tile* tile = work.tile
    cdef const HalvingKernels* kernels = halving_kernels(tile.instruction_set)
    cdef Py_ssize_t channels = tile.dst.channels, done = 0, x, i, right
    cdef const sample_t* upper = <const sample_t*>work.upper
    cdef const sample_t* lower = <const sample_t*>work.lower
    cdef const int32_t* counts = work.counts + tile.left
    cdef int count = tile.right - tile.left
    cdef int uncut = 0 if work.is_cut else count - (counts[count - 1] == 1)
    cdef real_t mean
    if kernels != NULL and uncut:
        done = kernels.halve(
            tile.dst.depth, tile.dst.channels, work.upper, work.lower, <uint8_t*>out, uncut,
            work.ties_to_even,
        )
    count_scalar_work(count - done)
    for x in range(done, count):
        right = (counts[x] - 1) * channels
        for i in range(2 * x * channels, (2 * x + 1) * channels):
            # Each sample is scaled first, so that the largest floats do not overflow.
            mean = upper[i] * quarter + lower[i] * quarter
            mean += upper[i + right] * quarter + lower[i + right] * quarter
            if sample_t is not float and sample_t is not double:
                # A mean is a multiple of 1/4, so adding 1/8 makes only the ties round up.
                mean += <float>(0.125 if x < uncut and not work.ties_to_even else 0)
            narrow(mean, out + i - x * channels)


ctypedef HalvedRow LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"


cdef inline void halve_blocks(Depth depth, const HalvedRow* row, void* out) noexcept nogil:
    run_by_depth(depth, row, out)
