# The engines that only move pixels: rows back to front, rows into columns, and borders.

cimport cython
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport INT32_MAX, int32_t, uint8_t
from libc.string cimport memcpy

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport (
    CONSTANT, Border, Image, border_index, clamp, copy_pixels, fill_pixels, image_of, new_block,
    new_vector, pixel_at, start_of, upside_down,
)
from cvgeom._simd.basics cimport copy_few


cdef extern from "_moves/simd.h" namespace "cvgeom" nogil:
    struct MoveKernels:
        bint (*mirror)(int, const uint8_t*, ptrdiff_t, uint8_t*, int) noexcept nogil
        bint (*transpose)(
            int, const uint8_t*, ptrdiff_t, uint8_t*, ptrdiff_t, int, int) noexcept nogil

    const MoveKernels* move_kernels(int instruction_set)


cdef enum:
    SIDE = 64  # rows of the result that are transposed together, within the first-level cache
    SPILL = 2  # pixels of 3 bytes that the vector kernel reaches past a band


def border_indices(int start, int stop, int size, int border):
    """The pixel of a line that stands at each index of a range, or -1 for the constant."""
    cdef cnp.ndarray indices = new_vector(stop - start, cnp.NPY_INT32)
    cdef int32_t* out = <int32_t*>cnp.PyArray_DATA(indices)
    cdef int i
    for i in range(stop - start):
        out[i] = border_index(start + i, size, <Border>border)
    return indices


@cython.final
cdef class Flipper(Engine):
    """Swaps left and right if `across`, and top and bottom if `down`."""

    cdef bint across, down

    def __init__(self, int pixel_bytes, bint across, bint down):
        self.across, self.down, self.cost = across, down, 0.06 * pixel_bytes

    cpdef int fill(self, cnp.ndarray src, cnp.ndarray dst) except -1:
        cdef Image source = image_of(src)
        return self.run_on(upside_down(source) if self.down else source, image_of(dst), True)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef const MoveKernels* kernels = move_kernels(tile.instruction_set)
        cdef int size = tile.dst.pixel_bytes, count = tile.right - tile.left, y
        cdef int left = tile.src.width - tile.right if self.across else tile.left
        cdef const uint8_t* row
        cdef uint8_t* out
        for y in range(tile.top, tile.bottom):
            row, out = pixel_at(&tile.src, left, y), pixel_at(&tile.dst, tile.left, y)
            if not self.across:
                memcpy(out, row, count * size)
            elif not (kernels != NULL and kernels.mirror(size, row, tile.src.stride, out, count)):
                mirror(size, row, out, count)


cdef inline void mirror_each(int size, const uint8_t* row, uint8_t* out, int count) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(count):
        memcpy(out + x * size, row + (count - 1 - x) * size, size)


cdef void mirror(int size, const uint8_t* row, uint8_t* out, int count) noexcept nogil:
    """A literal size makes each copy an instruction or two."""
    if size == 1:
        mirror_each(1, row, out, count)
    elif size == 3:
        mirror_each(3, row, out, count)
    elif size == 12:
        mirror_each(12, row, out, count)
    elif size == 16:
        mirror_each(16, row, out, count)
    elif size == 24:
        mirror_each(24, row, out, count)
    else:
        mirror_each(size, row, out, count)


@cython.final
cdef class Transposer(Engine):
    """With either image upside down, it makes a quarter turn."""

    cdef bint flips_src, flips_dst

    def __init__(self, int pixel_bytes, bint flips_src, bint flips_dst):
        self.flips_src, self.flips_dst = flips_src, flips_dst
        self.cost, self.row_step = 0.1 + 0.1 * pixel_bytes, SIDE

    cpdef int fill(self, cnp.ndarray src, cnp.ndarray dst) except -1:
        cdef Image source = image_of(src), result = image_of(dst)
        source = upside_down(source) if self.flips_src else source
        return self.run_on(source, upside_down(result) if self.flips_dst else result, True)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int top = tile.top, bottom
        while top < tile.bottom:
            # A short last band joins the one before it, so that both are tall enough for vectors.
            bottom = top + SIDE if tile.bottom - top >= SIDE + SIDE // 2 + SPILL else tile.bottom
            transpose_band(tile, top, bottom)
            top = bottom


