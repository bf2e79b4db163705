# Quicker ways to interpolate one channel with holes, as depth maps are. Both go down first.

cimport cython
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy, memset

from cvgeom._convert.compiled cimport FEWEST_SUMMED, Weighting
from cvgeom._convert.weighting.simd cimport WeightingConstants
from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport pixel_at, whole_lines


cdef extern from "_resize/separable/nodata_simd.h" namespace "cvgeom" nogil:
    struct NodataRow:
        const WeightingConstants* meaning
        const uint8_t* upper
        const uint8_t* lower
        Py_ssize_t ahead
        float upper_weight, lower_weight
        int count, sharing
        const int32_t* first
        const float* lefts
        const float* rights
        uint8_t* out

    struct NodataResizeKernels:
        void (*blend[4])(const NodataRow*) noexcept nogil

    const NodataResizeKernels* nodata_resize_kernels(int instruction_set)


@cython.final
cdef class NodataResize(SeparableResize):
    """Linear, with one vector kernel for all the steps of `loops`. Of the ring it uses the rows."""

    cdef Engine loops
    cdef Weighting weighting
    cdef NodataRow row

    def __init__(
        self, Engine loops not None, Weighting weighting not None, Axis x not None, Axis y not None
    ):
        self.hold(x, y, 1, weighting.raw_pixel_bytes, 4)
        self.loops, self.weighting, self.cost = loops, weighting, 1
        self.scratch_bytes = max(self.scratch_bytes, loops.scratch_bytes)
        self.row.meaning, self.row.count, self.row.first = &weighting.meaning, x.count, x.first
        self.row.sharing = outputs_sharing(x, self.pixel_bytes)
        self.row.lefts = <const float*>x.weights
        self.row.rights = self.row.lefts + x.capacity

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef const float* weights = <const float*>self.y.weights
        cdef const int32_t* first = self.y.first
        cdef NodataRow row = self.row
        cdef const uint8_t* rows[2]
        cdef int y
        if not tile.instruction_set:
            self.loops.work(tile)
            return
        for y in range(tile.top, tile.bottom):
            self.move_two_rows(tile, y, rows)
            row.upper, row.lower = rows[0], rows[1]
            row.ahead = (first[min(y + 1, tile.bottom - 1)] - first[y]) * tile.src.stride
            row.upper_weight, row.lower_weight = weights[y], weights[self.y.capacity + y]
            row.out = pixel_at(&tile.dst, 0, y)
            nodata_resize_kernels(tile.instruction_set).blend[<int>self.weighting.raw_depth](&row)


@cython.final
cdef class HoledShrinker(Engine):
    """For longer filters where rows shrink. It makes the reals of `floats`, in the other order."""

    cdef FloatResize floats
    cdef Py_ssize_t columns_at

    def __init__(self, FloatResize floats not None):
        self.floats, self.cost, self.row_step, self.whole_rows = floats, floats.cost, 2, True
        self.src_left, self.src_top = floats.src_left, floats.src_top
        self.columns_at = whole_lines(floats.scratch_bytes)
        self.scratch_bytes = self.columns_at + 2 * floats.padded_bytes

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Py_ssize_t row_bytes = <Py_ssize_t>self.floats.x.count * self.floats.pixel_bytes
        cdef const uint8_t* rows[2]
        cdef uint8_t* sums[2]
        cdef int count, y, i
        sums[0], sums[1] = tile.scratch, tile.scratch + self.floats.slot_bytes
        for y in range(tile.top, tile.bottom, 2):
            count = min(tile.bottom - y, 2)
            rows[0] = rows[1] = self.sum_columns(tile, y, 0)
            if count == 2:
                rows[1] = self.sum_columns(tile, y + 1, 1)
            self.floats.horizontal(tile, rows, sums)
            for i in range(count):
                memcpy(pixel_at(&tile.dst, 0, y + i), sums[i], row_bytes)

    cdef const uint8_t* sum_columns(self, Tile* tile, int y, int which) noexcept nogil:
        """Into buffer 0 or 1, with its edges repeated."""
        cdef int width = self.floats.x.high - self.floats.x.low, taps = self.floats.y.taps
        cdef int first = self.floats.y.first[y], tap, i
        cdef bint is_inside = 0 <= first <= self.floats.y.high - self.floats.y.low - taps
        cdef uint8_t* buffer = tile.scratch + self.columns_at + which * self.floats.padded_bytes
        cdef float* sums = <float*>buffer + 2 * self.floats.x.before
        cdef const float* row
        cdef float weights[MOST_TAPS]
        for tap in range(taps):
            weights[tap] = (<const float*>self.floats.y.weights)[tap * self.floats.y.capacity + y]
        if tile.instruction_set and is_inside and width >= FEWEST_SUMMED:
            self.floats.decoder.sum_vertically(
                tile.instruction_set, pixel_at(&tile.src, 0, first), tile.src.stride, weights, taps,
                sums, width,
            )
        else:
            memset(sums, 0, 2 * sizeof(float) * width)
            for tap in range(taps):
                row = <const float*>self.floats.readable_row(tile, first + tap, 0)
                for i in range(2 * width):
                    sums[i] += row[i] * weights[tap]
        self.floats.pad_copy(<uint8_t*>sums, <uint8_t*>sums)
        return <const uint8_t*>sums
