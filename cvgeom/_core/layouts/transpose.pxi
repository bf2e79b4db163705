# This engine transposes an image, of any dtype, by copying its pixels as bytes.
#
# It works on bands of rows of the result, so that the source lines that a band reads stay in cache.
# A rotation by 90 degrees is a transpose with one of the two images upside down.

cimport cython
from libc.stdint cimport INT32_MAX, int32_t, uint8_t

from cvgeom._core.layouts.simd cimport LayoutKernels, layout_kernels
from cvgeom._core.loops.image cimport copy_pixels, pixel_at, shares_cache_sets, upside_down
from cvgeom._simd.basics cimport copy_few

cdef enum:
    BAND_ROWS = 64  # So many rows of the result are transposed together, within the L1 cache.
    OVERRUN = 2  # With 3-byte pixels, the SIMD kernel reaches this many pixels past its block.


@cython.final
cdef class Transposer(Engine):
    """Swaps rows and columns. If it also flips either image vertically, that is a rotation."""

    cdef bint flips_src, flips_dst

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Tile flipped = tile[0]
        if self.flips_src:
            flipped.src = upside_down(tile.src)
        if self.flips_dst:
            flipped.dst = upside_down(tile.dst)
            flipped.top, flipped.bottom = tile.dst.height - tile.bottom, tile.dst.height - tile.top
        transpose_tile(&flipped)


cdef Engine new_transposer(int pixel_bytes, bint flips_src, bint flips_dst):
    cdef Transposer made = Transposer.__new__(Transposer)
    made.flips_src, made.flips_dst = flips_src, flips_dst
    made.cost, made.row_step = 0.1 + 0.1 * pixel_bytes, 2 * BAND_ROWS
    return made


cdef void transpose_tile(Tile* tile) noexcept nogil:
    """Fills each row y of the tile from column y of its source."""
    cdef int top = tile.top, bottom
    cdef const LayoutKernels* kernels = layout_kernels(tile.instruction_set)
    cdef bint is_aliased = (
        shares_cache_sets(tile.src.stride, 1024) or shares_cache_sets(tile.dst.stride, 1024)
    )
    if is_aliased and kernels != NULL and kernels.transpose_staged(
        tile.dst.pixel_bytes, pixel_at(&tile.src, top, tile.left), tile.src.stride,
        pixel_at(&tile.dst, tile.left, top), tile.dst.stride, tile.right - tile.left,
        tile.bottom - top,
    ):
        return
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
    cdef const LayoutKernels* kernels = layout_kernels(tile.instruction_set)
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


cdef inline void copy_column(const Tile* tile, int x, int top, int bottom) noexcept nogil:
    cdef Py_ssize_t size = tile.dst.pixel_bytes, stride = tile.dst.stride, y
    cdef const uint8_t* row = pixel_at(&tile.src, 0, x)
    cdef uint8_t* column = pixel_at(&tile.dst, x, 0)
    if size == 1:
        for y in range(top, bottom):
            column[y * stride] = row[y]
        return
    for y in range(top, bottom):
        copy_few(column + y * stride, row + y * size, size)


cdef void copy_columns(Tile* tile, int left, int top, int right, int bottom) noexcept nogil:
    """Transposes a rectangle with the scalar loop.

    If the stride is too long for int32 offsets, it takes one source row at a time.
    """
    cdef int32_t offsets[2 * BAND_ROWS]
    cdef Py_ssize_t stride_limit = INT32_MAX // (2 * BAND_ROWS)
    cdef int step = 2 * BAND_ROWS if -stride_limit < tile.src.stride < stride_limit else 1
    cdef int count, i, y
    if shares_cache_sets(tile.src.stride, 1024):  # The cache then holds only so many rows.
        step = min(step, 8)
    if right - left <= 4:  # Such short rows are not worth a table of offsets.
        for i in range(left, right):
            copy_column(tile, i, top, bottom)
        return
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
