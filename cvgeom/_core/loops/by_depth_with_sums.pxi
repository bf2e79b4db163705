# As by_depth.pxi, for a Work whose `sums` are floats, or doubles where a float cannot hold every
# sample. The module defines
#
#     cdef inline void work_with(const Work* work, sample_t* samples, real_t* sums) noexcept nogil


cdef inline void work_on(const Work* work, sample_t* samples) noexcept nogil:
    if sample_t is double or sample_t is int32_t or sample_t is uint32_t:
        work_with(work, samples, <double*>work.sums)
    else:
        work_with(work, samples, <float*>work.sums)


include "by_depth.pxi"
