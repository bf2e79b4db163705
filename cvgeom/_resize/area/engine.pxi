# The area engine does INTER_AREA and antialiased downscaling, where an output may have any number
# of taps. A vertical pass sums source rows, and a horizontal pass then filters those sums.
#
# It works on a strip of output rows and a panel of output columns at a time, so that the sums
# between the passes stay in the cache. They are int32 for uint8 and float32 for other types, or
# float64 where those would lose too much. The SIMD horizontal pass filters all the rows of a strip
# at once, and takes the panel in narrower chunks.

cimport cython
cimport numpy as cnp
from libc.stdint cimport INT32_MAX, int16_t, int32_t, uint8_t
from libc.string cimport memcpy, memset

from cvgeom._convert.compiled cimport MIN_SUMMED_PIXELS, RowConverter
from cvgeom._core.compiled cimport Tile, interrupted, reserve, reserve_rows, row_stride
from cvgeom._core.loops.image cimport (
    Image, depth_of, image_of, new_vector, pixel_at, prefetch_bytes, shares_cache_sets,
)
from cvgeom._resize.area.alpha_vertical cimport AlphaStrip, kMostAlphaOutputs, sum_premultiplied
from cvgeom._resize.area.horizontal cimport HorizontalSum, sum_strip_row
from cvgeom._resize.area.simd cimport AreaKernels, ColumnTaps, Strip, area_kernels, kMostStripRows
from cvgeom._resize.area.vertical cimport VerticalSum, add_weighted_rows
from cvgeom._simd.basics cimport Depth, kFloat64, kSimdDepths, kUint8
from cvgeom._simd.choice cimport active_instruction_set, count_scalar_work

cdef enum:
    # This many source rows are read together. Prefetchers cannot follow many more.
    TAPS_AT_ONCE = 24
    CACHE_WAYS = 8  # The L1 cache holds this many rows, if they lie a multiple of 4 KiB apart.
    MOST_DECODER_TAPS = 64  # A row converter that sums vertically reads all its rows together.
    PANEL_SAMPLES = 4096  # At this width, a panel's sums stay in the L2 cache.
    CHUNK_SAMPLES = 256  # At this width, a chunk's transposed sums stay in the L1 cache.
    # A row converter decodes a block of this size at a time, which stays in the L1 cache.
    DECODED_ROW_BYTES = 1024
    DECODED_ROWS = 22
    # With more samples in a panel, the horizontal pass takes one row at a time.
    WIDEST_STRIP = 1 << 18


