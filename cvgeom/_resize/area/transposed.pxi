# An area or antialiased resize that filters horizontally first.
#
# AreaResize always goes vertically first. A wide strip that becomes a tall one would then pass
# through an image that is both wide and tall. So each tile's source is transposed for it, and its
# result is transposed back.

cimport cython
from libc.stdint cimport uint8_t
from libc.stdlib cimport free, malloc

from cvgeom._core.compiled cimport Engine, Tile, run_out_of_memory
from cvgeom._core.loops.image cimport Image, move_window
from cvgeom._moves.compiled cimport transpose_tile


@cython.final
cdef class TransposedResize(ResizeEngine):
    """`inner` is made with the two axes swapped."""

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
        cdef Image turned_src = new_transposed(src), turned_dst = new_transposed(dst)
        cdef Tile step
        if turned_src.data and turned_dst.data:
            step = whole_tile(tile, src, turned_src)
            transpose_tile(&step)
            step = whole_tile(tile, turned_src, turned_dst)
            self.inner.work(&step)
            step = whole_tile(tile, turned_dst, dst)
            transpose_tile(&step)
        else:
            run_out_of_memory(tile)
        free(turned_src.data)
        free(turned_dst.data)


cdef inline Image new_transposed(Image image) noexcept nogil:
    """The window with its axes swapped, in new memory. Its data is NULL if there is none."""
    image.left, image.top = image.top, image.left
    image.width, image.height = image.height, image.width
    image.stride = <Py_ssize_t>image.width * image.pixel_bytes
    image.data = <uint8_t*>malloc(image.stride * image.height)
    return image


cdef inline Tile whole_tile(const Tile* like, Image src, Image dst) noexcept nogil:
    cdef Tile tile = like[0]
    tile.src, tile.dst = src, dst
    tile.left, tile.top, tile.right, tile.bottom = 0, 0, dst.width, dst.height
    return tile


cdef inline int taps_of_run(Axis axis, int begin, int end, int* first) noexcept nogil:
    """How many source pixels these outputs read between them, and the first of those."""
    cdef int low = axis.first[begin], high = low, i
    for i in range(begin, end):
        low, high = min(low, axis.first[i]), max(high, axis.first[i] + axis.counts[i])
    first[0] = low
    return high - low
