# twins: gather_rows.cpp
"""The resize engines that gather bytes: nearest, and the bit-exact linear modes of uint8."""

cimport cython
from libc.string cimport memcpy

from .._core.bands cimport Engine, Tile
from .._core.image cimport copy_pixels, new_vector, pixel_at, whole_lines

cnp.import_array()

cdef enum:
    BLOCK = 16  # bytes that one shuffle reaches
    LONGEST_SHUFFLED_ROW = 1 << 20  # in bytes: a plan takes several times as much as its row


cdef class RowGather:
    """The axis across, and the byte shuffles that stand for it."""

    def __init__(self, Axis x not None, int pixel_bytes):
        self.x, self.pixel_bytes, self.row_bytes = x, pixel_bytes, x.count * pixel_bytes

    cdef int fit_step(self, int widest, int32_t* firsts, int32_t* lasts) noexcept:
        """The most outputs that a block can have, if every block's taps must lie within it."""
        cdef int step, start
        for step in range(widest, 0, -1):
            start = 0
            while start < self.row_bytes:
                if lasts[min(start + step, self.row_bytes) - 1] - firsts[start] > BLOCK:
                    break
                start += step
            else:
                return step
        return 0

    cdef int plan_shuffles(self, int taps, int least_step) except -1:
        """A mask holds the `taps` source bytes of each of its outputs, side by side."""
        cdef int size = self.pixel_bytes, source_bytes = (self.x.high - self.x.low) * size
        if taps * size > BLOCK or source_bytes < BLOCK or self.row_bytes > LONGEST_SHUFFLED_ROW:
            return 0
        # For each output byte: where its first tap's pixel starts, where its last tap's ends, and
        # its channel.
        cdef cnp.ndarray bounds = new_vector(3 * self.row_bytes, cnp.NPY_INT32)
        cdef int32_t* firsts = <int32_t*>cnp.PyArray_DATA(bounds)
        cdef int32_t* lasts = firsts + self.row_bytes
        cdef int32_t* channels = lasts + self.row_bytes
        cdef int i, c, block, start, end
        for i in range(self.x.count):
            for c in range(size):
                firsts[i * size + c] = self.x.first[i] * size
                lasts[i * size + c] = (self.x.first[i] + self.x.counts[i]) * size
                channels[i * size + c] = c
        cdef int step = self.fit_step(BLOCK // taps, firsts, lasts)
        if step < least_step:
            return 0

        cdef int blocks = ((self.row_bytes - 1) // step // kBlockGroup + 1) * kBlockGroup
        self.shuffle_memory = new_vector(blocks * (3 * BLOCK + 4) + 64, cnp.NPY_UINT8)
        cdef uint8_t* masks = <uint8_t*>cnp.PyArray_DATA(self.shuffle_memory)
        masks += -<size_t>masks & 63
        cdef int32_t* offsets = <int32_t*>(masks + 3 * BLOCK * blocks)
        cdef uint8_t* mask
        for block in range((self.row_bytes - 1) // step + 1):
            start, end = block * step, min(block * step + step, self.row_bytes)
            c = min(firsts[start], source_bytes - BLOCK)
            offsets[block], mask = c, masks + block * BLOCK
            for i in range(start, end):
                mask[0] = <uint8_t>(firsts[i] + channels[i] - c)
                mask[taps - 1] = <uint8_t>(lasts[i] - size + channels[i] - c)
                mask += taps
        self.shuffles.blocks, self.shuffles.step = blocks, step
        self.shuffles.offsets, self.shuffles.masks = offsets, masks
        self.shuffles.coarse = masks + BLOCK * blocks
        self.shuffles.fine = masks + 2 * BLOCK * blocks
        return 0


cdef class RowPicker(RowGather):
    """Copies one source pixel to each output of a row."""

    def __init__(self, Axis x not None, int pixel_bytes):
        cdef int last = x.count - 1, i
        RowGather.__init__(self, x, pixel_bytes)
        self.is_copy = True
        self.offset_memory = new_vector(x.count, cnp.NPY_INT32)
        self.offsets = <int32_t*>cnp.PyArray_DATA(self.offset_memory)
        for i in range(x.count):
            self.offsets[i] = x.first[i] * pixel_bytes
            self.is_copy &= x.first[i] == i
        # Only the last pixel is copied exactly, so it must be the only one at the end of the row.
        self.may_overread = last > 0 and x.first[last - 1] < x.first[last]
        if not self.is_copy:
            self.plan_shuffles(1, 2 * pixel_bytes + 1)  # a shuffle costs about two pixels' copies

    cdef void pick(self, int instruction_set, const uint8_t* row, uint8_t* out) noexcept nogil:
        cdef const GatherRows* kernels = gather_rows(instruction_set)
        cdef int size = self.pixel_bytes, done = 0
        if self.is_copy:
            memcpy(out, row, self.row_bytes)
            return
        if kernels != NULL and self.shuffles.blocks:
            done = kernels.pick(&self.shuffles, row, out, self.row_bytes) // size
        copy_pixels(
            out + done * size, row, self.offsets + done, self.x.count - done, size,
            self.may_overread,
        )


@cython.final
cdef class Picker(Engine):
    """Nearest: picks the rows, and then the pixels of each."""

    cdef RowPicker across
    cdef Axis y

    def __init__(self, Axis x not None, Axis y not None, int pixel_bytes):
        self.across, self.y = RowPicker(x, pixel_bytes), y
        self.src_left, self.src_top = x.low, y.low
        self.cost, self.whole_rows = 0.25 * pixel_bytes, True

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef uint8_t* out
        cdef int y
        for y in range(tile.top, tile.bottom):
            out = pixel_at(&tile.dst, 0, y)
            if y > tile.top and self.y.first[y] == self.y.first[y - 1]:
                memcpy(out, out - tile.dst.stride, self.across.row_bytes)
            else:
                self.across.pick(tile.instruction_set, pixel_at(&tile.src, 0, self.y.first[y]), out)


@cython.final
cdef class Blender(Engine):
    """OpenCV's LINEAR and LINEAR_EXACT for uint8, to the bit: across into 16 bits, then down."""

    cdef RowGather across
    cdef Axis x, y
    cdef bint exact
    cdef Py_ssize_t cached_row_bytes

    def __init__(self, Axis x not None, Axis y not None, int channels, bint exact):
        self.x, self.y, self.src_left, self.src_top = x, y, x.low, y.low
        self.exact, self.cost, self.whole_rows = exact, 0.5 * channels, True
        self.across = RowGather(x, channels)
        cdef Py_ssize_t samples = self.across.row_bytes
        self.cached_row_bytes = whole_lines(2 * (samples + 8 * kBlockGroup + 8))
        self.scratch_bytes = 3 * self.cached_row_bytes
        self.across.plan_shuffles(2, 1)
        if self.across.shuffles.blocks:
            self.split_weights()

    cdef void split_weights(self) noexcept:
        cdef const int16_t* weights = <const int16_t*>self.x.weights
        cdef uint8_t* coarse = <uint8_t*>self.across.shuffles.coarse
        cdef uint8_t* fine = <uint8_t*>self.across.shuffles.fine
        cdef int fine_bits = 2 if self.exact else 5, step = self.across.shuffles.step
        cdef int channels = self.across.pixel_bytes, at = 0, x, tap, _channel
        for x in range(self.x.count):
            for _channel in range(channels):
                for tap in range(2):
                    coarse[at + tap] = <uint8_t>(weights[2 * x + tap] >> fine_bits)
                    fine[at + tap] = <uint8_t>(weights[2 * x + tap] & ((1 << fine_bits) - 1))
                at += 2
                if at & (BLOCK - 1) == 2 * step:
                    at += BLOCK - 2 * step

    cdef void work(self, Tile* tile) noexcept nogil:
        # Source rows go across two at a time, in the order that they are needed, into a ring of
        # three. The newest that was there stays, as the upper row of an output may be that one.
        cdef uint16_t* ring[3]
        cdef int held[3]
        cdef int y, upper, lower, i
        for i in range(3):
            ring[i], held[i] = <uint16_t*>(tile.scratch + i * self.cached_row_bytes), -1
        for y in range(tile.top, tile.bottom):
            upper = self.y.first[y]
            lower = upper + self.y.counts[y] - 1
            if lower > held[2]:
                ring[0], ring[2] = ring[2], ring[0]
                held[0] = held[2]
                held[1] = upper if upper > held[0] else lower
                held[2] = self.row_needed_after(held[1], y, tile.bottom)
                self.blend_across(tile, held + 1, ring + 1)
            self.blend_down(
                tile, ring[(upper > held[0]) + (upper > held[1])],
                ring[(lower > held[0]) + (lower > held[1])], y,
            )

    cdef int row_needed_after(self, int row, int y, int bottom) noexcept nogil:
        while y < bottom:
            if self.y.first[y] + self.y.counts[y] - 1 > row:
                return max(self.y.first[y], row + 1)
            y += 1
        return row

    cdef void blend_across(self, Tile* tile, const int* numbers, uint16_t** outs) noexcept nogil:
        cdef const GatherRows* kernels = gather_rows(tile.instruction_set)
        cdef const uint8_t* rows[2]
        cdef const int16_t* weights = <const int16_t*>self.x.weights
        cdef int channels = self.across.pixel_bytes, shift = 0 if self.exact else 4, i, x, c, right
        cdef const uint8_t* pixel
        for i in range(2):
            rows[i] = pixel_at(&tile.src, 0, numbers[i])
        if kernels and self.across.shuffles.blocks:
            kernels.blend_across[self.exact](&self.across.shuffles, rows, outs)
            return
        for i in range(2):
            for x in range(self.x.count):
                pixel = rows[i] + self.x.first[x] * channels
                right = (self.x.counts[x] - 1) * channels
                for c in range(channels):
                    outs[i][x * channels + c] = <uint16_t>(
                        (pixel[c] * weights[2 * x] + pixel[c + right] * weights[2 * x + 1]) >> shift
                    )

    cdef void blend_down(
        self, Tile* tile, const uint16_t* upper, const uint16_t* lower, int y
    ) noexcept nogil:
        cdef const GatherRows* kernels = gather_rows(tile.instruction_set)
        cdef const int16_t* weights = <const int16_t*>self.y.weights + 2 * y
        cdef uint8_t* out = pixel_at(&tile.dst, 0, y)
        cdef int count = self.across.row_bytes, a = weights[0], b = weights[1], i
        if kernels and count >= kernels.vector_bytes:
            kernels.blend_down[self.exact](upper, lower, weights, out, count)
        elif self.exact:
            for i in range(count):
                out[i] = <uint8_t>((upper[i] * a + lower[i] * b + 32768) >> 16)
        else:
            for i in range(count):
                out[i] = <uint8_t>(((upper[i] * a >> 16) + (lower[i] * b >> 16) + 2) >> 2)