cdef int round_for_stores(double pixels, int pixel_bytes) noexcept:
    """Rounds a width in pixels to suit vector stores, which need at least 16 bytes and do best with
    multiples of 64.
    """
    cdef int unit = 64
    while unit > 1 and (unit > 2 * pixels or unit // 2 * pixel_bytes % 64 == 0):
        unit //= 2
    return max(<int>(pixels / unit + 0.5) * unit, 1 + 15 // pixel_bytes)


cdef double mean_reads_per_row(Axis y) noexcept:
    """Returns how many output rows read a source row, on average."""
    cdef double total = 0
    cdef int i
    for i in range(y.count):
        total += y.counts[i]
    return total / (y.high - y.low)


@cython.final
cdef class AreaResize(ResizeEngine):
    # If it is not None, `depth` and `channels` describe what it decodes to.
    cdef RowConverter decoder
    cdef bint premultiplies  # The vertical pass of alpha_vertical.pxd replaces the decoder.
    cdef bint decoder_sums  # The decoder may do the vertical pass itself.
    cdef int decoded_width
    cdef Depth depth
    cdef bint doubles
    cdef int channels, pixel_bytes, sum_bytes, panel, chunk
    cdef int summed_width  # The vertical pass takes at least this many columns, if the tile does.
    cdef int strip_rows  # The scratch has space for the sums of this many rows.
    cdef Py_ssize_t sums_bytes, sums_stride, spare_at, spare_stride, columns_at
    cdef Py_ssize_t decoded_at, decoded_stride

    def __init__(
        self, Axis x not None, Axis y not None, cnp.dtype dtype not None, int channels,
        bint doubles, RowConverter decoder=None, bint premultiplies=False,
    ):
        cdef double x_scale = (x.high - x.low) / <double>x.count
        self.x, self.y = x, y
        self.depth, self.doubles, self.channels = depth_of(dtype), doubles, channels
        self.pixel_bytes = channels * <int>dtype.itemsize
        self.sum_bytes = 8 if doubles else 4
        self.cost = 0.08 * channels * (x_scale * y.taps + x.taps + 2) * (4 if doubles else 1)
        self.row_step = kMostStripRows

        cdef double samples_per_output = max(x_scale, 1.0) * channels
        self.decoder, self.premultiplies = decoder, premultiplies
        if decoder is not None and not doubles and y.taps <= MOST_DECODER_TAPS:
            self.decoder_sums = mean_reads_per_row(y) <= decoder.max_row_reads
        self.panel = round_for_stores(PANEL_SAMPLES / samples_per_output, self.pixel_bytes)
        self.panel = min(self.panel, x.count)
        # Neighbouring chunks both transpose the taps between them, so long filters need wider ones.
        self.chunk = round_for_stores(
            max(CHUNK_SAMPLES / samples_per_output, 4 * x.taps / (x_scale + 1)), self.pixel_bytes
        )
        # Where x grows, many panels share the sums of a few source columns. Each tile must make
        # those again, so tiles stay wide if that is most of the work.
        self.summed_width = min(PANEL_SAMPLES // channels, x.high - x.low) if x_scale < 0.5 else 0
        self.whole_rows = x_scale < 0.5 and y.taps > 16 * x.taps
        self.size_scratch()

    cdef void size_scratch(self) except *:
        """Lays out the scratch: a strip of sums, spare output rows for a strip that the tile cuts
        short, the transposed sums, and a block of decoded rows.
        """
        cdef Py_ssize_t widest = self.summed_width
        cdef int i
        for i in range(self.x.count - self.panel + 1):
            widest = max(widest, self.end_of_taps(i + self.panel - 1) - self.x.first[i])
        widest *= self.channels
        if widest > INT32_MAX:  # Only decoded rows can have so many samples.
            raise MemoryError
        cdef bint has_strips = (
            self.depth < <Depth>kSimdDepths and not self.doubles and widest <= WIDEST_STRIP
        )
        cdef Py_ssize_t size = <Py_ssize_t>self.panel * self.pixel_bytes
        self.strip_rows = kMostStripRows if has_strips else 1
        self.sums_bytes = (widest + 3) * self.sum_bytes
        self.sums_stride = row_stride(self.sums_bytes)
        reserve_rows(self, self.sums_bytes, self.sums_stride, self.strip_rows)
        if has_strips:
            self.spare_stride = row_stride(size)
            self.spare_at = reserve_rows(self, size, self.spare_stride, kMostStripRows)
            size = (widest + 4 + <Py_ssize_t>self.panel * self.channels) * 4 * kMostStripRows
            self.columns_at = reserve(self, size)
        if self.decoder is not None:
            self.decoded_width = max(DECODED_ROW_BYTES // self.pixel_bytes & ~7, 1)
            size = 2 * <Py_ssize_t>self.decoded_width * self.pixel_bytes
            self.decoded_stride = row_stride(size)
            self.decoded_at = reserve_rows(self, size, self.decoded_stride, DECODED_ROWS)

    def new_sums(self):
        """Returns the buffer for `add_piece`. The engine must have only one output."""
        cdef Py_ssize_t width = self.x.high - self.x.low
        return new_vector(width * self.channels * self.sum_bytes, cnp.NPY_UINT8)

    def add_piece(self, cnp.ndarray sums not None, cnp.ndarray src not None, int left, int top):
        """Adds the piece of the taps whose corner is (left, top) to the vertical sums.

        The pieces of a column must come from top to bottom.
        """
        cdef Image piece = image_of(src)
        cdef uint8_t* at = <uint8_t*>cnp.PyArray_DATA(sums)
        at += <Py_ssize_t>(left - self.x.low) * self.channels * self.sum_bytes
        cdef const AreaKernels* kernels = area_kernels(active_instruction_set())
        cdef int done = top - self.y.low, row = 0, taps
        with nogil:
            while row < piece.height:
                taps = min(piece.height - row, <int>TAPS_AT_ONCE)
                self.add_rows(
                    kernels, pixel_at(&piece, 0, row), piece.stride, 0, done + row, taps, at,
                    piece.width * self.channels,
                )
                row += taps

    def finish(self, cnp.ndarray sums not None, cnp.ndarray dst not None):
        """Runs the horizontal pass over the sums of all the pieces, and writes the output."""
        cdef ColumnTaps taps = self.taps_from(0)
        cdef Strip strip
        strip.sums, strip.channels = <uint8_t*>cnp.PyArray_DATA(sums), self.channels
        strip.left, strip.scales[0] = 0, self.y.scales[0]
        self.sum_horizontally(&strip, &taps, 1, cnp.PyArray_DATA(dst))

    cdef inline void sum_horizontally(
        self, const Strip* strip, const ColumnTaps* taps, int count, void* out
    ) noexcept nogil:
        cdef HorizontalSum work = HorizontalSum(self.doubles, strip, taps, count)
        count_scalar_work(<Py_ssize_t>count * self.channels)
        sum_strip_row(self.depth, &work, out)

    cdef inline ColumnTaps taps_from(self, int left) noexcept nogil:
        cdef ColumnTaps taps
        taps.max_taps = self.x.taps
        taps.first, taps.counts = self.x.first + left, self.x.counts + left
        taps.weights = <uint8_t*>self.x.weights + <Py_ssize_t>left * taps.max_taps * self.sum_bytes
        return taps

    cdef void resize(self, Tile* tile) noexcept nogil:
        cdef const AreaKernels* kernels = area_kernels(tile.instruction_set)
        cdef int width = min(self.panel, tile.right - tile.left), rows = 1, top = tile.top, left
        if kernels and self.strip_rows > 1 and width * self.pixel_bytes >= 16:
            rows = kernels.vector_bytes // 4
        cdef Strip strip
        strip.sums, strip.stride, strip.channels = tile.scratch, self.sums_stride, self.channels
        strip.scratch, strip.chunk = <float*>(tile.scratch + self.columns_at), self.chunk
        while top < tile.bottom:
            left, strip.left, strip.width = tile.left, 0, 0
            while left < tile.right:
                width = min(self.panel, tile.right - left)
                # A vector store needs 16 bytes, so a narrow last panel overlaps the one before.
                if rows > 1 and width * self.pixel_bytes < 16:
                    width = 1 + 15 // self.pixel_bytes
                    left = tile.right - width
                if not self.sum_strip(tile, &strip, left, width, top, rows):
                    return
                self.filter_panel(tile, &strip, left, width, top, rows)
                if self.whole_rows and interrupted(tile):
                    return
                left += width
            top += rows

    cdef inline int end_of_taps(self, int output) noexcept nogil:
        return self.x.first[output] + self.x.counts[output]

    cdef bint sum_strip(
        self, Tile* tile, Strip* strip, int left, int width, int top, int rows
    ) noexcept nogil:
        """Runs the vertical pass for a panel, unless the strip has its sums already.

        It returns False if the call is interrupted.
        """
        cdef int present = min(rows, tile.bottom - top), row
        cdef int begin = self.x.first[left], end = self.end_of_taps(left + width - 1)
        if strip.left <= begin and end <= strip.left + strip.width:
            return True
        end = max(end, min(begin + self.summed_width, self.end_of_taps(tile.right - 1)))
        strip.left, strip.width = begin, end - begin
        for row in range(present):
            strip.scales[row] = self.y.scales[top + row]
            if self.decoder is None and not self.sum_row(tile, strip, top + row, row):
                return False
        for row in range(present, rows):  # The horizontal kernel always reads a full strip.
            strip.scales[row] = 0
            memset(tile.scratch + row * strip.stride, 0, self.sums_bytes)
        if self.premultiplies:
            self.sum_premultiplied_rows(tile, strip, top, present)
        elif self.decoder_sums and tile.instruction_set and strip.width >= MIN_SUMMED_PIXELS:
            self.sum_by_decoder(tile, strip, top, present)
        elif self.decoder is not None:
            return self.sum_decoded_rows(tile, strip, top, present)
        return True

    cdef void filter_panel(
        self, Tile* tile, const Strip* strip, int left, int width, int top, int rows
    ) noexcept nogil:
        """Runs the horizontal pass, which fills `width` pixels in each row of a strip."""
        cdef const AreaKernels* kernels = area_kernels(tile.instruction_set)
        cdef uint8_t* spare = tile.scratch + self.spare_at
        cdef uint8_t* out = pixel_at(&tile.dst, left, top)
        cdef int present = min(rows, tile.bottom - top), row
        cdef ColumnTaps taps = self.taps_from(left)
        if rows == 1:
            self.sum_horizontally(strip, &taps, width, out)
        elif present == rows:
            kernels.sum_horizontally[<int>self.depth](strip, &taps, width, out, tile.dst.stride)
        else:
            # The kernel always writes a full strip, so a short one goes through spare rows.
            kernels.sum_horizontally[<int>self.depth](strip, &taps, width, spare, self.spare_stride)
            for row in range(present):
                memcpy(
                    out + row * tile.dst.stride, spare + row * self.spare_stride,
                    width * self.pixel_bytes,
                )

    cdef void sum_premultiplied_rows(
        self, Tile* tile, const Strip* strip, int top, int rows
    ) noexcept nogil:
        """Runs the vertical pass of a strip of uint8 with alpha, premultiplying as it sums."""
        cdef AlphaStrip part
        cdef int y = top
        part.src, part.stride = pixel_at(&tile.src, strip.left, 0), tile.src.stride
        part.width, part.max_taps, part.out_stride = strip.width, self.y.taps, strip.stride
        while y < top + rows:
            part.outputs = min(<int>kMostAlphaOutputs, top + rows - y)
            part.first, part.counts = self.y.first + y, self.y.counts + y
            part.weights = <const int16_t*>self.y.weights + <Py_ssize_t>y * self.y.taps
            part.scales, part.out = self.y.scales + y, tile.scratch + (y - top) * strip.stride
            sum_premultiplied(tile.instruction_set, &part)
            y += part.outputs

    cdef void sum_by_decoder(
        self, Tile* tile, const Strip* strip, int top, int rows
    ) noexcept nogil:
        """Lets the row converter run the vertical pass of a strip, decoding as it sums."""
        cdef int y
        for y in range(top, top + rows):
            self.decoder.sum_vertically(
                tile.instruction_set, pixel_at(&tile.src, strip.left, self.y.first[y]),
                tile.src.stride, <const float*>self.y.weights + <Py_ssize_t>y * self.y.taps,
                self.y.counts[y], <float*>(tile.scratch + (y - top) * strip.stride), strip.width,
            )

    cdef bint sum_decoded_rows(
        self, Tile* tile, const Strip* strip, int top, int rows
    ) noexcept nogil:
        """Runs the vertical pass of a strip on decoded blocks. Returns False if interrupted.

        The rightmost block takes the remainder too, so that no block is too narrow.
        """
        cdef int start = self.y.first[top], end = 0, stop, left, width, y
        for y in range(top, top + rows):
            start, end = min(start, self.y.first[y]), max(end, self.y.first[y] + self.y.counts[y])
        while start < end:
            stop, left = min(start + <int>DECODED_ROWS, end), 0
            while left < strip.width:
                width = strip.width - left
                width = width if width < 2 * self.decoded_width else self.decoded_width
                self.decode_block(tile, strip.left + left, width, start, stop)
                for y in range(top, top + rows):
                    self.add_block(
                        tile, y, width, start, stop,
                        tile.scratch + (y - top) * strip.stride
                        + <Py_ssize_t>left * self.channels * self.sum_bytes,
                    )
                left += width
            start = stop
            if start < end and interrupted(tile):
                return False
        return True

    cdef inline void decode_block(
        self, Tile* tile, int left, int width, int start, int stop
    ) noexcept nogil:
        cdef Py_ssize_t row_bytes = <Py_ssize_t>width * tile.src.pixel_bytes
        cdef const uint8_t* row
        cdef int y
        for y in range(start, stop):
            row = pixel_at(&tile.src, left, y)
            prefetch_bytes(row + row_bytes, row_bytes)  # The next block will read these.
            self.decoder.decode(
                tile.instruction_set, row,
                tile.scratch + self.decoded_at + (y - start) * self.decoded_stride, width,
            )

    cdef inline void add_block(
        self, Tile* tile, int y, int width, int start, int stop, uint8_t* sums
    ) noexcept nogil:
        """Adds the decoded rows that output row y reads to its sums."""
        cdef int first = self.y.first[y], low = max(first, start)
        cdef int high = min(first + self.y.counts[y], stop)
        if low < high:
            self.add_rows(
                area_kernels(tile.instruction_set),
                tile.scratch + self.decoded_at + (low - start) * self.decoded_stride,
                self.decoded_stride, y, low - first, high - low, sums, width * self.channels,
            )

    cdef inline bint sum_row(self, Tile* tile, const Strip* strip, int y, int row) noexcept nogil:
        """Sums the taps of output row y into a row of the strip. Returns False if interrupted."""
        cdef int done = 0, taps, most = TAPS_AT_ONCE
        if shares_cache_sets(tile.src.stride, 2048):
            most = CACHE_WAYS if shares_cache_sets(tile.src.stride, 4096) else 2 * CACHE_WAYS
        while done < self.y.counts[y]:
            if done and not done % 48 and interrupted(tile):
                return False
            taps = min(self.y.counts[y] - done, most)
            self.add_rows(
                area_kernels(tile.instruction_set),
                pixel_at(&tile.src, strip.left, self.y.first[y] + done), tile.src.stride, y, done,
                taps, tile.scratch + row * strip.stride, strip.width * self.channels,
            )
            done += taps
        return True

    cdef inline void add_rows(
        self, const AreaKernels* kernels, const uint8_t* rows, Py_ssize_t stride, int y, int done,
        int taps, uint8_t* sums, int count,
    ) noexcept nogil:
        """Adds `taps` more rows to the sums of output row y, which already have `done` taps."""
        cdef int weight_bytes = 2 if self.depth == kUint8 and not self.doubles else self.sum_bytes
        cdef const uint8_t* weights = (
            <uint8_t*>self.y.weights + (<Py_ssize_t>y * self.y.taps + done) * weight_bytes
        )
        cdef bint fills_vectors = kernels != NULL and count >= kernels.vector_bytes
        if fills_vectors and self.depth == kFloat64:
            kernels.sum_doubles_vertically(
                rows, stride, <const double*>weights, taps, done, <double*>sums, count
            )
            return
        if fills_vectors and self.depth < <Depth>kSimdDepths and not self.doubles:
            kernels.sum_vertically[<int>self.depth](
                rows, stride, weights, taps, self.rows_to_prefetch(y, done + taps), done, sums,
                count,
            )
            return
        if not done:
            memset(sums, 0, <size_t>count * self.sum_bytes)
        cdef VerticalSum work
        work = VerticalSum(self.doubles, stride, weights, taps, sums, count)
        count_scalar_work(count)
        add_weighted_rows(self.depth, &work, <void*>rows)

    cdef inline int rows_to_prefetch(self, int y, int taps) noexcept nogil:
        """Returns how many source rows the next output row reads beyond this one's.

        It returns 0 unless they are few, compared with the work on this row.
        """
        cdef const int32_t* first = self.y.first + y
        if taps < self.y.counts[y] or y + 1 == self.y.count or self.decoder is not None:
            return 0
        cdef int rows = first[1] + self.y.counts[y + 1] - first[0] - taps
        return rows if rows <= min(taps // 2 + 1, 4) else 0
