# As by_depth.pxi, for a LoopArguments whose `sums` are floats, or doubles where a float cannot hold every
# sample. The module defines
#
#     cdef inline void typed_loop_with_sums(const LoopArguments* arguments, sample_t* samples, real_t* sums) noexcept nogil


cdef inline void typed_loop(const LoopArguments* arguments, sample_t* samples) noexcept nogil:
    if sample_t is double or sample_t is int32_t or sample_t is uint32_t:
        typed_loop_with_sums(arguments, samples, <double*>arguments.sums)
    else:
        typed_loop_with_sums(arguments, samples, <float*>arguments.sums)


include "by_depth.pxi"
