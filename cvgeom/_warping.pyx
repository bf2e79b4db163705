"""The warp engine: positions of a span, then its samples, then its edge pixels.

Most pixels are interpolated straight from the source. An edge pixel first has its taps copied, by
the rules of the border, into a small patch. The same sampler then reads that.
"""

cimport cython
cimport numpy as cnp
from libc.stdint cimport INT32_MAX, int32_t, uint8_t
from libc.string cimport memcpy, memset

from ._bands cimport Engine, Tile
from ._frames cimport fold_of, frame_axis, is_visible, locate, taps_before
from ._image cimport (
    Border, Image, border_index, clamp, fill_pixels, image_of, pixel_at, whole_lines,
)
from ._kernels cimport Interpolator
from ._positions cimport Positions, Run
from ._table cimport (
    Batch, Frame, Points, Span, kMostTaps, kOverread, kSpanPixels, kSpanRoom, kUnfolded,
)

cnp.import_array()


# What becomes of the pixels that dst already holds.
cpdef enum Backdrop:
    OVERWRITTEN
    BLENDED  # each is its own constant border
    CUT_OUT  # each stays unless its position is inside; then taps outside follow the border

cdef enum:
    PATCH_BYTES = 8192  # for a batch of edge pixels' taps
    SPAN_BYTES = 1 << 16  # limits the spans of very large pixels
    BLOCK_ROWS = 16


cdef struct Scratch:
    Span span
    Points columns
    int32_t patch_offsets[kSpanRoom]
    int32_t patch_x_fraction[kSpanRoom]
    int32_t patch_y_fraction[kSpanRoom]
    int32_t patch_pixels[kSpanRoom]