cdef void transpose_band(Tile* tile, int top, int bottom) noexcept nogil:
    cdef const MoveKernels* kernels = move_kernels(tile.instruction_set)
    cdef int size = tile.dst.pixel_bytes, spill = SPILL if size == 3 else 0, left = tile.left
    cdef int width = tile.right - spill - left
    cdef int height = min(bottom, tile.dst.height - spill) - top
    if not (
        kernels != NULL and kernels.transpose(
            size, pixel_at(&tile.src, top, left), tile.src.stride, pixel_at(&tile.dst, left, top),
            tile.dst.stride, width, height,
        )
    ):
        width = height = 0
    copy_columns(tile, left + width, top, tile.right, top + height)
    copy_columns(tile, left, top + height, tile.right, bottom)


cdef void copy_columns(Tile* tile, int left, int top, int right, int bottom) noexcept nogil:
    cdef int32_t offsets[2 * SIDE]
    cdef Py_ssize_t reach = INT32_MAX // (2 * SIDE)
    cdef int step = 2 * SIDE if -reach < tile.src.stride < reach else 1, count, i, y
    while left < right and top < bottom:
        count = min(step, right - left)
        for i in range(count):
            offsets[i] = <int32_t>(i * tile.src.stride)
        for y in range(top, bottom):
            copy_pixels(
                pixel_at(&tile.dst, left, y), pixel_at(&tile.src, y, left), offsets, count,
                tile.dst.pixel_bytes, False,
            )
        left += count


@cython.final
cdef class Padder(Engine):
    """Puts a source `left` and `top` pixels into dst, with a border all round. For one call.

    The source may also reach past dst on any side, which cuts it.
    """

    cdef int left, top
    cdef int begin, end  # the columns of dst that the source covers
    cdef Border border
    cdef bytes colour, memory
    cdef const uint8_t* constant_row
    cdef int32_t* offsets  # of the pixels before `begin`, then of those from `end` on

    def __init__(self, int left, int top, int border, bytes colour not None):
        self.left, self.top, self.border, self.colour = left, top, <Border>border, colour
        self.cost, self.whole_rows = 0.04 * len(colour), True

    cpdef int fill(self, cnp.ndarray src, cnp.ndarray dst) except -1:
        cdef Image source = image_of(src), result = image_of(dst)
        self.begin = <int>clamp(self.left, 0, result.width)
        self.end = <int>clamp(self.left + source.width, 0, result.width)
        cdef int size = source.pixel_bytes, covered = self.end - self.begin, i, x
        if self.border == CONSTANT:
            self.memory = new_block(result.width * size)
            self.constant_row = start_of(self.memory)
            fill_pixels(start_of(self.memory), start_of(self.colour), size, result.width)
        else:
            self.memory = new_block((result.width - covered) * sizeof(int32_t))
            self.offsets = <int32_t*>start_of(self.memory)
            for i in range(result.width - covered):
                x = i + (covered if i >= self.begin else 0)
                self.offsets[i] = size * border_index(x - self.left, source.width, self.border)
        return self.run_on(source, result, True)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Py_ssize_t size = tile.dst.pixel_bytes
        cdef int begin = self.begin, end = self.end, after = tile.dst.width - end, y, row
        cdef uint8_t* out
        cdef const uint8_t* line
        for y in range(tile.top, tile.bottom):
            row = border_index(y - self.top, tile.src.height, self.border)
            out = pixel_at(&tile.dst, 0, y)
            if row < 0:
                memcpy(out, self.constant_row, tile.dst.width * size)
                continue
            line = pixel_at(&tile.src, 0, row)
            if self.border == CONSTANT:
                copy_few(out, self.constant_row, begin * size)
            else:
                copy_pixels(out, line, self.offsets, begin, size, False)
            if begin < end:
                memcpy(out + begin * size, line + (begin - self.left) * size, (end - begin) * size)
            if self.border == CONSTANT:
                copy_few(out + end * size, self.constant_row, after * size)
            else:
                copy_pixels(out + end * size, line, self.offsets + begin, after, size, False)
