# These engines flip and transpose an image, of any dtype, by copying its pixels as bytes.
#
# A vertical flip reads the source with a negative stride, and a horizontal flip reverses each row.
# A transpose works on bands of rows of the result, so that the source lines that a band reads stay
# in cache. A rotation by 90 degrees is a transpose with one of the two images upside down.

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport INT32_MAX, int32_t, uint8_t
from libc.string cimport memcpy

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Image, copy_pixels, pixel_at, upside_down


cdef extern from "_moves/simd.h" namespace "cvgeom" nogil:
    struct MoveKernels:
        bint (*mirror)(int, const uint8_t*, ptrdiff_t, uint8_t*, int) noexcept nogil
        bint (*transpose)(
            int, const uint8_t*, ptrdiff_t, uint8_t*, ptrdiff_t, int, int) noexcept nogil

    const MoveKernels* move_kernels(int instruction_set)


cdef enum:
    BAND_ROWS = 64  # So many rows of the result are transposed together, within the L1 cache.
    OVERRUN = 2  # With 3-byte pixels, the SIMD kernel reaches this many pixels past its block.


@cython.final
cdef class Flipper(Engine):
    """Swaps left and right if `horizontally`, and top and bottom if `vertically`."""

    cdef bint horizontally, vertically

    def __init__(self, int pixel_bytes, bint horizontally, bint vertically):
        self.horizontally, self.vertically, self.cost = horizontally, vertically, 0.06 * pixel_bytes

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef const MoveKernels* kernels = move_kernels(tile.instruction_set)
        cdef int size = tile.dst.pixel_bytes, count = tile.right - tile.left, y
        cdef int left = tile.src.width - tile.right if self.horizontally else tile.left
        cdef Image src = upside_down(tile.src) if self.vertically else tile.src
        cdef const uint8_t* row
        cdef uint8_t* out
        for y in range(tile.top, tile.bottom):
            row, out = pixel_at(&src, left, y), pixel_at(&tile.dst, tile.left, y)
            if not self.horizontally:
                memcpy(out, row, count * size)
            elif not (kernels != NULL and kernels.mirror(size, row, src.stride, out, count)):
                mirror(size, row, out, count)


cdef inline void mirror_each(int size, const uint8_t* row, uint8_t* out, int count) noexcept nogil:
    cdef Py_ssize_t x
    for x in range(count):
        memcpy(out + x * size, row + (count - 1 - x) * size, size)


cdef void mirror(int size, const uint8_t* row, uint8_t* out, int count) noexcept nogil:
    """Reverses a row. A literal pixel size lets the compiler make each copy a move or two."""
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
    """Swaps rows and columns. If it also flips either image vertically, that is a rotation."""

    cdef bint flips_src, flips_dst

    def __init__(self, int pixel_bytes, bint flips_src, bint flips_dst):
        self.flips_src, self.flips_dst = flips_src, flips_dst
        self.cost, self.row_step = 0.1 + 0.1 * pixel_bytes, BAND_ROWS

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Tile flipped = tile[0]
        if self.flips_src:
            flipped.src = upside_down(tile.src)
        if self.flips_dst:
            flipped.dst = upside_down(tile.dst)
            flipped.top, flipped.bottom = tile.dst.height - tile.bottom, tile.dst.height - tile.top
        transpose_tile(&flipped)


cdef void transpose_tile(Tile* tile) noexcept nogil:
    """Fills each row y of the tile from column y of its source."""
    cdef int top = tile.top, bottom
    while top < tile.bottom:
        # A short last band joins the one before it, so that each is tall enough for the SIMD
        # kernel.
        bottom = (
            top + BAND_ROWS if tile.bottom - top >= BAND_ROWS + BAND_ROWS // 2 + OVERRUN
            else tile.bottom
        )
        transpose_band(tile, top, bottom)
        top = bottom


cdef void transpose_band(Tile* tile, int top, int bottom) noexcept nogil:
    """Gives the SIMD kernel what it can safely do of a band, and the scalar loop the rest."""
    cdef const MoveKernels* kernels = move_kernels(tile.instruction_set)
    cdef int size = tile.dst.pixel_bytes, overrun = OVERRUN if size == 3 else 0, left = tile.left
    cdef int width = tile.right - overrun - left
    cdef int height = min(bottom, tile.dst.height - overrun) - top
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
    """Transposes a rectangle with the scalar loop.

    If the stride is too long for int32 offsets, it takes one source row at a time.
    """
    cdef int32_t offsets[2 * BAND_ROWS]
    cdef Py_ssize_t stride_limit = INT32_MAX // (2 * BAND_ROWS)
    cdef int step = 2 * BAND_ROWS if -stride_limit < tile.src.stride < stride_limit else 1
    cdef int count, i, y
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
