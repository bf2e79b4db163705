# Does something to each row on its way into and out of an engine, while it is in the cache.
#
#     source -> RowConverter.decode -> the engine -> a band of rows in scratch -> RowConverter.encode -> dst
#
# An engine that is given a decoder calls it where it would read the source.

from libc.stdint cimport uint8_t

from cvgeom._core.compiled cimport Engine, Tile, interrupted
from cvgeom._core.loops.image cimport in_cache_lines, pixel_at

cdef enum:
    BAND_BYTES = 1 << 15
    PANEL_BYTES = 1 << 13  # of a band's rows, where an engine can do with less than whole ones


cdef class RowConverter:
    cdef void decode(
        self, int instruction_set, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        """Turns a run of the source's pixels into the engine's."""

    cdef void sum_vertically(
        self, int instruction_set, const uint8_t* top, Py_ssize_t stride, const float* weights,
        int taps, float* sums, int count,
    ) noexcept nogil:
        """The weighted sum of some decoded rows, from the top down, with no row stored on the way.

        It is only a vector twin, so it needs an instruction set, and FEWEST_SUMMED pixels.
        """

    cdef void encode(
        self, int instruction_set, uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        """Turns a run of the engine's pixels, which it may spoil, into those of dst."""


cdef class Staged(Engine):
    cdef void hold(self, Engine inner, RowConverter converter, int width, int height, int rows) noexcept:
        """For a result of this size. A band has so many rows at least."""
        cdef int step = max(inner.row_step, 1)
        self.inner, self.converter, self.cost = inner, converter, inner.cost + converter.cost
        self.row_step, self.whole_rows = step, inner.whole_rows
        self.band_columns = width
        if not inner.whole_rows:
            self.band_columns = min((PANEL_BYTES // converter.pixel_bytes + 64) & ~63, width)
        self.band_at = in_cache_lines(inner.scratch_bytes)
        self.band_stride = in_cache_lines(<Py_ssize_t>self.band_columns * converter.pixel_bytes)
        rows = max(<int>(BAND_BYTES // self.band_stride), rows - 1)
        self.band_rows = min((rows // step + 1) * step, height)
        self.scratch_bytes = self.band_at + self.band_rows * self.band_stride + SLACK

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Tile band = tile[0]
        cdef int y
        band.dst.depth, band.dst.channels = self.converter.depth, self.converter.channels
        band.dst.pixel_bytes, band.dst.stride = self.converter.pixel_bytes, self.band_stride
        while band.top < tile.bottom:
            band.left, band.bottom = tile.left, min(band.top + self.band_rows, tile.bottom)
            while band.left < tile.right:
                band.right = min(band.left + self.band_columns, tile.right)
                band.dst.data = tile.scratch + self.band_at
                band.dst.data = pixel_at(&band.dst, -band.left, -band.top)
                self.inner.work(&band)
                if interrupted(tile):
                    return
                for y in range(band.top, band.bottom):
                    self.finish_run(
                        tile, pixel_at(&band.dst, band.left, y), band.left, y,
                        band.right - band.left,
                    )
                band.left = band.right
            band.top = band.bottom

    cdef void finish_run(
        self, Tile* tile, uint8_t* pixels, int left, int y, int count
    ) noexcept nogil:
        self.converter.encode(tile.instruction_set, pixels, pixel_at(&tile.dst, left, y), count)


cdef Engine staged(Engine inner, RowConverter converter, int width, int height, int rows):
    """Has the converter encode what `inner` makes, for a window of the result of this size."""
    cdef Staged made = Staged.__new__(Staged)
    made.hold(inner, converter, width, height, rows)
    return made
