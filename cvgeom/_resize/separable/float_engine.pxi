# The float engine interpolates with linear, cubic and Lanczos filters. It sums in float32, or in
# float64 for the depths that need it.
#
# Most calls go through the ring of ring.pxi. Linear has two shortcuts. One does both axes in a
# single pass, vertically first. The other does a pure shift in small blocks that stay in registers.
# The scalar loops are in _kernels.pyx, and the SIMD kernels in _simd/separable/floats.cpp.

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint8_t
from libc.string cimport memcmp

from cvgeom._convert.compiled cimport RowConverter
from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Border, depth_of, needs_doubles, pixel_at
from cvgeom._kernels cimport (
    FLOAT_KERNELS, resize_horizontally, resize_in_one_pass, resize_vertically,
)
from cvgeom._simd.basics cimport Depth, kFloat32, kInt16, kUint16
from cvgeom._simd.separable.passes cimport (
    FloatKernels, HorizontalPass, LinearShift, VerticalPass, kShiftSide,
)


cdef inline bint has_one_pass_loop(Depth depth, int channels) noexcept nogil:
    """Returns whether a linear resize of such pixels runs vertically first, in one pass.

    One channel has such a loop too, but only for the planes of a picture of several.
    """
    return depth in (kUint16, kInt16, kFloat32) and 2 <= channels <= 4


cdef enum:
    WIDEST_IN_BLOCKS = 512  # This is in samples. The ring costs more per row, but less per sample.


cdef FloatResize float_resize(
    Axis x, Axis y, cnp.dtype dtype, int channels, RowConverter decoder, bint is_vertical_first
):
    """Returns an engine that reads pixels of this dtype, or has `decoder` produce them.

    The result may have another depth, if both are summed in the same type.
    """
    cdef FloatResize engine = FloatResize.__new__(FloatResize)
    engine.decoder, engine.is_vertical_first = decoder, is_vertical_first
    engine.plan(x, y, depth_of(dtype), channels, channels * <int>dtype.itemsize)
    return engine


cdef Engine bordered_resize(
    Axis x, Axis y, Depth depth, int channels, int pixel_bytes, Border border, bytes colour
):
    """Returns the engine for a linear warp with float weights. Taps outside follow the border."""
    cdef FloatResize engine = FloatResize.__new__(FloatResize)
    engine.plan(x, y, depth, channels, pixel_bytes)
    engine.set_border(border, colour)
    return engine


cdef int outputs_sharing(Axis x, int sample_bytes) noexcept:
    """Returns how many consecutive outputs can always share one load of 16 bytes: 4, 2 or 0.

    Four float32 outputs may lie one sample further apart, as a second load has their second taps.
    """
    cdef unsigned int reach = 16 // sample_bytes - 2, reach_of_four = reach + (sample_bytes == 4)
    cdef bint by_fours = True, by_twos = True
    cdef int i
    for i in range(<int>x.capacity):
        by_fours &= <unsigned int>(x.first[i] - x.first[i & ~3]) <= reach_of_four
        by_twos &= <unsigned int>(x.first[i] - x.first[i & ~1]) <= reach
    return 4 if by_fours else 2 if by_twos else 0


cdef bint is_shift(Axis x, int weight_bytes) noexcept:
    """Returns whether the outputs step by exactly one pixel, and all have the same weights."""
    cdef const uint8_t* plane
    cdef int i, tap
    for i in range(x.count):
        if x.first[i] != x.first[0] + i:
            return False
    for tap in range(x.taps):
        plane = <const uint8_t*>x.weights + tap * x.capacity * weight_bytes
        if memcmp(plane, plane + weight_bytes, (x.count - 1) * <size_t>weight_bytes):
            return False
    return True


