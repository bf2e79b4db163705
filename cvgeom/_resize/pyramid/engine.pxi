# These are the engines of pyrDown and pyrUp. Both apply the binomial filter 1 4 6 4 1 on each axis,
# and halve or double the size.
#
# Each has one pass that widens samples to sums, and one that narrows the sums to samples again. A
# pass always adds up whole rows. To filter horizontally, it is given the same row several times, at
# offsets of one pixel.

cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from cvgeom._convert.compiled cimport RowConverter, decoded_run
from cvgeom._core.compiled cimport Engine, Tile, reserve, reserve_rows, row_stride
from cvgeom._core.loops.image cimport Border, Image, border_index, pixel_at
from cvgeom._resize.pyramid.loops cimport (
    PyramidKernels, binomial_pass, kDouble, kHalve, kNarrow, kWiden, pyramid_kernels, sum_size,
)
from cvgeom._simd.basics cimport Depth, copy_few, kFloat32, kOpaque

cdef enum:
    SHORT_ROW_BYTES = 640  # pyrUp filters rows of up to this many bytes of sums in strips.
    STRIP_BYTES = 6144


cdef inline int working_pixel_bytes(const Image* src) noexcept:
    """Returns the size of a pixel as the engines see it, with float16 decoded to float32."""
    return 4 * src.channels if src.depth == kOpaque else src.pixel_bytes


cdef class PyramidEngine(Engine):
    """Holds what the two engines share."""

    cdef RowPicker picker
    cdef RowConverter decoder  # Only float16 has one, and it needs more buffers.
    # These are the sizes of a pixel's sums and of a row buffer.
    cdef Py_ssize_t sum_bytes, buffer_bytes

    cdef void configure(self, RowPicker picker, int width, const Image* src, int buffers) noexcept:
        cdef int channels = src.channels, sample_bytes = working_pixel_bytes(src) // channels
        self.picker, self.whole_rows, self.cost = picker, True, 0.5 * sample_bytes * channels
        # This is an upper bound.
        self.sum_bytes = <Py_ssize_t>channels * (4 if sample_bytes <= 2 else 8)
        # The padding is for the border pixels, and for vectors that read past the row.
        cdef Py_ssize_t size = (width + 6) * self.sum_bytes + 128
        self.buffer_bytes = row_stride(size)
        reserve_rows(self, size, self.buffer_bytes, buffers)


@cython.final
cdef class PyrDownEngine(PyramidEngine):
    """Filters vertically and then horizontally, and has `picker` take every second pixel.

    Without a picker, the image has one channel, and only those pixels are filtered horizontally.
    """

    cdef Border border

    cdef void plan(
        self, RowPicker picker, const Image* src, int border, RowConverter decoder
    ) noexcept:
        self.configure(picker, src.width, src, 2 if decoder is None else 7)
        self.decoder, self.border, self.cost = decoder, <Border>border, 4 * self.cost

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef int width = tile.src.width, y, k, x
        cdef Py_ssize_t size = sum_size(tile.dst.depth) * <Py_ssize_t>tile.dst.channels
        cdef uint8_t* sums = tile.scratch + 2 * size
        cdef uint8_t* filtered = tile.scratch + self.buffer_bytes
        cdef const uint8_t* rows[5]
        cdef const uint8_t* taps[5]
        cdef uint8_t* outside[5]  # These are the two pixels before the row and the three after it.
        cdef const uint8_t* inside[5]  # The border mode copies these pixels there.
        cdef uint8_t* out
        for k in range(5):
            x = k - 2 if k < 2 else width + k - 2
            outside[k], taps[k] = sums + x * size, sums + (k - 2) * size
            inside[k] = sums + border_index(x, width, self.border) * size
        for y in range(tile.top, tile.bottom):
            for k in range(5):
                x = border_index(2 * y + k - 2, tile.src.height, self.border)
                rows[k] = decoded_run(
                    self.decoder, tile, 0, x, width, filtered + (1 + k) * self.buffer_bytes
                )
            binomial_pass(tile, kWiden, rows, 5, sums, width)
            for k in range(5):
                copy_few(outside[k], inside[k], size)
            out = pixel_at(&tile.dst, 0, y)
            if self.picker is None:
                binomial_pass(tile, kHalve, taps, 5, out, tile.dst.width)
            else:
                binomial_pass(tile, kNarrow, taps, 5, filtered, 2 * tile.dst.width - 1)
                self.picker.pick(tile.instruction_set, filtered, out)


