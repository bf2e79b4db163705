# This engine flips an image, of any dtype, by copying its pixels as bytes. A vertical flip reads
# the source with a negative stride, and a horizontal flip reverses each row.

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Image, pixel_at, upside_down
from cvgeom._simd.basics cimport copy_few


cdef extern from "_moves/simd.h" namespace "cvgeom" nogil:
    struct MoveKernels:
        bint (*mirror)(int, const uint8_t*, ptrdiff_t, uint8_t*, int) noexcept nogil

    const MoveKernels* move_kernels(int instruction_set)


@cython.final
cdef class Flipper(Engine):
    """Swaps left and right if `horizontally`, and top and bottom if `vertically`."""

    cdef bint horizontally, vertically

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef const MoveKernels* kernels = move_kernels(tile.instruction_set)
        cdef int size = tile.dst.pixel_bytes, count = tile.right - tile.left, y
        cdef int left = tile.src.width - tile.right if self.horizontally else tile.left
        cdef Image src = upside_down(tile.src) if self.vertically else tile.src
        cdef bint is_long = kernels != NULL and count * size >= 32
        cdef const uint8_t* row
        cdef uint8_t* out
        for y in range(tile.top, tile.bottom):
            row, out = pixel_at(&src, left, y), pixel_at(&tile.dst, tile.left, y)
            if not self.horizontally:
                copy_few(out, row, count * size)
            elif not (is_long and kernels.mirror(size, row, src.stride, out, count)):
                mirror(size, row, out, count)


cdef Engine new_flipper(int pixel_bytes, bint horizontally, bint vertically):
    cdef Flipper made = Flipper.__new__(Flipper)
    made.horizontally, made.vertically, made.cost = horizontally, vertically, 0.06 * pixel_bytes
    return made


cdef inline void mirror_each(int size, const uint8_t* row, uint8_t* out, int count) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(count):
        memcpy(out + x * size, row + (count - 1 - x) * size, size)


cdef void mirror(int size, const uint8_t* row, uint8_t* out, int count) noexcept nogil:
    """Reverses a row. A literal pixel size lets the compiler make each copy a move or two."""
    cdef Py_ssize_t x
    if size == 1:
        mirror_each(1, row, out, count)
    elif size == 2:
        mirror_each(2, row, out, count)
    elif size == 3:
        mirror_each(3, row, out, count)
    elif size == 4:
        mirror_each(4, row, out, count)
    elif size == 24:
        mirror_each(24, row, out, count)
    else:
        for x in range(count):
            copy_few(out + x * size, row + (count - 1 - x) * size, size)
