# twins: holes_rows.cpp
"""A linear resize of one channel with holes, as depth maps are: one vector kernel for all steps."""

cimport cython
from libc.stdint cimport int32_t, uint8_t

from .._core.bands cimport Engine, Tile
from .._core.image cimport pixel_at
from .._weighting.coder cimport Weighting
from .._weighting.rows cimport Meaning
from .interpolation_engine cimport outputs_sharing
from .ring cimport RingEngine
from .taps cimport Axis


cdef extern from "_scaling/holes_rows.h" namespace "cvgeom" nogil:
    struct HoledRow:
        const Meaning* meaning
        const uint8_t* upper
        const uint8_t* lower
        Py_ssize_t ahead
        float upper_weight, lower_weight
        int count, sharing
        const int32_t* first
        const float* lefts
        const float* rights
        uint8_t* out

    struct HolesRows:
        void (*blend[4])(const HoledRow*) noexcept nogil

    const HolesRows* holes_rows(int instruction_set)


@cython.final
cdef class HoledFilter(RingEngine):
    """The twin of `loops`, a weighted resize that goes down first. Of the ring it uses the rows."""

    cdef Engine loops
    cdef Weighting weighting
    cdef HoledRow row

    def __init__(
        self, Engine loops not None, Weighting weighting not None, Axis x not None, Axis y not None
    ):
        self.hold(x, y, 1, weighting.raw_pixel_bytes, 4)
        self.loops, self.weighting, self.cost = loops, weighting, 1
        self.scratch_bytes = max(self.scratch_bytes, loops.scratch_bytes)
        self.row.meaning, self.row.count, self.row.first = &weighting.meaning, x.count, x.first
        self.row.sharing = outputs_sharing(x, self.pixel_bytes)
        self.row.lefts = <const float*>x.weights
        self.row.rights = self.row.lefts + x.room

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef const float* weights = <const float*>self.y.weights
        cdef const int32_t* first = self.y.first
        cdef HoledRow row = self.row
        cdef int step, y
        if not tile.instruction_set:
            self.loops.work(tile)
            return
        for y in range(tile.top, tile.bottom):
            step = first[y] - first[y - 1] if y > tile.top else -1
            if step:
                row.upper = row.lower if step == 1 else self.row_at(tile, first[y])
                row.lower = self.row_at(tile, first[y] + 1)
            row.ahead = (first[min(y + 1, tile.bottom - 1)] - first[y]) * tile.src.stride
            row.upper_weight, row.lower_weight = weights[y], weights[self.y.room + y]
            row.out = pixel_at(&tile.dst, 0, y)
            holes_rows(tile.instruction_set).blend[<int>self.weighting.raw_depth](&row)

    cdef inline const uint8_t* row_at(self, Tile* tile, int number) noexcept nogil:
        return self.readable_row(tile, number, number & 1)
