from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t

from cvgeom._core.loops.image cimport Depth
from cvgeom._convert.staging cimport RowConverter


cdef extern from "_blobs/simd.h" namespace "cvgeom" nogil:
    enum:
        kPatternCapacity, kFewestWidened

    struct Pattern:
        float means[kPatternCapacity]
        float scales[kPatternCapacity]
        double wide_scales[kPatternCapacity]
        int is_wide

    struct Widening:
        int channels, is_planar
        ptrdiff_t plane_bytes
        uint8_t masks[4][16]
        float means[4][4]
        float scales[4][4]

    ctypedef void (*Scale)(const Pattern*, const uint8_t*, int, uint8_t*) noexcept nogil

    struct BlobKernels:
        void (*widen)(const Widening*, const uint8_t*, int, uint8_t*) noexcept nogil
        void (*split)(
            const uint8_t*, int, int, int, const uint8_t*, uint8_t*, ptrdiff_t) noexcept nogil
        void (*swap)(const uint8_t*, int, int, const uint8_t*, uint8_t*) noexcept nogil
        Scale to_singles[4]
        Scale to_float16s[4]

    const BlobKernels* blob_kernels(int instruction_set)


# How a blob holds one image.
cdef struct Format:
    int width, height, channels
    int sample_bytes  # 1 is uint8, and the others are floats
    bint is_planar
    const double* means  # for each of the blob's channels
    const double* scales


# What vector kernels can do for a converter.
cdef enum BlobMethod:
    BY_LOOPS, BY_WIDENING, IN_TWO_STEPS


cdef class BlobConverter(RowConverter):
    cdef Format format
    cdef bint swaps
    cdef Py_ssize_t plane_bytes
    cdef BlobMethod method
    cdef Widening widening
    cdef uint8_t mask[16]
    cdef Pattern patterns[4]

    cdef inline int source_of(self, int channel) noexcept nogil
    cdef bint plan_widening(self) noexcept
    cdef void plan_two_steps(self) noexcept
    cdef void encode_in_two_steps(
        self, const BlobKernels* kernels, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil
    cdef void scale(
        self, const BlobKernels* kernels, int plane, const uint8_t* samples, int count, uint8_t* out
    ) noexcept nogil


cdef BlobConverter blob_converter(Format format, Depth depth, int sample_bytes, bint swaps)
