# These are the scalar loops of the pyramids' binomial filters, and the calls of their SIMD kernels.

from libc.stdint cimport int16_t, int32_t, int8_t, uint16_t, uint8_t

from cvgeom._core.compiled cimport Tile
from cvgeom._core.loops.image cimport narrow, sample_t
from cvgeom._simd.basics cimport Depth, kFloat32, kInt16, kInt8, kUint16, kUint8
from cvgeom._simd.choice cimport count_scalar_work


cdef extern from "_resize/pyramid/simd.h" namespace "cvgeom" nogil:
    enum PassKind:
        kWiden, kNarrow, kHalve, kDouble

    struct BinomialPass:
        PassKind kind
        const uint8_t** rows
        int taps, count, channels

    struct PyramidKernels:
        bint (*add_rows)(Depth, const BinomialPass*, uint8_t*) noexcept nogil
        void (*two_float_rows)(const uint8_t**, uint8_t*, uint8_t*, int) noexcept nogil

    const PyramidKernels* pyramid_kernels(int instruction_set)


ctypedef fused binomial_sum_t:
    uint16_t
    int32_t
    float
    double


cdef inline int sum_size(Depth depth) noexcept nogil:
    """Returns the bytes of one sum. It must agree with the types in typed_loop."""
    return 2 if depth == kUint8 else 4 if depth in (kInt8, kUint16, kInt16, kFloat32) else 8


cdef inline void binomial_pass(
    Tile* tile, PassKind kind, const uint8_t** rows, int taps, uint8_t* out, int pixels
) noexcept nogil:
    """Runs a pass into `out`, by the SIMD kernel if it can. simd.h describes the kinds."""
    cdef const PyramidKernels* kernels = pyramid_kernels(tile.instruction_set)
    cdef int channels = tile.dst.channels
    cdef BinomialPass work = BinomialPass(kind, rows, taps, pixels * channels, channels)
    if kernels == NULL or not kernels.add_rows(tile.dst.depth, &work, out):
        count_scalar_work(pixels)
        run_by_depth(tile.dst.depth, &work, out)


cdef inline void typed_loop(const BinomialPass* work, sample_t* out) noexcept nogil:
    if sample_t is uint8_t:
        add_as(work, out, <uint16_t*>out)
    elif sample_t is int8_t or sample_t is uint16_t or sample_t is int16_t:
        add_as(work, out, <int32_t*>out)
    elif sample_t is float:
        add_as(work, out, <float*>out)
    else:
        add_as(work, out, <double*>out)


cdef inline void add_as(
    const BinomialPass* work, sample_t* samples, binomial_sum_t* sums
) noexcept nogil:
    """Writes `sums` in a widening pass, and `samples` in a narrowing one.

    Narrowing divides by the total weight of both passes. Integer sums round their ties up.
    """
    cdef const uint8_t** rows = work.rows
    cdef int taps = work.taps, count = work.count
    cdef const uint8_t* a = rows[0]
    cdef const uint8_t* b = rows[1]
    cdef const uint8_t* c = rows[2]
    cdef const uint8_t* d = rows[taps - 2]
    cdef const uint8_t* e = rows[taps - 1]
    cdef int shift = 2 * (taps - 1), channels = 1, x, i
    cdef int step = 2 if work.kind == kHalve else 1
    cdef binomial_sum_t total, scale = 1
    cdef const sample_t* row = <const sample_t*>a
    if sample_t is float:
        channels = work.channels
    if work.kind == kDouble:
        for x in range(count // channels):
            for i in range(channels):
                sums[x * channels + i] = binomial(
                    4, <binomial_sum_t>row[(x + 1) // 2 * channels + i],
                    <binomial_sum_t>row[(x + 2) // 2 * channels + i], <binomial_sum_t>0,
                    <binomial_sum_t>row[(x + 3) // 2 * channels + i],
                    <binomial_sum_t>row[(x + 4) // 2 * channels + i],
                )
        return
    if work.kind == kWiden:
        for i in range(count):
            sums[i] = binomial(
                taps,
                <binomial_sum_t>(<const sample_t*>a)[i], <binomial_sum_t>(<const sample_t*>b)[i],
                <binomial_sum_t>(<const sample_t*>c)[i], <binomial_sum_t>(<const sample_t*>d)[i],
                <binomial_sum_t>(<const sample_t*>e)[i],
            )
        return
    if binomial_sum_t is float or binomial_sum_t is double:
        scale /= 1 << shift
    for i in range(count):
        total = binomial(
            taps, (<binomial_sum_t*>a)[step * i], (<binomial_sum_t*>b)[step * i],
            (<binomial_sum_t*>c)[step * i], (<binomial_sum_t*>d)[step * i],
            (<binomial_sum_t*>e)[step * i],
        )
        if binomial_sum_t is float or binomial_sum_t is double:
            narrow(<binomial_sum_t>(total * scale), samples + i)
        else:
            samples[i] = <sample_t>((total + (scale << (shift - 1))) >> shift)


cdef inline binomial_sum_t binomial(
    int taps, binomial_sum_t a, binomial_sum_t b, binomial_sum_t c, binomial_sum_t d,
    binomial_sum_t e,
) noexcept nogil:
    """Returns the weighted sum. With four taps, `c` is not used."""
    if taps == 4:
        return <binomial_sum_t>((a + e) + (b + d) * <binomial_sum_t>3)
    return <binomial_sum_t>((a + e) + (b + d) * <binomial_sum_t>4 + c * <binomial_sum_t>6)


ctypedef BinomialPass LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"
