# twins: rows.cpp
"""The engines that only move pixels: rows back to front, rows into columns, and borders."""

cimport cython
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport INT32_MAX, int32_t, uint8_t
from libc.string cimport memcpy

from .._core.bands cimport Engine, Tile
from .._core.image cimport (
    CONSTANT, Border, border_index, copy_pixels, fill_pixels, new_vector, pixel_at, prefetch_bytes,
)

cnp.import_array()


cdef extern from "_moves/rows.h" namespace "cvgeom" nogil:
    struct MoveRows:
        int (*mirror)(int, const uint8_t*, uint8_t*, int) noexcept nogil
        bint (*transpose)(
            int, const uint8_t*, ptrdiff_t, uint8_t*, ptrdiff_t, int, int) noexcept nogil

    const MoveRows* move_rows(int instruction_set)


cdef enum:
    SIDE = 64  # of a block of pixels that is transposed within the first-level cache
    SPILL = 2  # pixels of 3 bytes that the vector kernel reaches past a block


def border_indices(int start, int stop, int size, int border):
    """The pixel of a line that stands at each index of a range, or -1 for the constant."""
    cdef cnp.ndarray indices = new_vector(stop - start, cnp.NPY_INT32)
    cdef int32_t* out = <int32_t*>cnp.PyArray_DATA(indices)
    cdef int i
    for i in range(stop - start):
        out[i] = border_index(start + i, size, <Border>border)
    return indices


@cython.final
cdef class Mirror(Engine):
    """Swaps left and right."""

    cdef int32_t offsets[SIDE]

    def __init__(self, int pixel_bytes):
        cdef int i
        self.cost = 0.15 * pixel_bytes
        for i in range(min(<int>SIDE, INT32_MAX // pixel_bytes)):
            self.offsets[i] = -i * pixel_bytes

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef const MoveRows* kernels = move_rows(tile.instruction_set)
        cdef int size = tile.dst.pixel_bytes, width = tile.dst.width, x, y, count
        for y in range(tile.top, tile.bottom):
            x = tile.left
            if kernels:
                x += kernels.mirror(
                    size, pixel_at(&tile.src, width - tile.right, y), pixel_at(&tile.dst, x, y),
                    tile.right - x,
                )
            while x < tile.right:
                count = min(<int>SIDE, tile.right - x)
                copy_pixels(
                    pixel_at(&tile.dst, x, y), pixel_at(&tile.src, width - 1 - x, y), self.offsets,
                    count, size, False,
                )
                x += count


@cython.final
cdef class Transposer(Engine):
    def __init__(self, int pixel_bytes):
        self.cost, self.row_step = 0.2 + 0.2 * pixel_bytes, SIDE

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int top = tile.top, left, right, bottom
        while top < tile.bottom:
            left, bottom = tile.left, block_end(top, tile.bottom)
            while left < tile.right:
                right = block_end(left, tile.right)
                transpose_block(tile, left, top, right, bottom)
                left = right
            top = bottom


cdef inline int block_end(int start, int end) noexcept nogil:
    """A short last block joins the one before it, so that both are wide enough for vectors."""
    return start + SIDE if end - start >= SIDE + SIDE // 2 + SPILL else end


cdef void transpose_block(Tile* tile, int left, int top, int right, int bottom) noexcept nogil:
    cdef const MoveRows* kernels = move_rows(tile.instruction_set)
    cdef int size = tile.dst.pixel_bytes, spill = SPILL if size == 3 else 0, x
    cdef int width = min(right, tile.right - spill) - left
    cdef int height = min(bottom, tile.dst.height - spill) - top
    # No hardware foresees so many short rows, so the next block is asked for on both sides.
    for x in range(top, bottom):
        prefetch_bytes(pixel_at(&tile.dst, right, x), SIDE * size)
    for x in range(right, min(right + SIDE, tile.right)):
        prefetch_bytes(pixel_at(&tile.src, top, x), (bottom - top) * size + 63)
    if not (
        kernels != NULL and kernels.transpose(
            size, pixel_at(&tile.src, top, left), tile.src.stride, pixel_at(&tile.dst, left, top),
            tile.dst.stride, width, height,
        )
    ):
        width = height = 0
    copy_columns(tile, left + width, top, right, top + height)
    copy_columns(tile, left, top + height, right, bottom)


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
    """Puts a source of this width `left` and `top` pixels into dst, with a border all round."""

    cdef int left, top, right
    cdef Border border
    cdef bytes colour
    cdef const uint8_t* colour_bytes
    cdef cnp.ndarray memory
    cdef int32_t* offsets  # of the pixels to the left of a row, then of those to its right

    def __init__(self, int width, int left, int top, int right, int border, bytes colour not None):
        cdef int size = <int>len(colour), i
        self.left, self.top, self.right, self.border = left, top, right, <Border>border
        self.colour, self.colour_bytes = colour, colour
        self.cost, self.whole_rows = 0.1 * size, True
        if border != CONSTANT:
            self.memory = new_vector(left + right, cnp.NPY_INT32)
            self.offsets = <int32_t*>cnp.PyArray_DATA(self.memory)
            for i in range(left + right):
                self.offsets[i] = size * border_index(
                    i - left + (width if i >= left else 0), width, self.border
                )

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int size = tile.dst.pixel_bytes, width = tile.src.width, y, row
        cdef uint8_t* out
        cdef uint8_t* after
        cdef const uint8_t* line
        for y in range(tile.top, tile.bottom):
            row = border_index(y - self.top, tile.src.height, self.border)
            out, after = pixel_at(&tile.dst, 0, y), pixel_at(&tile.dst, self.left + width, y)
            if row < 0:
                fill_pixels(out, self.colour_bytes, size, tile.dst.width)
                continue
            line = pixel_at(&tile.src, 0, row)
            memcpy(out + self.left * size, line, width * size)
            if self.border == CONSTANT:
                fill_pixels(out, self.colour_bytes, size, self.left)
                fill_pixels(after, self.colour_bytes, size, self.right)
            else:
                copy_pixels(out, line, self.offsets, self.left, size, False)
                copy_pixels(after, line, self.offsets + self.left, self.right, size, False)
