# Extends by_depth.pxi to loops that also need a floating-point type for their sums.
#
# That type is float32, or float64 where float32 cannot represent every sample. Include this file in
# place of by_depth.pxi. LoopArguments must have a pointer `sums`, which is cast to that type, and
# the loop to define is
#
#     cdef inline void typed_loop_with_sums(
#         const LoopArguments* arguments, sample_t* samples, real_t* sums
#     ) noexcept nogil


cdef inline void typed_loop(const LoopArguments* arguments, sample_t* samples) noexcept nogil:
    if sample_t is double or sample_t is int32_t or sample_t is uint32_t:
        typed_loop_with_sums(arguments, samples, <double*>arguments.sums)
    else:
        typed_loop_with_sums(arguments, samples, <float*>arguments.sums)


include "by_depth.pxi"
