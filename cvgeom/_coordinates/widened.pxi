# This engine has another mix the pixels as a wider type, and converts them a run at a time.
# float16 becomes float32, and int8 becomes int16.

cimport cython
cimport numpy as cnp

from cvgeom._convert.compiled cimport RowConverter, type_converter
from cvgeom._core.compiled cimport Engine, Tile, join_rows, reserve, work_on
from cvgeom._core.loops.image cimport Image, pixel_at

cdef enum:
    RUN_BYTES = 8192  # A run of wide pixels and its results take about this much.


@cython.final
@cython.no_gc
cdef class Widened(Engine):
    cdef Engine inner
    cdef RowConverter converter  # It treats each sample as a pixel.
    cdef int run_pixels
    cdef Py_ssize_t results_at

    cdef void work(self, Tile* given) noexcept nogil:
        cdef Tile tile = given[0], run = given[0]
        cdef int left, y
        join_rows(&tile)
        run.left, run.top, run.bottom = 0, 0, 1
        self.widen(&run.src, tile.scratch)
        self.widen(&run.dst, tile.scratch + self.results_at)
        for y in range(tile.top, tile.bottom):
            left = tile.left
            while left < tile.right:
                run.right = min(self.run_pixels, tile.right - left)
                self.converter.decode(
                    tile.instruction_set, pixel_at(&tile.src, left, y), run.src.data,
                    run.right * run.src.channels,
                )
                work_on(self.inner, &run)
                self.converter.encode(
                    tile.instruction_set, run.dst.data, pixel_at(&tile.dst, left, y),
                    run.right * run.dst.channels,
                )
                left += run.right

    cdef inline void widen(self, Image* image, unsigned char* buffer) noexcept nogil:
        """Makes an image describe one row of wide pixels in this buffer."""
        image.data, image.stride, image.depth = buffer, 0, self.converter.depth
        image.pixel_bytes = image.channels * self.converter.pixel_bytes


cdef Engine widened(Engine inner, cnp.dtype dtype, cnp.dtype wide, int inputs, int outputs):
    """Returns an engine for `dtype`. `inner` is for the type `wide`, and needs no scratch."""
    cdef Widened made = Widened.__new__(Widened)
    cdef Py_ssize_t size = wide.itemsize
    made.inner, made.converter = inner, type_converter(dtype, wide, dtype, 1)
    made.cost = inner.cost + 0.1 * (inputs + outputs)
    made.run_pixels = <int>max(RUN_BYTES // (size * (inputs + outputs)) & ~15, 1)
    reserve(made, made.run_pixels * size * inputs)
    made.results_at = reserve(made, made.run_pixels * size * outputs)
    return made
