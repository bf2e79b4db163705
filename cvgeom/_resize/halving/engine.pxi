# The halving engine downscales by exactly 2: each output is the mean of a 2x2 block. It is separate
# from the area engine because OpenCV rounds this case differently. It needs no weights, and makes
# each output row from two source rows in one pass.

cimport cython
from libc.stdint cimport uint8_t

from cvgeom._convert.compiled cimport RowConverter, decoded_run
from cvgeom._core.compiled cimport Tile, reserve
from cvgeom._core.loops.image cimport pixel_at
from cvgeom._resize.halving.loop cimport HalvedRow, halve_blocks


@cython.final
cdef class HalvingResize(ResizeEngine):
    """Rounds as OpenCV does: ties go up, but to even in a block that the image's edge cuts.

    With `ties_to_even`, which is for 16-bit samples, they go to even everywhere, as in IPP.
    """

    cdef RowConverter decoder  # It may be None.
    cdef bint ties_to_even

    def __init__(
        self, Axis x not None, Axis y not None, int pixel_bytes, RowConverter decoder,
        bint ties_to_even,
    ):
        self.ties_to_even = ties_to_even
        self.x, self.y, self.decoder, self.cost = x, y, decoder, 0.4 * pixel_bytes
        if decoder is not None:  # The scratch holds two decoded rows.
            reserve(self, <Py_ssize_t>(x.high - x.low) * pixel_bytes)
            reserve(self, <Py_ssize_t>(x.high - x.low) * pixel_bytes)

    cdef void resize(self, Tile* tile) noexcept nogil:
        cdef int left = 2 * tile.left, width = min(2 * tile.right, tile.src.width) - left, y, top
        cdef uint8_t* second = tile.scratch + self.scratch_bytes // 2
        cdef HalvedRow row = HalvedRow(tile, NULL, NULL, False, self.x.counts, self.ties_to_even)
        for y in range(tile.top, tile.bottom):
            top, row.is_cut = self.y.first[y], self.y.counts[y] == 1
            row.upper = row.lower = decoded_run(self.decoder, tile, left, top, width, tile.scratch)
            if not row.is_cut:
                row.lower = decoded_run(self.decoder, tile, left, top + 1, width, second)
            halve_blocks(tile.dst.depth, &row, pixel_at(&tile.dst, tile.left, y))
