cimport numpy as cnp
from libc.stdint cimport uint8_t

from cvgeom._convert.weighting.loops cimport WeightingRules
from cvgeom._convert.weighting.simd cimport WeightingConstants, WeightingKernels
from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport pixel_at
from cvgeom._simd.basics cimport Depth

cdef enum:
    SLACK = 256  # bytes that a converter may read past the engine's pixels
    FEWEST_SUMMED = 32  # pixels


cdef class RowConverter:
    # The pixels that the engine works on.
    cdef readonly cnp.dtype dtype
    cdef Depth depth
    cdef readonly int channels
    cdef int pixel_bytes
    cdef double cost  # as Engine's
    cdef double most_reads  # of each row, up to which `sum_vertically` is quicker than `decode`. Or 0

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
    cdef int band_rows, band_columns
    cdef Py_ssize_t band_at, band_stride

    cdef void hold(self, Engine inner, RowConverter converter, int width, int height, int rows) noexcept
    cdef void finish_run(
        self, Tile* tile, uint8_t* pixels, int left, int y, int count
    ) noexcept nogil


cdef class Weighting(RowConverter):
    cdef Depth raw_depth  # of the source's and dst's, but kFloat32 for float16
    cdef bint is_float16, linear_light, is_plain
    cdef readonly bint is_nodata_plane  # one channel with nodata, of a depth that vectors take
    cdef int raw_pixel_bytes
    cdef WeightingRules rules
    cdef WeightingConstants constants
    cdef double weak, black, span
    cdef const float* table  # of the light of each level, for integers of up to 16 bits

    cdef void mark_missing(self, nodata, limits) except *
    cdef const WeightingKernels* kernels_for(self, int instruction_set, Depth depth) noexcept nogil
    cdef void convert(
        self, int instruction_set, bint encodes, bint weighs, Depth depth, void* samples,
        void* reals, int count,
    ) noexcept nogil
    cdef void look_up_light(
        self, int instruction_set, const uint8_t* pixels, float* out, int count
    ) noexcept nogil
    cdef void change_light(
        self, int instruction_set, bint encodes, uint8_t* reals, int count
    ) noexcept nogil

    cdef int next_weak(
        self, int instruction_set, const uint8_t* pixels, int start, int count
    ) noexcept nogil
    cdef void clear_ranges(self, double* ranges) noexcept nogil
    cdef void widen_ranges(self, double* ranges, const uint8_t* taps, int count) noexcept nogil
    cdef bint clamp_overshoot(self, uint8_t* pixel, const double* ranges, bint changes) noexcept nogil


cdef Weighting weighting_for(options, cnp.dtype dtype, int channels, int width)
cdef RowConverter type_converter(
    cnp.dtype source, cnp.dtype working, cnp.dtype result, int channels
)
cdef RowConverter channel_reverser(cnp.dtype dtype)
cdef Engine staged(Engine inner, RowConverter converter, int width, int height, int rows)


cdef inline const uint8_t* decoded_run(
    RowConverter decoder, const Tile* tile, int x, int y, int count, uint8_t* buffer
) noexcept nogil:
    """So many pixels of the tile's source: in place if there is no decoder, and else in `buffer`."""
    cdef const uint8_t* pixels = pixel_at(&tile.src, x, y)
    if decoder is None:
        return pixels
    decoder.decode(tile.instruction_set, pixels, buffer, count)
    return buffer