@cython.final
cdef class Warper(Engine):
    """One call's worth of warping."""

    cdef Interpolator interpolator
    cdef Positions positions
    cdef Border border
    cdef Backdrop backdrop
    cdef bytes colour
    cdef const uint8_t* colour_bytes
    cdef Frame frame
    cdef int width, height  # of the whole source
    cdef int taps, size, span_pixels, patch_count
    cdef int rows_in_reach  # of an int32 offset
    cdef bint keeps_dst
    cdef Py_ssize_t patch_bytes, kept_at, sampled_at, patches_at

    def __init__(
        self, Interpolator interpolator not None, Positions positions not None, int border,
        Backdrop backdrop, bytes colour not None, int width, int height,
    ):
        self.interpolator, self.positions = interpolator, positions
        self.border, self.backdrop, self.width, self.height = <Border>border, backdrop, width, height
        self.colour, self.colour_bytes = colour, colour
        self.taps, self.size = interpolator.sampler.taps, interpolator.pixel_bytes
        self.cost = positions.cost + 1 + 0.1 * self.taps * self.taps * (1 + self.size / 2.0)
        self.row_step = BLOCK_ROWS

        cdef Frame* frame = &self.frame
        frame.rounding, frame.pixel_bytes = interpolator.rounding, self.size
        frame.x = frame_axis(width, self.taps, self.border, backdrop == CUT_OUT)
        frame.y = frame_axis(height, self.taps, self.border, backdrop == CUT_OUT)
        frame.fold = kUnfolded if backdrop else fold_of(self.border, self.taps, width, height)

        self.span_pixels = <int>clamp(SPAN_BYTES // self.size, 1, kSpanPixels)
        self.patch_bytes = <Py_ssize_t>self.taps * self.taps * self.size
        self.patch_count = <int>clamp(PATCH_BYTES // self.patch_bytes, 1, self.span_pixels)
        self.kept_at = whole_lines(sizeof(Scratch))
        self.sampled_at = self.kept_at + whole_lines(<Py_ssize_t>self.span_pixels * self.size)
        self.patches_at = self.sampled_at + whole_lines(<Py_ssize_t>self.patch_count * self.size)
        self.scratch_bytes = self.patches_at + self.patch_count * self.patch_bytes + kOverread

    def run(
        self, cnp.ndarray src not None, cnp.ndarray dst not None, int left=0, int top=0,
        bint threaded=True,
    ):
        """`src` is the part of the source that starts at (left, top). Under WRAP it may run past
        the far edge and start over. A pixel that needs a tap beyond `src` is left as it is.
        """
        cdef Image source = image_of(src)
        cdef Py_ssize_t row_bytes = <Py_ssize_t>source.width * self.size
        self.src_left, self.src_top = left, top
        self.keeps_dst = self.backdrop or source.width < self.width or source.height < self.height
        self.rows_in_reach = <int>min(
            (INT32_MAX - row_bytes) // max(abs(source.stride), 1) + 1,
            source.height - self.taps + 1,
        )
        self.run_on(source, image_of(dst), threaded)

    cdef const uint8_t* aim(self, Frame* frame, const Image* src, int first_row) noexcept nogil:
        """Sets the frame to read in place from this row of `src` on, and returns its corner."""
        cdef int before = taps_before(self.taps)
        cdef Py_ssize_t rows_after = src.height - first_row - self.taps
        # Offsets up to this leave kOverread bytes between the last tap and the end of the array.
        cdef Py_ssize_t largest = (
            (rows_after if src.stride > 0 else -first_row) * src.stride
            + <Py_ssize_t>(src.width - self.taps) * self.size - kOverread
        )
        frame.stride = <int32_t>src.stride if self.rows_in_reach > 1 else 0
        frame.largest_offset = <int32_t>clamp(largest, -1, INT32_MAX)
        frame.x.inside_low = self.src_left + before
        frame.x.inside_high = frame.x.inside_low + (src.width - self.taps if largest >= 0 else -1)
        frame.y.inside_low = self.src_top + first_row + before
        frame.y.inside_high = frame.y.inside_low + self.rows_in_reach - 1
        return pixel_at(src, 0, first_row)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef Scratch* scratch = <Scratch*>tile.scratch
        cdef Span* span = &scratch.span
        cdef Frame frame = self.frame
        cdef const uint8_t* corner = self.aim(&frame, &tile.src, 0)
        cdef int spare_rows = tile.src.height - self.taps + 1 - self.rows_in_reach, y, middle
        cdef Run run
        run.left, run.frame = tile.left, &frame
        run.kernels, run.columns = tile.kernels, &scratch.columns
        while run.left < tile.right:
            run.count = min(self.span_pixels, tile.right - run.left)
            self.positions.start_columns(&run)
            for y in range(tile.top, tile.bottom):
                run.y = y
                self.positions.place(&run, &span.points)
                if spare_rows > 0:  # a source of over 2 GiB: aim at the rows around this span
                    middle = border_index(span.points.y[run.count // 2], self.height, self.border)
                    middle -= self.src_top + self.rows_in_reach // 2
                    corner = self.aim(&frame, &tile.src, <int>clamp(middle, 0, spare_rows))
                if tile.kernels:
                    tile.kernels.locate(&frame, run.count, span)
                else:
                    locate(&frame, run.count, span)
                self.fill_span(tile, corner, run.count, pixel_at(&tile.dst, run.left, y))
            run.left += run.count

    cdef void fill_span(
        self, Tile* tile, const uint8_t* corner, int count, uint8_t* out
    ) noexcept nogil:
        cdef Span* span = &(<Scratch*>tile.scratch).span
        cdef Py_ssize_t size = self.size, begin = span.begin, end = span.end
        cdef Batch batch
        batch.corner, batch.stride, batch.count = corner, tile.src.stride, span.end - span.begin
        batch.offsets = span.offsets + begin
        batch.x_fraction = span.points.x_fraction + begin
        batch.y_fraction = span.points.y_fraction + begin
        if self.keeps_dst and span.edge_count:
            memcpy(tile.scratch + self.kept_at, out, end * size)
        if not self.backdrop:
            fill_pixels(out, self.colour_bytes, size, begin)
            fill_pixels(out + end * size, self.colour_bytes, size, count - end)
        if span.edge_count < batch.count:
            self.interpolator.sample(tile.kernels, &batch, out + begin * size)
        if not span.edge_count:
            return
        # With a literal size, each copy of a pixel is an instruction or two.
        if size == 1:
            self.fill_edges(tile, out, 1)
        elif size == 2:
            self.fill_edges(tile, out, 2)
        elif size == 3:
            self.fill_edges(tile, out, 3)
        elif size == 4:
            self.fill_edges(tile, out, 4)
        elif size == 6:
            self.fill_edges(tile, out, 6)
        elif size == 8:
            self.fill_edges(tile, out, 8)
        elif size == 12:
            self.fill_edges(tile, out, 12)
        elif size == 16:
            self.fill_edges(tile, out, 16)
        else:
            self.fill_edges(tile, out, size)

    cdef inline void fill_edges(self, Tile* tile, uint8_t* out, Py_ssize_t size) noexcept nogil:
        cdef Scratch* scratch = <Scratch*>tile.scratch
        cdef const Points* points = &scratch.span.points
        cdef const uint8_t* kept = tile.scratch + self.kept_at
        cdef const uint8_t* colour
        cdef int edge_count = scratch.span.edge_count, waiting = 0, edge, i
        for edge in range(edge_count):
            i = scratch.span.edges[edge]
            colour = kept + i * size if self.backdrop else self.colour_bytes
            if not is_visible(&self.frame, points.x[i], points.y[i]):
                memcpy(out + i * size, colour, size)
            elif self.copy_taps(
                &tile.src, points.x[i], points.y[i], colour, size,
                tile.scratch + self.patches_at + waiting * self.patch_bytes,
            ):
                scratch.patch_offsets[waiting] = <int32_t>(waiting * self.patch_bytes)
                scratch.patch_x_fraction[waiting] = points.x_fraction[i]
                scratch.patch_y_fraction[waiting] = points.y_fraction[i]
                scratch.patch_pixels[waiting] = i
                waiting += 1
            else:
                memcpy(out + i * size, kept + i * size, size)
            if waiting == self.patch_count or (waiting and edge == edge_count - 1):
                self.sample_patches(tile, waiting)
                for i in range(waiting):
                    memcpy(
                        out + scratch.patch_pixels[i] * size,
                        tile.scratch + self.sampled_at + i * size, size,
                    )
                waiting = 0

    cdef inline bint copy_taps(
        self, const Image* src, int x, int y, const uint8_t* colour, Py_ssize_t size, uint8_t* patch
    ) noexcept nogil:
        """Fills a patch, or returns false if the window of the source lacks one of its taps."""
        cdef int columns[kMostTaps]
        cdef int rows[kMostTaps]
        cdef int taps = self.taps, row, tap
        cdef const uint8_t* line
        if not (
            self.find_taps(x, self.width, self.src_left, src.width, columns)
            and self.find_taps(y, self.height, self.src_top, src.height, rows)
        ):
            return False
        for row in range(taps):
            line = src.data + max(rows[row], 0) * src.stride
            for tap in range(taps):
                memcpy(
                    patch, colour if (rows[row] | columns[tap]) < 0 else line + columns[tap] * size,
                    size,
                )
                patch += size
        return True

    cdef inline bint find_taps(
        self, int whole, int size, int start, int length, int* indices
    ) noexcept nogil:
        cdef int taps = self.taps, tap, index
        cdef Border border = self.border
        for tap in range(taps):
            index = border_index(whole - taps_before(taps) + tap, size, border)
            if index >= 0:
                index += size - start if index < start else -start
                if index >= length:
                    return False
            indices[tap] = index
        return True

    cdef void sample_patches(self, Tile* tile, int count) noexcept nogil:
        cdef Scratch* scratch = <Scratch*>tile.scratch
        cdef Batch batch
        batch.corner, batch.stride = tile.scratch + self.patches_at, self.patch_bytes // self.taps
        batch.offsets, batch.count = &scratch.patch_offsets[0], count
        batch.x_fraction = &scratch.patch_x_fraction[0]
        batch.y_fraction = &scratch.patch_y_fraction[0]
        memset(scratch.patch_offsets + count, 0, (kSpanRoom - kSpanPixels) * sizeof(int32_t))
        self.interpolator.sample(tile.kernels, &batch, tile.scratch + self.sampled_at)
