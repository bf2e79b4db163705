# This is the base of the interpolating engines. It schedules their two passes.
#
# Source rows are filtered horizontally first, two at a time, into a ring that has one slot more
# than the filter has taps. Each output row is then a weighted sum of rows in the ring. So upscaling
# pays for the costly horizontal pass once per source row, and a steep downscale skips the rows that
# it does not need.
#
# Where taps cross the left or right edge, a short row is copied with its border. A long row is
# filtered in place, so those taps wrongly read the memory of the neighbouring rows. The few outputs
# that have such taps are then computed again, from a copy of the row's two ends.

from libc.stdint cimport INT32_MIN, int32_t, uint8_t
from libc.string cimport memset

from cvgeom._convert.compiled cimport RowConverter
from cvgeom._core.compiled cimport Tile, interrupted_after, reserve_rows, row_stride
from cvgeom._core.loops.image cimport (
    REPLICATE, Border, border_index, fill_pixels, pixel_at, prefetch_bytes,
    start_of,
)
from cvgeom._simd.basics cimport copy_few
from cvgeom._simd.separable.passes cimport VerticalPass

cdef enum:
    LONG_ROW = 1024  # in bytes
    COPIED_BYTES_PER_TAP = 64  # This many bytes can be copied in the time of one tap of one sample.
    OVERREAD = 32  # A horizontal pass may read this many bytes past a row's last tap.
    OVERRUN = 192  # Either pass may reach this many bytes past a row's sums.


