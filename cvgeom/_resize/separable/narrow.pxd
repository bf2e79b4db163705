# This loop resizes to a few samples a row, where the ring would spend its time between rows.
#
# It takes one column of samples at a time, and sums each output straight from its taps. The
# operations and their order are those of the passes in _kernels.pyx, and so are the bits.

from libc.stdint cimport int16_t, int32_t, uint8_t

from cvgeom._core.loops.image cimport clamp, narrow, real_t, sample_t
from cvgeom._simd.basics cimport Depth
from cvgeom._simd.separable.passes cimport (
    Arithmetic, dropped_bits, kExact, kLinear, kTrueCubic,
)


# This is one sample of one output column, in `rows` rows of the result.
cdef struct NarrowColumn:
    Arithmetic kind  # This is only for uint8.
    bint is_vertical_first
    int taps, rows
    const uint8_t* columns[4]  # Each tap's sample lies here in the source's first row.
    Py_ssize_t src_stride, stride
    int last_row  # Taps above the first row or below this one repeat those rows.
    const int32_t* first
    # These are the first output's weights. Each tap has a plane of that capacity.
    const void* x_weights
    const void* y_weights
    Py_ssize_t x_capacity, y_capacity
    void* sums  # This only selects a type.


cdef inline const uint8_t* tap_at(
    const NarrowColumn* work, int y, int row, int tap
) noexcept nogil:
    return work.columns[tap] + clamp(work.first[y] + row, 0, work.last_row) * work.src_stride


cdef inline void sum_bytes(
    NarrowColumn work, Arithmetic kind, int taps, uint8_t* out
) noexcept nogil:
    cdef const int16_t* y_weights = <const int16_t*>work.y_weights
    cdef int shift = dropped_bits(kind), half = 0 if kind == kLinear else 1 << shift >> 1
    cdef int last_shift = 21 if kind == kTrueCubic else 16 if kind == kExact else 18
    cdef int x_weights[4]
    cdef int y, row, tap, across, total, to_even
    for tap in range(taps):
        x_weights[tap] = (<const int16_t*>work.x_weights)[tap * work.x_capacity]
    for y in range(work.rows):
        to_even = kind == kTrueCubic and y_weights[y] == y_weights[3 * work.y_capacity + y]
        total = (1 << (last_shift - 1)) - to_even
        for row in range(taps):
            across = half
            for tap in range(taps):
                across += tap_at(&work, y, row, tap)[0] * x_weights[tap]
            across = (across >> shift) * y_weights[row * work.y_capacity + y]
            total += across & ~0xFFFF if kind == kLinear else across
        total += total >> last_shift & to_even
        out[y * work.stride] = <uint8_t>clamp(total >> last_shift, 0, 255)


cdef inline void sum_reals(
    NarrowColumn work, int taps, bint swaps, sample_t* out, const real_t* y_weights
) noexcept nogil:
    """With `swaps`, the inner sums are vertical."""
    cdef real_t weights[2][4]
    cdef real_t inner = 0, total = 0, term
    cdef int y, i, k
    for i in range(taps):
        weights[swaps][i] = (<const real_t*>work.x_weights)[i * work.x_capacity]
    for y in range(work.rows):
        for i in range(taps):
            weights[not swaps][i] = y_weights[i * work.y_capacity + y]
        for i in range(taps):
            for k in range(taps):
                term = <real_t>(
                    <const sample_t*>tap_at(&work, y, k if swaps else i, i if swaps else k)
                )[0]
                inner = inner + term * weights[0][k] if k else term * weights[0][k]
            total = total + inner * weights[1][i] if i else inner * weights[1][i]
        narrow(total, <sample_t*>(<uint8_t*>out + y * work.stride))


cdef inline void typed_loop_with_sums(
    const NarrowColumn* work, sample_t* out, real_t* sums
) noexcept nogil:
    if sample_t is uint8_t:
        if work.kind == kLinear:
            sum_bytes(work[0], kLinear, 2, out)
        elif work.kind == kExact:
            sum_bytes(work[0], kExact, 2, out)
        else:
            sum_bytes(work[0], work.kind, 4, out)
    elif work.is_vertical_first:
        sum_reals(work[0], 2, True, out, <const real_t*>work.y_weights)
    elif work.taps == 2:
        sum_reals(work[0], 2, False, out, <const real_t*>work.y_weights)
    else:
        sum_reals(work[0], 4, False, out, <const real_t*>work.y_weights)


ctypedef NarrowColumn LoopArguments

include "cvgeom/_core/loops/by_depth_with_sums.pxi"


cdef inline void sum_column(Depth depth, const NarrowColumn* work, void* out) noexcept nogil:
    run_by_depth(depth, work, out)