@cython.final
cdef class PyrUpEngine(PyramidEngine):
    """Has `picker` double each pixel, which applies the filter 1 1, and then filters by 1 3 3 1.

    Without a picker, a single pass does both. Short rows are joined into strips, so that one call
    of a pass filters many. Long ones go through a ring.

    As in OpenCV, the border before the first pixel is the second pixel, and the border after the
    last is the last itself. If the result is larger than twice the source, its extra column repeats
    the last one, and its extra row repeats the one before the last.
    """

    cdef int strip_rows  # It is 0 if rows are long.
    cdef Py_ssize_t padded_at, sums_at, results_at

    cdef void plan(self, RowPicker picker, const Image* src, RowConverter decoder) noexcept:
        self.configure(picker, 2 * src.width, src, 4 if decoder is None else 5)
        self.decoder = decoder
        cdef Depth depth = src.depth if decoder is None else decoder.depth
        cdef Py_ssize_t row_bytes = (2 * src.width + 4) * sum_size(depth) * <Py_ssize_t>src.channels
        if row_bytes <= SHORT_ROW_BYTES:
            self.strip_rows = <int>min(STRIP_BYTES // row_bytes, src.height)
            self.padded_at = reserve(self, (self.strip_rows + 2) * row_bytes + 64)
            self.sums_at = reserve(self, (self.strip_rows + 2) * row_bytes + 64)
            self.results_at = reserve(self, 2 * self.strip_rows * row_bytes)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Py_ssize_t size = tile.dst.pixel_bytes
        cdef int width = min(tile.dst.width, 2 * tile.src.width), y
        if self.strip_rows:
            self.fill_by_strips(tile, width)
        else:
            self.fill_by_ring(tile, width)
        for y in range(tile.top, tile.bottom if width < tile.dst.width else 0):
            memcpy(pixel_at(&tile.dst, width, y), pixel_at(&tile.dst, width - 1, y), size)

    cdef void fill_by_ring(self, Tile* tile, int width) noexcept nogil:
        cdef const PyramidKernels* kernels = pyramid_kernels(tile.instruction_set)
        cdef bint may_pair = kernels != NULL and tile.dst.depth == kFloat32
        cdef const uint8_t* rows[4]
        cdef int row_in_slot[3]  # A ring of three buffers keeps the last rows filtered.
        cdef int y = tile.top, filtered_y, k, row
        cdef uint8_t* out
        row_in_slot[0] = row_in_slot[1] = row_in_slot[2] = -1
        while y < tile.bottom:
            filtered_y = y if y < 2 * tile.src.height else y - 2
            for k in range(4):
                row = row_to_enlarge((filtered_y + k - 1) >> 1, tile.src.height)
                rows[k] = tile.scratch + (1 + row % 3) * self.buffer_bytes
                if row_in_slot[row % 3] != row:
                    row_in_slot[row % 3] = row
                    self.pad_row(tile, row, tile.scratch)
                    self.widen(tile, tile.scratch, <uint8_t*>rows[k], width)
            out = pixel_at(&tile.dst, 0, y)
            if may_pair and y % 2 == 0 and y + 1 < tile.bottom:
                kernels.two_float_rows(rows, out, out + tile.dst.stride, width * tile.dst.channels)
                y += 1
            else:
                binomial_pass(tile, kNarrow, rows, 4, out, width)
            y += 1

    cdef void fill_by_strips(self, Tile* tile, int width) noexcept nogil:
        cdef Py_ssize_t size = tile.dst.pixel_bytes, row_bytes = (2 * tile.src.width + 4) * size
        cdef int height = tile.src.height, top = 0, count = 0, y, row
        cdef const uint8_t* results = tile.scratch + self.results_at
        for y in range(tile.top, tile.bottom):
            row = min(y >> 1, height - 1)
            if row >= top + count:
                top, count = row, min(self.strip_rows, height - row)
                self.filter_strip(tile, top, count)
            copy_few(
                pixel_at(&tile.dst, 0, y), results + ((y & 1) * count + row - top) * row_bytes,
                width * size,
            )

    cdef void filter_strip(self, Tile* tile, int top, int count) noexcept nogil:
        """Makes the even rows of the result that `count` source rows give, and then the odd."""
        cdef int pitch = 2 * tile.src.width + 4, k, odd
        cdef Py_ssize_t row_bytes = pitch * tile.dst.pixel_bytes
        cdef Py_ssize_t sums_bytes = pitch * sum_size(tile.dst.depth) * tile.dst.channels
        cdef uint8_t* sums = tile.scratch + self.sums_at
        cdef const uint8_t* rows[4]
        for k in range(count + 2):
            self.pad_row(
                tile, row_to_enlarge(top + k - 1, tile.src.height),
                tile.scratch + self.padded_at + (k * row_bytes >> (self.picker is None)),
            )
        self.widen(tile, tile.scratch + self.padded_at, sums, (count + 2) * pitch - 4)
        for odd in range(2):
            for k in range(4):
                rows[k] = sums + (odd + k + 1) // 2 * sums_bytes
            binomial_pass(
                tile, kNarrow, rows, 4, tile.scratch + self.results_at + odd * count * row_bytes,
                count * pitch - 4,
            )

    cdef void pad_row(self, Tile* tile, int y, uint8_t* out) noexcept nogil:
        """Copies source row y with its border, and doubles its pixels if there is a picker."""
        cdef Py_ssize_t size = tile.dst.pixel_bytes, width = tile.src.width, k
        cdef const uint8_t* row = decoded_run(
            self.decoder, tile, 0, y, tile.src.width, tile.scratch + 4 * self.buffer_bytes
        )
        cdef Py_ssize_t end = 1 + (width if self.picker is None else 2 * width)
        if self.picker is None:
            copy_few(out + size, row, width * size)
        else:
            self.picker.pick(tile.instruction_set, row, out + size)
        copy_few(out, row + (width > 1) * size, size)
        for k in range(3):
            copy_few(out + (end + k) * size, row + (width - 1) * size, size)

    cdef inline void widen(
        self, Tile* tile, const uint8_t* padded, uint8_t* sums, int count
    ) noexcept nogil:
        """Filters padded pixels horizontally, into `count` pixels of sums."""
        cdef const uint8_t* taps[4]
        cdef Py_ssize_t k
        for k in range(4):
            taps[k] = padded + k * tile.dst.pixel_bytes
        binomial_pass(tile, kDouble if self.picker is None else kWiden, taps, 4, sums, count)


cdef inline int row_to_enlarge(int row, int height) noexcept nogil:
    """Applies the border of pyrUp to a row that is at most one outside the source."""
    return min(row if row >= 0 else 1, height - 1)
