# Converts each row on its way into and out of an engine, while the row is in the cache.
#
#     source -> decode -> the engine -> a strip of rows in scratch -> encode -> dst
#
# An engine that is given a row converter as its decoder calls `decode` wherever it would read the
# source. Encoding needs no help from the engine: `Staged` has it fill one small strip of the tile
# at a time, in scratch, and then encodes that strip into dst.

from libc.stdint cimport uint8_t

from cvgeom._core.compiled cimport Engine, Tile, interrupted, reserve, work_on
from cvgeom._core.loops.image cimport in_cache_lines, pixel_at

cdef enum:
    STRIP_BYTES = 1 << 15  # A strip is about this large, so that it stays in the cache.
    STRIP_ROW_BYTES = 1 << 13  # A strip is about this wide, unless the engine needs whole rows.


cdef class RowConverter:
    cdef void decode(
        self, int instruction_set, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        """Converts a run of the source's pixels into the engine's."""

    cdef void sum_vertically(
        self, int instruction_set, const uint8_t* top, Py_ssize_t stride, const float* weights,
        int taps, float* sums, int count,
    ) noexcept nogil:
        """Decodes `taps` rows and stores their weighted sum, added from the top down.

        No decoded row is stored on the way. This exists only as a SIMD kernel, so it needs an
        instruction set other than 0, and at least MIN_SUMMED_PIXELS pixels.
        """

    cdef void encode(
        self, int instruction_set, uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        """Converts a run of the engine's pixels into those of dst. It may overwrite `pixels`."""


cdef class Staged(Engine):
    """Runs an inner engine into scratch, a strip at a time, and encodes each strip into dst."""

    cdef void configure(
        self, Engine inner, RowConverter converter, int width, int height, int rows
    ) noexcept:
        """Sizes the strips for a result of this size.

        A strip has at least `rows` rows, unless the result has fewer.
        """
        cdef int step = max(inner.row_step, 1)
        self.inner, self.converter, self.cost = inner, converter, inner.cost + converter.cost
        self.row_step, self.whole_rows = step, inner.whole_rows
        self.strip_columns = width
        if not inner.whole_rows:
            self.strip_columns = min((STRIP_ROW_BYTES // converter.pixel_bytes + 64) & ~63, width)
        self.strip_stride = in_cache_lines(<Py_ssize_t>self.strip_columns * converter.pixel_bytes)
        rows = max(<int>(STRIP_BYTES // self.strip_stride), rows - 1)
        self.strip_rows = min((rows // step + 1) * step, height)
        self.scratch_bytes = inner.scratch_bytes
        self.strip_at = reserve(self, self.strip_rows * self.strip_stride + STRIP_PADDING)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Tile strip = tile[0]
        cdef int y
        strip.dst.depth, strip.dst.channels = self.converter.depth, self.converter.channels
        strip.dst.pixel_bytes, strip.dst.stride = self.converter.pixel_bytes, self.strip_stride
        while strip.top < tile.bottom:
            strip.left, strip.bottom = tile.left, min(strip.top + self.strip_rows, tile.bottom)
            while strip.left < tile.right:
                strip.right = min(strip.left + self.strip_columns, tile.right)
                # Shift the origin so that the strip's first pixel falls at the start of its buffer.
                strip.dst.data = tile.scratch + self.strip_at
                strip.dst.data = pixel_at(&strip.dst, -strip.left, -strip.top)
                work_on(self.inner, &strip)
                if interrupted(tile):
                    return
                for y in range(strip.top, strip.bottom):
                    self.finish_run(
                        tile, pixel_at(&strip.dst, strip.left, y), strip.left, y,
                        strip.right - strip.left,
                    )
                strip.left = strip.right
            strip.top = strip.bottom

    cdef void finish_run(
        self, Tile* tile, uint8_t* pixels, int left, int y, int count
    ) noexcept nogil:
        """Encodes one row of a strip into dst. A subclass may adjust the pixels first."""
        self.converter.encode(tile.instruction_set, pixels, pixel_at(&tile.dst, left, y), count)


cdef Engine staged(Engine inner, RowConverter converter, int width, int height, int rows):
    """Returns an engine that encodes what `inner` makes, for a result window of this size."""
    cdef Staged made = Staged.__new__(Staged)
    made.configure(inner, converter, width, height, rows)
    return made
