# This engine does an area or antialiased resize with the horizontal pass first.
#
# AreaResize always runs its vertical pass first. A wide, short image that becomes a narrow, tall
# one would then pass through an image that is both wide and tall. So each tile's source is
# transposed for AreaResize, and its result is transposed back.

cimport cython
from libc.stdint cimport uint8_t
from libc.stdlib cimport free, malloc

from cvgeom._core.compiled cimport Engine, Tile, run_out_of_memory, transpose_tile, work_on
from cvgeom._core.loops.image cimport Image, move_window


@cython.final
cdef class TransposedResize(ResizeEngine):
    """Runs `inner`, which was made with the two axes swapped, between two transposes."""

    cdef Engine inner

    def __init__(self, Engine inner not None, Axis x not None, Axis y not None, int pixel_bytes):
        self.inner, self.x, self.y, self.scratch_bytes = inner, x, y, inner.scratch_bytes
        cdef double rows_per_output = (y.high - y.low) / <double>y.count
        cdef double pixels_moved = 1 + rows_per_output * (x.high - x.low) / x.count
        self.cost = inner.cost + pixels_moved * (0.5 + 0.1 * pixel_bytes)
        # Two tiles both filter the source rows that they share, so each should have many more.
        self.row_step = <int>min(max(4 * y.taps / rows_per_output, 16.0), <double>y.count)

    cdef void resize(self, Tile* tile) noexcept nogil:
        cdef Image src = tile.src, dst = tile.dst
        cdef int left, top
        cdef int width = taps_of_run(self.x, tile.left, tile.right, &left)
        cdef int height = taps_of_run(self.y, tile.top, tile.bottom, &top)
        move_window(&src, src.left + left, src.top + top, width, height)
        move_window(
            &dst, dst.left + tile.left, dst.top + tile.top, tile.right - tile.left,
            tile.bottom - tile.top,
        )
        cdef Image transposed_src = new_transposed(src), transposed_dst = new_transposed(dst)
        cdef Tile step
        if transposed_src.data and transposed_dst.data:
            step = whole_tile(tile, src, transposed_src)
            transpose_tile(&step)
            step = whole_tile(tile, transposed_src, transposed_dst)
            work_on(self.inner, &step)
            step = whole_tile(tile, transposed_dst, dst)
            transpose_tile(&step)
        else:
            run_out_of_memory(tile)
        free(transposed_src.data)
        free(transposed_dst.data)


cdef inline Image new_transposed(Image image) noexcept nogil:
    """Allocates a window with its axes swapped. Its data is NULL if memory has run out."""
    image.left, image.top = image.top, image.left
    image.width, image.height = image.height, image.width
    image.stride = <Py_ssize_t>image.width * image.pixel_bytes
    image.data = <uint8_t*>malloc(image.stride * image.height)
    return image


cdef inline Tile whole_tile(const Tile* like, Image src, Image dst) noexcept nogil:
    """Returns a copy of a tile that fills all of `dst` from `src`."""
    cdef Tile tile = like[0]
    tile.src, tile.dst = src, dst
    tile.left, tile.top, tile.right, tile.bottom = 0, 0, dst.width, dst.height
    return tile


cdef inline int taps_of_run(Axis axis, int begin, int end, int* first) noexcept nogil:
    """Returns how many source pixels the outputs [begin, end) read, and stores the first one."""
    cdef int low = axis.first[begin], high = low, i
    for i in range(begin, end):
        low, high = min(low, axis.first[i]), max(high, axis.first[i] + axis.counts[i])
    first[0] = low
    return high - low