cdef class SeparableResize(ResizeEngine):
    """Runs the ring. A subclass supplies `sum_outputs` and `vertical`, and may give `horizontal` a
    SIMD kernel.
    """

    cdef RowConverter decoder  # If it is not None, `pixel_bytes` is that of a decoded pixel.
    cdef Border border
    cdef bytes colour
    cdef const uint8_t* colour_bytes
    cdef int pixel_bytes, weight_bytes
    cdef Py_ssize_t ring_at, slot_bytes, padded_at, padded_bytes
    cdef int inner_begin, inner_end  # The taps of these outputs cross no edge.
    cdef bint redoes_edges  # Rows are filtered in place, and their edge outputs are then redone.

    cdef void configure(
        self, Axis x, Axis y, int channels, int pixel_bytes, int sum_bytes
    ) noexcept:
        """Sets the axes, and lays out the scratch: the ring, and then two buffers for padded rows.

        A weight has the same size as a sum.
        """
        cdef Py_ssize_t padded_width = x.before + x.high - x.low + x.after
        self.x, self.y = x, y
        self.pixel_bytes, self.border, self.whole_rows = pixel_bytes, REPLICATE, True
        self.weight_bytes = sum_bytes
        cdef Py_ssize_t sums_size = <Py_ssize_t>x.count * channels * sum_bytes + OVERRUN
        cdef Py_ssize_t padded_size = padded_width * pixel_bytes + OVERREAD
        self.slot_bytes, self.padded_bytes = row_stride(sums_size), row_stride(padded_size)
        self.ring_at = reserve_rows(self, sums_size, self.slot_bytes, y.taps + 1)
        self.padded_at = reserve_rows(self, padded_size, self.padded_bytes, 2)
        # Each tile must fill its own ring, so tiles should not be short.
        self.row_step = 2 * y.taps
        self.redoes_edges = False
        if (x.before or x.after) and self.padded_bytes > LONG_ROW:
            self.find_inner_outputs(channels)

    cdef void set_border(self, Border border, bytes colour) noexcept:
        self.border, self.colour, self.colour_bytes = border, colour, start_of(colour)

    cdef void find_inner_outputs(self, int channels) noexcept:
        """Finds the outputs that cross no edge, and decides whether redoing the others is cheaper
        than copying each row.
        """
        cdef const int32_t* first = self.x.first
        cdef int last = self.x.high - self.x.low - self.x.taps, begin = 0, end = self.x.count, i
        while begin < end and not 0 <= first[begin] <= last:
            begin += 1
        while begin < end and not 0 <= first[end - 1] <= last:
            end -= 1
        cdef double terms = <double>(self.x.count - end + begin) * channels * self.x.taps
        cdef bint redoes = terms * <int>COPIED_BYTES_PER_TAP < self.padded_bytes
        for i in range(begin, end):
            redoes &= <unsigned int>first[i] <= <unsigned int>last
        self.inner_begin, self.inner_end, self.redoes_edges = begin, end, redoes and begin < end

    cdef void horizontal(self, Tile* tile, const uint8_t** rows, uint8_t** sums) noexcept nogil:
        """Filters two rows horizontally. Every tap in them must be readable."""
        self.sum_outputs(rows[0], sums[0], 0, self.x.count)
        self.sum_outputs(rows[1], sums[1], 0, self.x.count)

    cdef void sum_outputs(
        self, const uint8_t* row, uint8_t* sums, int begin, int end
    ) noexcept nogil:
        """Runs the scalar loop of the horizontal pass, for the outputs [begin, end)."""

    cdef void vertical(self, Tile* tile, const VerticalPass* vertical) noexcept nogil:
        """Filters rows of the ring vertically, into one or more rows of the result."""

    cdef const uint8_t* readable_row(self, Tile* tile, int index, int which) noexcept nogil:
        """Returns a source row whose taps can all be read.

        That is the row in place if possible, and else a copy with its border, in buffer `which`.
        """
        cdef int before = self.x.before, after = self.x.after
        if not (before or after) and is_readable_in_place(self, tile, index):
            return pixel_at(&tile.src, 0, index)
        cdef int width = self.x.high - self.x.low, height = self.y.high - self.y.low
        cdef Py_ssize_t size = self.pixel_bytes
        cdef uint8_t* copy = buffer_of(self, tile, which)
        # No output needs a row beyond these, but one may be fetched ahead.
        index = max(-self.y.before, min(index, height + self.y.after - 1))
        index = border_index(index + self.y.low, self.y.size, self.border)
        if index < 0:
            fill_pixels(copy - before * size, self.colour_bytes, size, before + width + after)
            return copy
        cdef const uint8_t* row = pixel_at(&tile.src, 0, index - self.y.low)
        if self.decoder is None:
            copy_few(copy, row, width * size)
        else:
            self.decoder.decode(tile.instruction_set, row, copy, width)
            row = copy
        self.pad_copy(row, copy)
        return copy

    cdef void pad_copy(self, const uint8_t* row, uint8_t* copy) noexcept nogil:
        """Adds the border to a copy of a row, and zeros the bytes that may be read past it."""
        cdef Py_ssize_t end = self.x.high - self.x.low + self.x.after
        add_border(self, row, copy)
        memset(copy + end * self.pixel_bytes, 0, OVERREAD)

    cdef void move_two_rows(self, Tile* tile, int y, const uint8_t** rows) noexcept nogil:
        """Advances `rows` from the two source rows of output row y - 1 to those of y.

        A row that both use is not copied or decoded again.
        """
        cdef int first = self.y.first[y], step = first - self.y.first[y - 1] if y > tile.top else -1
        if step:
            rows[0] = rows[1] if step == 1 else self.readable_row(tile, first, first & 1)
            rows[1] = self.readable_row(tile, first + 1, ~first & 1)

    cdef void resize(self, Tile* tile) noexcept nogil:
        # Source row r, which may lie outside the image, belongs in slot r modulo (taps + 1).
        cdef int row_in_slot[MOST_TAPS + 1]
        cdef int missing[MOST_TAPS + 1]
        cdef int missing_slots[MOST_TAPS + 1]
        cdef const uint8_t* sums[MOST_TAPS]
        cdef uint8_t* ring = tile.scratch + self.ring_at
        cdef int taps = self.y.taps, y = tile.top, first, tap, slot, count
        cdef VerticalPass vertical = VerticalPass(
            &sums[0], NULL, self.y.capacity, taps, 0, tile.dst.width * tile.dst.channels,
            NULL, tile.dst.stride,
        )
        cdef Py_ssize_t row_bytes = <Py_ssize_t>vertical.count * self.weight_bytes
        for slot in range(taps + 1):
            row_in_slot[slot] = INT32_MIN
            # Vectors also compute on what lies past a row, where a leftover denormal would be slow.
            clear_overrun(ring + slot * self.slot_bytes + row_bytes)
        while y < tile.bottom:
            first, count = self.y.first[y], 0
            if taps == 2:  # The compiler needs no division for a literal modulus.
                slot = <unsigned int>(first + 3) % 3U
            else:
                slot = <unsigned int>(first + taps + 1) % <unsigned int>(taps + 1)
            for tap in range(taps):
                sums[tap] = ring + slot * self.slot_bytes
                if row_in_slot[slot] != first + tap:
                    row_in_slot[slot] = missing[count] = first + tap
                    missing_slots[count] = slot
                    count += 1
                slot = slot + 1 if slot < taps else 0
            # Rows go in pairs, so the spare slot takes the row that most likely comes next.
            if count & 1:
                row_in_slot[slot] = missing[count] = (
                    first - 1 if missing[0] == first else first + taps
                )
                missing_slots[count] = slot
            for tap in range(0, count, 2):
                sum_rows(self, tile, missing + tap, missing_slots + tap)
                if interrupted_after(tile, 0.1 * row_bytes * taps):
                    return
            vertical.weights = <const uint8_t*>self.y.weights + <Py_ssize_t>y * self.weight_bytes
            vertical.out, vertical.rows = pixel_at(&tile.dst, 0, y), 0
            while y < tile.bottom and self.y.first[y] == first:
                y, vertical.rows = y + 1, vertical.rows + 1
            if y < tile.bottom and self.padded_bytes > LONG_ROW:
                # The hardware prefetcher takes a few cache lines to notice each new row.
                for tap in range(max(self.y.first[y], first + taps), self.y.first[y] + taps):
                    prefetch_bytes(pixel_at(&tile.src, 0, tap), 256)
            self.vertical(tile, &vertical)


