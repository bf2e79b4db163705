# These are the declarations of simd.h, which explains them.

from libc.stdint cimport int32_t, uint8_t


cdef extern from "_warps/conversion/simd.h" namespace "cvgeom" nogil:
    enum MapForm:
        kPlanes, kPairs, kFixed, kWholePixels

    struct MapConversion:
        MapForm given, wanted
        const uint8_t* first
        const uint8_t* second
        uint8_t* out_first
        uint8_t* out_second
        int count
        int32_t too_high

    struct ConversionKernels:
        bint (*convert)(const MapConversion*) noexcept nogil

    const ConversionKernels* conversion_kernels(int instruction_set)
