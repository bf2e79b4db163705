"""Does something to each row of an engine's result while that is in the cache.

    source -> the engine, unchanged -> a band of rows in scratch -> Coder.encode -> dst
"""

cimport cython

from .bands cimport Tile, interrupted
from .image cimport pixel_at, whole_lines

cdef enum:
    BAND_BYTES = 1 << 15


cdef class Coder:
    cdef void encode(
        self, int instruction_set, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        """Turns a run of the engine's pixels into those of dst."""


cdef Staged staged(Engine inner, Coder coder, int width, int height):
    """For a result of this size."""
    cdef Staged engine = Staged.__new__(Staged)
    cdef int step = max(inner.row_step, 1)
    engine.inner, engine.coder, engine.cost = inner, coder, inner.cost + coder.cost
    engine.row_step, engine.whole_rows = step, inner.whole_rows
    engine.src_left, engine.src_top = inner.src_left, inner.src_top
    engine.band_at = whole_lines(inner.scratch_bytes)
    engine.band_stride = whole_lines(<Py_ssize_t>width * coder.pixel_bytes)
    engine.band_rows = min(<int>(BAND_BYTES // engine.band_stride // step + 1) * step, height)
    engine.scratch_bytes = engine.band_at + engine.band_rows * engine.band_stride + SLACK
    return engine


@cython.final
cdef class Staged(Engine):
    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Tile band = tile[0]
        cdef int y
        band.dst.depth, band.dst.channels = self.coder.depth, self.coder.channels
        band.dst.pixel_bytes, band.dst.stride = self.coder.pixel_bytes, self.band_stride
        while band.top < tile.bottom:
            band.bottom = min(band.top + self.band_rows, tile.bottom)
            band.dst.data = tile.scratch + self.band_at - band.top * self.band_stride
            self.inner.work(&band)
            if interrupted(tile):
                return
            for y in range(band.top, band.bottom):
                self.coder.encode(
                    tile.instruction_set, pixel_at(&band.dst, tile.left, y),
                    pixel_at(&tile.dst, tile.left, y), tile.right - tile.left,
                )
            band.top = band.bottom
