# This engine does a linear resize of one channel with nodata, such as a depth map. A single SIMD
# kernel decodes, filters on both axes and encodes, with no rows of sums between the steps.

cimport cython
from libc.stdint cimport int32_t, uint8_t

from cvgeom._convert.compiled cimport Weighting
from cvgeom._convert.weighting.simd cimport WeightingConstants
from cvgeom._core.compiled cimport Engine, Tile, work_on
from cvgeom._core.loops.image cimport pixel_at


cdef extern from "_resize/separable/nodata_simd.h" namespace "cvgeom" nogil:
    struct NodataRow:
        const WeightingConstants* constants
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
    """Runs that kernel, or without SIMD runs `fallback`, the general engine with the same result.

    From its base class it takes only the source rows with their borders, and not the ring.
    """

    cdef Engine fallback
    cdef Weighting weighting
    cdef NodataRow row

    def __init__(
        self, Engine fallback not None, Weighting weighting not None, Axis x not None,
        Axis y not None,
    ):
        self.scratch_bytes = fallback.scratch_bytes
        self.configure(x, y, 1, weighting.raw_pixel_bytes, 4)
        self.fallback, self.weighting, self.cost = fallback, weighting, 1
        self.row.constants, self.row.count, self.row.first = &weighting.constants, x.count, x.first
        self.row.sharing = outputs_sharing(x, self.pixel_bytes)
        self.row.lefts = <const float*>x.weights
        self.row.rights = self.row.lefts + x.capacity

    cdef void resize(self, Tile* tile) noexcept nogil:
        cdef const float* weights = <const float*>self.y.weights
        cdef const int32_t* first = self.y.first
        cdef NodataRow row = self.row
        cdef const uint8_t* rows[2]
        cdef int y
        if not tile.instruction_set:
            work_on(self.fallback, tile)
            return
        for y in range(tile.top, tile.bottom):
            self.move_two_rows(tile, y, rows)
            row.upper, row.lower = rows[0], rows[1]
            row.ahead = (first[min(y + 1, tile.bottom - 1)] - first[y]) * tile.src.stride
            row.upper_weight, row.lower_weight = weights[y], weights[self.y.capacity + y]
            row.out = pixel_at(&tile.dst, 0, y)
            nodata_resize_kernels(tile.instruction_set).blend[<int>self.weighting.raw_depth](&row)
