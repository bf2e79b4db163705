# This engine converts a map from one form to another, for convertMaps.

cimport cython
from libc.stdint cimport INT32_MIN, int16_t, int32_t, uint16_t

from cvgeom._core.compiled cimport Engine, Tile, join_rows
from cvgeom._core.loops.image cimport Image, clamp, is_gapless, pixel_at, real_t
from cvgeom._simd.basics cimport kFloat64
from cvgeom._simd.choice cimport count_scalar_work
from cvgeom._warps.conversion.simd cimport (
    MapConversion, MapForm, conversion_kernels, kFixed, kPairs, kPlanes, kWholePixels,
)
from cvgeom._warps.positions.fixed_point cimport fraction_code, to_int16


@cython.final
cdef class MapConverter(Engine):
    """Converts the source and `second` into the result and `out_second`.

    A form that has one array has its first again in the second's place. A value that int32 cannot
    hold becomes the lowest number in the first `overflowing` pixels, and saturates in the rest.
    """

    cdef MapForm given, wanted
    cdef Image second, out_second
    cdef Py_ssize_t overflowing

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Tile rows = tile[0]
        cdef int y, middle
        if is_gapless(&self.second) and is_gapless(&self.out_second):
            join_rows(&rows)
        for y in range(rows.top, rows.bottom):
            middle = <int>clamp(
                self.overflowing - <Py_ssize_t>y * tile.dst.width, rows.left, rows.right
            )
            self.convert(tile, rows.left, middle, y, INT32_MIN)
            self.convert(tile, middle, rows.right, y, 0x7FFFFFE0)

    cdef inline void convert(
        self, const Tile* tile, int left, int right, int y, int32_t too_high
    ) noexcept nogil:
        if left == right:
            return
        cdef MapConversion run = MapConversion(
            self.given, self.wanted, pixel_at(&tile.src, left, y), pixel_at(&self.second, left, y),
            pixel_at(&tile.dst, left, y), pixel_at(&self.out_second, left, y), right - left,
            too_high,
        )
        if tile.src.depth == kFloat64:
            convert_positions(&run, <const double*>run.first)
        elif not (tile.instruction_set and conversion_kernels(tile.instruction_set).convert(&run)):
            convert_positions(&run, <const float*>run.first)


cdef inline int32_t round_to_int32(double value, int32_t too_high) noexcept nogil:
    """Rounds to the nearest integer, with ties to even. NaN counts as too high."""
    cdef double limit = 2.0 ** 31, rounder = 1.5 * 2.0 ** 52
    value = value if value < limit - 0.5 else too_high
    value = value if value > -limit else -limit
    return <int32_t>((value + rounder) - rounder)


cdef inline void convert_positions(const MapConversion* run, const real_t* floats) noexcept nogil:
    """This is the scalar loop. `floats` is the first array, in case the given form has floats."""
    cdef const int16_t* pairs = <const int16_t*>run.first
    cdef const uint16_t* codes = <const uint16_t*>run.second
    cdef Py_ssize_t i
    cdef uint16_t code = 0
    cdef real_t x, y
    count_scalar_work(run.count)
    for i in range(run.count):
        if run.given == kPlanes:
            x, y = floats[i], (<const real_t*>run.second)[i]
        elif run.given == kPairs:
            x, y = floats[2 * i], floats[2 * i + 1]
        else:
            code = codes[i] if run.given == kFixed else 0
            x = pairs[2 * i] + (code & 31) * <real_t>0.03125
            y = pairs[2 * i + 1] + (code >> 5 & 31) * <real_t>0.03125
        write_position(run, i, x, y, code & ~1023)


cdef inline void write_position(
    const MapConversion* run, Py_ssize_t i, double x, double y, uint16_t spare_bits
) noexcept nogil:
    """Writes position i. `spare_bits` are the top of a given code, which a copy keeps."""
    cdef float* floats = <float*>run.out_first
    cdef int16_t* pairs = <int16_t*>run.out_first
    cdef int32_t right, down
    if run.wanted == kPlanes:
        floats[i], (<float*>run.out_second)[i] = <float>x, <float>y
    elif run.wanted == kPairs:
        floats[2 * i], floats[2 * i + 1] = <float>x, <float>y
    elif run.wanted == kWholePixels:
        pairs[2 * i] = to_int16(round_to_int32(x, run.too_high))
        pairs[2 * i + 1] = to_int16(round_to_int32(y, run.too_high))
    else:
        right, down = round_to_int32(x * 32, run.too_high), round_to_int32(y * 32, run.too_high)
        pairs[2 * i], pairs[2 * i + 1] = to_int16(right >> 5), to_int16(down >> 5)
        (<uint16_t*>run.out_second)[i] = fraction_code(right, down) | spare_bits
