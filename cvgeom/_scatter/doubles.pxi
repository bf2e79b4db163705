# These loops convert runs of samples of any dtype to and from float64.

from libc.stdint cimport uint16_t

from cvgeom._convert.float16 cimport from_float16, to_float16
from cvgeom._core.loops.image cimport narrow_any, sample_t
from cvgeom._simd.basics cimport Depth, kOpaque

cdef enum:
    # An engine holds about this many samples as doubles at a time.
    RUN_SAMPLES = 2048


cdef enum Direction:
    READ, WRITE


cdef struct DoubleRun:
    Direction direction
    double* values
    int count


cdef void convert(
    Direction direction, Depth depth, void* samples, double* values, int count
) noexcept nogil:
    """Reads `samples` into `values`, or writes `values` to them with rounding and saturation.

    The only opaque depth that reaches this function is float16.
    """
    cdef DoubleRun work = DoubleRun(direction, values, count)
    cdef int i
    if depth != kOpaque:
        run_by_depth(depth, &work, samples)
    elif direction == READ:
        for i in range(count):
            values[i] = from_float16((<const uint16_t*>samples)[i])
    else:
        for i in range(count):
            (<uint16_t*>samples)[i] = to_float16(<float>values[i])


cdef inline void typed_loop(const DoubleRun* work, sample_t* samples) noexcept nogil:
    cdef double* values = work.values
    cdef int count = work.count, i
    if work.direction == READ:
        for i in range(count):
            values[i] = samples[i]
    else:
        for i in range(count):
            narrow_any(values[i], samples + i)


ctypedef DoubleRun LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"


cdef inline int run_pixels(int channels) noexcept nogil:
    """Returns how many pixels are converted at a time."""
    return max(RUN_SAMPLES // channels, 1)
