# This engine puts a border around an image. It also serves a warp that shifts by whole pixels.
#
# Each row of the result is a left border, a copy of part of a source row, and a right border. The
# borders come from a row of the constant colour, or from a table of offsets into the source row.

cimport cython
cimport numpy as cnp
from libc.stdint cimport int32_t, uint8_t

from cvgeom._core.compiled cimport Engine, Plan, Tile
from cvgeom._core.loops.image cimport (
    CONSTANT, REPLICATE, Border, Image, border_index, clamp, copy_colour, copy_pixels, fill_pixels,
    new_block, new_vector, pixel_at, repeats_one_byte, start_of,
)
from cvgeom._simd.basics cimport copy_few


def border_indices(int start, int stop, int size, int border):
    """Returns the source index for each index in [start, stop), or -1 for the constant colour."""
    cdef cnp.ndarray indices = new_vector(stop - start, cnp.NPY_INT32)
    cdef int32_t* out = <int32_t*>cnp.PyArray_DATA(indices)
    cdef int i
    for i in range(stop - start):
        out[i] = border_index(start + i, size, <Border>border)
    return indices


@cython.final
@cython.no_gc
cdef class Padder(Engine):
    cdef Padding padding
    cdef int begin, end  # The source covers these columns of dst.
    cdef bytes memory
    cdef const uint8_t* constant_row
    cdef bint is_one_byte  # All the bytes of that row are the same.
    # These byte offsets into a source row are for the pixels before `begin`, and then for those
    # from `end` on.
    cdef int32_t* offsets

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Py_ssize_t size = tile.dst.pixel_bytes
        cdef int begin = self.begin, end = self.end, after = tile.dst.width - end, y, row
        cdef int left = tile.dst.left - self.padding.left, top = tile.dst.top - self.padding.top
        cdef Border border = self.padding.border
        cdef uint8_t* out
        cdef const uint8_t* line
        for y in range(tile.top, tile.bottom):
            row = border_index(top + y, self.padding.height, border)
            out = pixel_at(&tile.dst, 0, y)
            if row < 0:
                copy_colour(out, self.constant_row, tile.dst.width * size, self.is_one_byte)
                continue
            line = pixel_at(&tile.src, 0, row - tile.src.top)
            self.fill_border(out, line, 0, begin, size)
            if begin < end:
                copy_few(
                    out + begin * size, line + (left + begin - tile.src.left) * size,
                    (end - begin) * size,
                )
            self.fill_border(out + end * size, line, begin, after, size)

    cdef inline void fill_border(
        self, uint8_t* out, const uint8_t* line, int first, int count, Py_ssize_t size
    ) noexcept nogil:
        """Writes one side's border, whose offsets start at number `first`."""
        cdef int i
        if self.padding.border == CONSTANT:
            copy_colour(out, self.constant_row, count * size, self.is_one_byte)
        elif self.padding.border == REPLICATE and count >= (12 if size == 1 else 256):
            fill_pixels(out, line + self.offsets[first], size, count)
        elif count <= 2:
            for i in range(count):
                copy_few(out + i * size, line + self.offsets[first + i], size)
        else:
            copy_pixels(out, line, self.offsets + first, count, size, False)


cdef Engine new_padder(Padding padding, bytes colour, const Image* src, const Image* dst):
    """Returns a Padder. The window `src` must hold every pixel that the window `dst` shows."""
    cdef Padder made = Padder.__new__(Padder)
    cdef int size = dst.pixel_bytes, left = dst.left - padding.left, i, x
    made.padding, made.cost, made.whole_rows = padding, 0.04 * size, True
    made.begin = <int>clamp(-left, 0, dst.width)
    made.end = <int>clamp(padding.width - left, 0, dst.width)
    cdef int covered = made.end - made.begin
    if padding.border == CONSTANT:
        made.memory = new_block(<Py_ssize_t>dst.width * size)
        made.constant_row = start_of(made.memory)
        made.is_one_byte = repeats_one_byte(start_of(colour), size)
        fill_pixels(start_of(made.memory), start_of(colour), size, dst.width)
        return made
    made.memory = new_block((dst.width - covered) * sizeof(int32_t))
    made.offsets = <int32_t*>start_of(made.memory)
    for i in range(dst.width - covered):
        x = left + i + (covered if i >= made.begin else 0)
        made.offsets[i] = size * (border_index(x, padding.width, padding.border) - src.left)
    return made


@cython.final
@cython.no_gc
cdef class BorderPlan(Plan):
    cdef int left, top
    cdef Border border
    cdef bytes colour

    cdef Engine engine(self, const Image* src, const Image* dst):
        cdef Padding padding = Padding(self.left, self.top, src.width, src.height, self.border)
        return new_padder(padding, self.colour, src, dst)


cdef Plan plan_border(int left, int top, int border, bytes colour):
    cdef BorderPlan plan = BorderPlan.__new__(BorderPlan)
    plan.left, plan.top, plan.border, plan.colour = left, top, <Border>border, colour
    return plan