cdef inline void clear_overrun(uint8_t* at) noexcept nogil:
    """Zeros OVERRUN bytes, a cache line at a time.

    One memset of the full size would compile to an instruction that is slow to start.
    """
    cdef int line
    for line in range(<int>OVERRUN // 64):
        memset(at + 64 * line, 0, 64)


cdef inline void sum_rows(
    SeparableResize engine, Tile* tile, const int* indices, const int* slots
) noexcept nogil:
    """Filters two source rows horizontally, into these two slots of the ring."""
    cdef const uint8_t* rows[2]
    cdef uint8_t* sums[2]
    cdef bint redoes[2]
    cdef bint crosses_edge = engine.x.before or engine.x.after
    cdef int i
    for i in range(2):
        sums[i] = tile.scratch + engine.ring_at + slots[i] * engine.slot_bytes
        if (
            (engine.redoes_edges or not crosses_edge)
            and is_readable_in_place(engine, tile, indices[i])
        ):
            rows[i], redoes[i] = pixel_at(&tile.src, 0, indices[i]), crosses_edge
        else:
            rows[i], redoes[i] = engine.readable_row(tile, indices[i], i), False
    engine.horizontal(tile, rows, sums)
    for i in range(2):
        if redoes[i]:
            redo_edges(engine, rows[i], buffer_of(engine, tile, i), sums[i])


cdef inline bint is_readable_in_place(
    SeparableResize engine, const Tile* tile, int index
) noexcept nogil:
    """Returns whether all that the horizontal pass reads around a row is the source's memory."""
    cdef Py_ssize_t above = index, below = engine.y.high - engine.y.low - 1 - index
    cdef Py_ssize_t stride = tile.src.stride, size = engine.pixel_bytes
    if stride < 0:
        above, below, stride = below, above, -stride
    return (
        engine.decoder is None
        and min(above, below) >= 0
        and above * stride >= engine.x.before * size
        and below * stride >= engine.x.after * size + OVERREAD
    )


cdef inline uint8_t* buffer_of(SeparableResize engine, const Tile* tile, int which) noexcept nogil:
    """Returns the address of the first pixel in buffer 0 or 1, after the left border."""
    cdef uint8_t* buffers = tile.scratch + engine.padded_at
    return buffers + which * engine.padded_bytes + <Py_ssize_t>engine.x.before * engine.pixel_bytes


cdef inline void redo_edges(
    SeparableResize engine, const uint8_t* row, uint8_t* copy, uint8_t* sums
) noexcept nogil:
    """Computes the edge outputs again, from a copy of the row's two ends with their border."""
    cdef Py_ssize_t size = engine.pixel_bytes, end_bytes = engine.x.taps * size
    cdef Py_ssize_t tail = (engine.x.high - engine.x.low) * size - end_bytes
    copy_few(copy, row, end_bytes)
    copy_few(copy + tail, row + tail, end_bytes)
    add_border(engine, row, copy)
    engine.sum_outputs(copy, sums, 0, engine.inner_begin)
    engine.sum_outputs(copy, sums, engine.inner_end, engine.x.count)


cdef inline void add_border(
    SeparableResize engine, const uint8_t* row, uint8_t* copy
) noexcept nogil:
    cdef int before = engine.x.before, width = engine.x.high - engine.x.low, index, i
    cdef Py_ssize_t size = engine.pixel_bytes
    if before + engine.x.after > MOST_TAPS and engine.border == REPLICATE:
        fill_pixels(copy - before * size, row, size, before)
        fill_pixels(copy + width * size, row + (width - 1) * size, size, engine.x.after)
        return
    for i in range(before + engine.x.after):
        index = i - before + (width if i >= before else 0)
        copy_few(copy + index * size, border_pixel(engine, row, index), size)


cdef inline const uint8_t* border_pixel(
    SeparableResize engine, const uint8_t* row, int index
) noexcept nogil:
    """Returns the pixel that the border mode puts at an index outside the row."""
    cdef Py_ssize_t pixel = border_index(index + engine.x.low, engine.x.size, engine.border)
    return engine.colour_bytes if pixel < 0 else row + (pixel - engine.x.low) * engine.pixel_bytes
