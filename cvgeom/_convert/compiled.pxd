# The declarations that other modules cimport. The .pxi files explain the methods.

cimport numpy as cnp
from libc.stdint cimport uint8_t

from cvgeom._convert.weighting.loops cimport ScalarConstants
from cvgeom._convert.weighting.simd cimport WeightingConstants, WeightingKernels
from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport pixel_at
from cvgeom._simd.basics cimport Depth

cdef enum:
    STRIP_PADDING = 256  # A converter may read this many bytes past the engine's pixels.
    MIN_SUMMED_PIXELS = 32  # `sum_vertically` needs at least this many pixels.


cdef class RowConverter:
    # These four fields describe the pixels that the engine works on.
    cdef readonly cnp.dtype dtype
    cdef Depth depth
    cdef readonly int channels
    cdef int pixel_bytes
    cdef double cost  # in nanoseconds per pixel, like Engine.cost
    # `sum_vertically` is faster than `decode` if a source row is read at most this many times on
    # average. It is 0 if the converter has no `sum_vertically`.
    cdef double max_row_reads

    cdef void decode(
        self, int instruction_set, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil
    cdef void sum_vertically(
        self, int instruction_set, const uint8_t* top, Py_ssize_t stride, const float* weights,
        int taps, float* sums, int count,
    ) noexcept nogil
    cdef void encode(
        self, int instruction_set, uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil


cdef class Staged(Engine):
    cdef Engine inner
    cdef RowConverter converter
    cdef int strip_rows, strip_columns
    # These are the strip's offset in scratch and its stride, in bytes.
    cdef Py_ssize_t strip_at, strip_stride

    cdef void configure(
        self, Engine inner, RowConverter converter, int width, int height, int rows
    ) noexcept
    cdef void finish_run(
        self, Tile* tile, uint8_t* pixels, int left, int y, int count
    ) noexcept nogil


cdef class Weighting(RowConverter):
    cdef Depth raw_depth  # This is the depth of the source and of dst, but kFloat32 for float16.
    cdef bint is_float16, linear_light
    cdef bint is_plain  # No option is set, and the samples are not float16.
    # The image has nodata and one channel, of a depth that has SIMD kernels.
    cdef readonly bint is_nodata_plane
    cdef int raw_pixel_bytes
    cdef tuple doubts  # These are the warnings that the options deserve.
    cdef ScalarConstants scalar  # The scalar loops read these.
    cdef cnp.ndarray nodata_values  # It owns the memory of `scalar.values`.
    cdef WeightingConstants constants  # The SIMD kernels read these.
    cdef double weak_weight, black, full_scale
    cdef const float* table  # This maps sRGB integers of up to 16 bits to linear light.

    cdef void configure_nodata(self, nodata, double min_valid, cnp.dtype dtype) except *
    cdef const WeightingKernels* kernels_for(self, int instruction_set, Depth depth) noexcept nogil
    cdef void convert(
        self, int instruction_set, bint encodes, bint applies_weights, Depth depth, void* samples,
        void* floats, int count,
    ) noexcept nogil
    cdef void look_up_linear(
        self, int instruction_set, const uint8_t* pixels, float* out, int count
    ) noexcept nogil
    cdef void convert_srgb(
        self, int instruction_set, bint encodes, uint8_t* floats, int count
    ) noexcept nogil

    cdef int next_weak(
        self, int instruction_set, const uint8_t* pixels, int start, int count
    ) noexcept nogil
    cdef void clear_ranges(self, double* ranges) noexcept nogil
    cdef void widen_ranges(self, double* ranges, const uint8_t* taps, int count) noexcept nogil
    cdef bint clamp_overshoot(
        self, uint8_t* pixel, const double* ranges, bint may_change
    ) noexcept nogil


cdef Weighting weighting_for(options, cnp.dtype dtype, int channels, int width)
cdef RowConverter type_converter(
    cnp.dtype source, cnp.dtype working, cnp.dtype result, int channels
)
cdef RowConverter view_reader(
    cnp.dtype dtype, int channels, int pixel_step, Py_ssize_t channel_step, Py_ssize_t pixels
)
cdef RowConverter channel_reverser(cnp.dtype dtype)
cdef Engine staged(Engine inner, RowConverter converter, int width, int height, int rows)


cdef inline const uint8_t* decoded_run(
    RowConverter decoder, const Tile* tile, int x, int y, int count, uint8_t* buffer
) noexcept nogil:
    """Returns `count` pixels of the tile's source, decoded into `buffer`.

    If there is no decoder, it returns their address in the source.
    """
    cdef const uint8_t* pixels = pixel_at(&tile.src, x, y)
    if decoder is None:
        return pixels
    decoder.decode(tile.instruction_set, pixels, buffer, count)
    return buffer
