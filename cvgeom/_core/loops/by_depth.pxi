# Calls the version of a loop that was compiled for an image's sample type.
#
# A loop is written once, over the fused type `sample_t`, and Cython compiles a version for each
# type, like a C++ template. An image's type is known only at run time, as a `Depth`, so a chain of
# `if`s must pick the version. Cython cannot pass a fused function as an argument, so that chain
# cannot be an ordinary shared function. This file is included as text instead, and calls the loop
# by a fixed name. To use it:
#
#     1. Put the loop's arguments in a struct, and name it with `ctypedef MyStruct LoopArguments`.
#     2. Define the loop as
#        `cdef inline void typed_loop(const LoopArguments*, sample_t* samples) noexcept nogil`.
#     3. Include this file, and call `run_by_depth(depth, &arguments, samples)`.
#
# The names are fixed, so a module can include this file only once. A family with several such loops
# puts each in a .pxd file, which has a namespace of its own.

from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t, uint32_t

from cvgeom._core.loops.image cimport Depth


cdef inline void run_by_depth(
    Depth depth, const LoopArguments* arguments, void* samples
) noexcept nogil:
    """Calls `typed_loop` with `samples` cast to the type of `depth`, which must not be kOpaque."""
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
