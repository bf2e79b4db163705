# The switch from a depth to the type of its samples. Cython cannot pass a fused function as an
# argument, so a module includes this after it has defined a struct Work, and the fused function
#
#     cdef inline void work_on(const Work* work, sample_t* samples) noexcept nogil

from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t, uint32_t

from cvgeom._core.loops.image cimport Depth


cdef inline void work_by_depth(Depth depth, const Work* work, void* samples) noexcept nogil:
    if depth == Depth.kUint8:
        work_on(work, <uint8_t*>samples)
    elif depth == Depth.kUint16:
        work_on(work, <uint16_t*>samples)
    elif depth == Depth.kInt16:
        work_on(work, <int16_t*>samples)
    elif depth == Depth.kFloat32:
        work_on(work, <float*>samples)
    elif depth == Depth.kInt8:
        work_on(work, <int8_t*>samples)
    elif depth == Depth.kInt32:
        work_on(work, <int32_t*>samples)
    elif depth == Depth.kUint32:
        work_on(work, <uint32_t*>samples)
    else:
        work_on(work, <double*>samples)