@cython.final
cdef class FloatResize(SeparableResize):
    cdef HorizontalPass columns
    cdef Depth depth
    cdef bint is_vertical_first, shifts_inside

    cdef void plan(self, Axis x, Axis y, Depth depth, int channels, int pixel_bytes) noexcept:
        cdef int sum_bytes = 8 if needs_doubles(depth) else 4
        cdef bint shifts = is_shift(x, sum_bytes)
        self.configure(x, y, channels, pixel_bytes, sum_bytes)
        self.depth = depth
        self.cost = max(0.04 * channels * sum_bytes * x.taps, reading_cost(x, y, pixel_bytes))
        self.columns = HorizontalPass(
            x.count, x.taps, channels, shifts, 0, x.first, x.weights, x.capacity
        )
        if channels == 1 and x.taps == 2 and sum_bytes == 4 and not shifts:
            self.columns.sharing = outputs_sharing(x, pixel_bytes)
        if shifts and x.taps == 2 and depth <= kFloat32 and self.decoder is None:
            self.shifts_inside = not (x.before or x.after or y.before or y.after) and is_shift(y, 4)

    cdef void resize(self, Tile* tile) noexcept nogil:
        if self.is_vertical_first:
            self.resize_vertically_first(tile)
        elif not (self.shifts_inside and self.shift_by_blocks(tile)):
            SeparableResize.resize(self, tile)

    cdef bint shift_by_blocks(self, Tile* tile) noexcept nogil:
        """Fills the tile without the ring, but with the same result.

        It returns False, and does nothing, if the ring suits this tile better.
        """
        cdef const FloatKernels* kernels = FLOAT_KERNELS[tile.instruction_set]
        cdef int channels = self.columns.channels
        cdef int rows = tile.bottom - tile.top, count = self.x.count * channels
        if not kernels or tile.dst.depth != self.depth:
            return False
        if min(rows, count) < kShiftSide or count > WIDEST_IN_BLOCKS:
            return False
        cdef const float* x_weights = <const float*>self.x.weights
        cdef const float* y_weights = <const float*>self.y.weights
        cdef LinearShift shift = LinearShift(
            pixel_at(&tile.src, 0, tile.top), pixel_at(&tile.dst, 0, tile.top), tile.src.stride,
            tile.dst.stride, rows, count, channels, x_weights[0], x_weights[self.x.capacity],
            y_weights[0], y_weights[self.y.capacity],
        )
        kernels.shift[<int>self.depth](&shift)
        return True

    cdef void resize_vertically_first(self, Tile* tile) noexcept nogil:
        cdef const uint8_t* rows[2]
        cdef int y
        for y in range(tile.top, tile.bottom):
            self.move_two_rows(tile, y, rows)
            self.in_one_pass(tile, rows, y)

    cdef void in_one_pass(self, Tile* tile, const uint8_t** rows, int y) noexcept nogil:
        cdef const FloatKernels* kernels = FLOAT_KERNELS[tile.instruction_set]
        cdef const float* weights = <const float*>self.y.weights + y
        cdef float upper = weights[0], lower = weights[self.y.capacity]
        cdef uint8_t* out = pixel_at(&tile.dst, 0, y)
        if kernels:
            kernels.in_one_pass[<int>self.depth][self.columns.channels - 1](
                &self.columns, rows, upper, lower, out
            )
        else:
            resize_in_one_pass(self.depth, &self.columns, rows, upper, lower, out)

    cdef void horizontal(self, Tile* tile, const uint8_t** rows, uint8_t** sums) noexcept nogil:
        cdef const FloatKernels* kernels = FLOAT_KERNELS[tile.instruction_set]
        if kernels != NULL and kernels.horizontal[<int>self.depth] != NULL:
            kernels.horizontal[<int>self.depth](&self.columns, rows, sums)
        else:
            SeparableResize.horizontal(self, tile, rows, sums)

    cdef void sum_outputs(
        self, const uint8_t* row, uint8_t* sums, int begin, int end
    ) noexcept nogil:
        resize_horizontally(self.depth, &self.columns, row, sums, begin, end)

    cdef void vertical(self, Tile* tile, const VerticalPass* vertical) noexcept nogil:
        cdef const FloatKernels* kernels = FLOAT_KERNELS[tile.instruction_set]
        if kernels != NULL and kernels.vertical[<int>tile.dst.depth] != NULL:
            kernels.vertical[<int>tile.dst.depth](vertical)
        else:
            resize_vertically(tile.dst.depth, vertical)
