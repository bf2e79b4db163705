# The declarations of basics.h, which explains them.

cdef extern from "_simd/basics.h" namespace "cvgeom" nogil:
    enum Depth:
        kUint8, kUint16, kInt16, kFloat32, kInt8, kInt32, kUint32, kFloat64, kOpaque

    enum:
        kSimdDepths

    void prefetch(const void* at)
    void copy_few(void* to, const void* source, size_t size)
    long long nearest_integer(float value)
    long long nearest_integer(double value)
    Real saturated[Real](Real result, Real sum)
