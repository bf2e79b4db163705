# The switch from a depth to the type of its samples. Cython cannot pass a fused function as an
# argument, so a module includes this after it has defined a struct LoopArguments, and the fused function
#
#     cdef inline void typed_loop(const LoopArguments* arguments, sample_t* samples) noexcept nogil

from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t, uint32_t

from cvgeom._core.loops.image cimport Depth


cdef inline void run_by_depth(Depth depth, const LoopArguments* arguments, void* samples) noexcept nogil:
    if depth == Depth.kUint8:
        typed_loop(arguments, <uint8_t*>samples)
    elif depth == Depth.kUint16:
        typed_loop(arguments, <uint16_t*>samples)
    elif depth == Depth.kInt16:
        typed_loop(arguments, <int16_t*>samples)
    elif depth == Depth.kFloat32:
        typed_loop(arguments, <float*>samples)
    elif depth == Depth.kInt8:
        typed_loop(arguments, <int8_t*>samples)
    elif depth == Depth.kInt32:
        typed_loop(arguments, <int32_t*>samples)
    elif depth == Depth.kUint32:
        typed_loop(arguments, <uint32_t*>samples)
    else:
        typed_loop(arguments, <double*>samples)
