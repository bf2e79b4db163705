# This is the general warp engine. For each span it locates the positions, samples them, and then
# mends the edge pixels.
#
# Most pixels are interpolated straight from the source. An edge pixel first has its taps copied, by
# the rules of the border, into a small patch. The same sampler then reads the patch, so no sampler
# knows about borders.
#
# In a batch, one located span may be sampled in several layers.

cimport cython
from libc.stdint cimport INT32_MAX, int32_t, uint8_t
from libc.string cimport memcpy, memset

from cvgeom._core.compiled cimport Engine, Layers, Tile, interrupted, interrupted_after, reserve
from cvgeom._core.loops.image cimport (
    REPLICATE, Borders, Image, border_index, clamp, fill_pixels, is_gapless, pixel_at,
    pixel_in_whole, start_of,
)
from cvgeom._simd.basics cimport copy_few
from cvgeom._simd.choice cimport count_scalar_work
from cvgeom._simd.sampling.samplers cimport SamplerInput, SamplerKernel, kLargeOverread
from cvgeom._warps.positions.frames cimport (
    frame_of, is_all_inside, is_visible, narrow_inside, taps_before,
)
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport (
    Frame, FrameAxis, Points, Span, kClamped, kNowhere, kSpanCapacity, kSpanPixels,
)
from cvgeom._warps.sampling.edge_taps cimport PatchList, PatchSource, fill_patches, has_taps

cdef enum:
    PATCH_BYTES = 8192  # This is the scratch for the patches that wait to be sampled.
    SPAN_BYTES = 1 << 16  # This shortens the spans of very large pixels.
    BLOCK_ROWS = 256  # Tiles are tall, because prefetching starts over with each.
    WIDE_SPANS = 8  # A block is this many spans wide if rows are nearly horizontal.
    SHORTEST_ROW = 8  # Rows of up to this many pixels are joined, however little they show.
    # A source this small needs no prefetching. A larger one may fit the cache too, but is seldom
    # in it, and prefetching costs next to nothing if it is.
    CACHED_BYTES = 1 << 14


cdef struct WarpScratch:
    Span span
    SamplerKernel kernel
    Image source  # Samplers read this: the tile's window of the source, or a copy of part of it.
    bint is_copy
    # These depend on `source`.
    Py_ssize_t ahead, out_ahead  # Samplers prefetch this many bytes ahead.
    int addressable_rows  # An int32 offset reaches this many rows.
    bint is_whole, keeps_dst
    int layers  # Each span is sampled in this many.
    # Edge pixels wait, over any number of spans, until there are enough for a call of the sampler.
    int waiting, patches
    int32_t patch_offsets[kSpanCapacity]
    int32_t patch_x_fraction[kSpanCapacity]
    int32_t patch_y_fraction[kSpanCapacity]
    uint8_t* patch_pixels[kSpanPixels]
    # These are for each patch, since pixels may share one.
    int32_t patch_x[kSpanPixels]
    int32_t patch_y[kSpanPixels]
    const uint8_t* patch_colours[kSpanPixels]
    const uint8_t* patch_layers[kSpanPixels]
    Points columns[WIDE_SPANS]


cdef Engine new_warper(
    Positions positions, Sampling sampling, Interpolator interpolator, bytes colour, Canvas canvas,
    int width, int height,
):
    cdef Warper warper = Warper.__new__(Warper)
    warper.canvas = canvas
    warper.configure(positions, sampling, interpolator, colour, width, height)
    return warper


@cython.final
@cython.no_gc
cdef class Warper(Engine):
    """The general warp engine, which accepts any window of the source.

    It leaves a pixel as it is if the window lacks one of its taps. Under WRAP the window may run
    past the far edge and start over.
    """

    cdef Interpolator interpolator
    cdef Positions positions
    cdef Sampling sampling
    cdef Layers layers
    cdef Borders borders
    cdef Backdrop backdrop
    cdef Canvas canvas  # Without nodata under BORDER_TRANSPARENT, it is None.
    cdef bytes colour
    cdef const uint8_t* colour_bytes
    cdef Frame frame
    cdef Windows windows
    cdef int width, height  # of the whole source
    cdef int taps, size, span_pixels, patch_count  # `size` is a pixel's, in bytes.
    # Each _at is an offset in scratch.
    cdef Py_ssize_t patch_bytes, kept_at, sampled_at, patches_at

    cdef void configure(
        self, Positions positions, Sampling sampling, Interpolator interpolator,
        bytes colour, int width, int height,
    ) noexcept:
        self.interpolator, self.positions = interpolator, positions
        self.sampling, self.borders, self.backdrop = sampling, sampling.borders, sampling.backdrop
        self.layers.count = 1
        self.width, self.height = width, height
        self.colour, self.colour_bytes = colour, start_of(colour)
        self.taps, self.size = interpolator.sampler.taps, interpolator.sampler.pixel_bytes
        self.cost = positions.cost + 0.5 + 0.07 * self.taps * self.taps * (1 + self.size / 2.0)
        self.row_step = 16 if positions.follows_rows else BLOCK_ROWS

        self.frame = frame_of(
            sampling.rounding, self.taps, self.borders, width, height, self.backdrop == CUT_OUT,
            self.backdrop == OVERWRITTEN,
        )
        self.frame.pixel_bytes = self.size

        self.span_pixels = <int>clamp(SPAN_BYTES // self.size, 1, kSpanPixels)
        self.patch_bytes = <Py_ssize_t>self.taps * self.taps * self.size
        self.patch_count = <int>clamp(PATCH_BYTES // self.patch_bytes, 1, self.span_pixels)
        cdef Py_ssize_t sampled = self.patch_count if self.canvas is None else self.span_pixels
        reserve(self, sizeof(WarpScratch))
        self.kept_at = reserve(self, <Py_ssize_t>self.span_pixels * self.size)
        self.sampled_at = reserve(self, sampled * self.size)
        self.patches_at = reserve(self, self.patch_count * self.patch_bytes + kLargeOverread)
        self.windows = plan_windows(self, sampling, self.frame.fold, self.size, width, height)

    cdef Engine over_layers(self, Layers layers):
        cdef Warper made = <Warper>new_warper(
            self.positions, self.sampling, self.interpolator, self.colour, self.canvas, self.width,
            self.height,
        )
        made.layers, made.cost = layers, self.cost * layers.count
        return made

    cdef inline void choose_source(self, Tile* tile, bint prefers_copy) noexcept nogil:
        """Decides whether the tile is sampled from the source or from a copy, and makes that."""
        cdef WarpScratch* scratch = <WarpScratch*>tile.scratch
        cdef Image* src = &scratch.source
        scratch.is_copy = choose_window(&self.windows, self.positions, tile, prefers_copy, src)
        if scratch.is_copy:
            copy_window(&tile.src, self.borders, self.colour_bytes, src)
        else:
            src[0] = tile.src
        cdef Py_ssize_t row_bytes = <Py_ssize_t>src.width * self.size
        cdef Py_ssize_t most_rows = (INT32_MAX - row_bytes) // max(src.stride, -src.stride, 1) + 1
        cdef bint is_horizontal = self.positions.follows_rows
        scratch.addressable_rows = <int>min(most_rows, src.height - self.taps + 1)
        scratch.ahead = scratch.out_ahead = 0
        if row_bytes * src.height > CACHED_BYTES and not scratch.is_copy:
            # A slanted row enters a cache line of small pixels long before the pixel that is chosen
            # for prefetching does, so it looks further ahead.
            scratch.ahead = self.positions.step(
                src[0], 2 if is_horizontal else max(8, 32 // self.size)
            )
            scratch.ahead += self.taps // 2 * src.stride
            scratch.out_ahead = 0 if is_horizontal else 2 * tile.dst.stride

    cdef const uint8_t* aim_frame(
        self, Frame* frame, const Tile* tile, int first_row
    ) noexcept nogil:
        """Sets the frame to read in place from this source row on, and returns its corner."""
        cdef const Image* src = &(<WarpScratch*>tile.scratch).source
        cdef bint is_copy = (<WarpScratch*>tile.scratch).is_copy
        cdef int overread = 0 if is_copy else self.interpolator.overread
        cdef int addressable_rows = (<WarpScratch*>tile.scratch).addressable_rows
        cdef int before = taps_before(self.taps)
        cdef Py_ssize_t rows_after = src.height - first_row - self.taps
        # From any offset up to this one, a wide load at the last tap stays within the array.
        cdef Py_ssize_t largest = (
            (rows_after if src.stride > 0 else -first_row) * src.stride
            + <Py_ssize_t>(src.width - self.taps) * self.size - overread
        )
        frame.stride = <int32_t>src.stride if addressable_rows > 1 else 0
        frame.largest_offset = <int32_t>clamp(largest, -1, INT32_MAX)
        frame.has_long_rows = max(frame.stride, -frame.stride) >= kLargeOverread
        frame.x.inside_low = src.left + before
        # An empty range ends just before it starts, or kNowhere would wrap around into it.
        frame.x.inside_high = frame.x.inside_low - 1
        if largest >= 0 and src.width >= self.taps:
            frame.x.inside_high = frame.x.inside_low + src.width - self.taps
        frame.y.inside_low = src.top + first_row + before
        frame.y.inside_high = frame.y.inside_low + addressable_rows - 1
        frame.clamps_inside = (
            frame.fold == kClamped and not overread
            and is_all_inside(&frame.x) and is_all_inside(&frame.y)
        )
        cdef int x = 0, y = 0
        if is_copy:
            x, y = narrow_inside(frame.fold, &frame.x), narrow_inside(frame.fold, &frame.y)
        return pixel_at(src, x, first_row + y)

    cdef inline int rows_in_a_span(self, const Tile* tile) noexcept nogil:
        """Returns how many of the tile's rows are taken as one span, because they are short.

        The pixels that show no source then lie all through the span, and are slow edge pixels.
        """
        cdef const WarpScratch* scratch = <WarpScratch*>tile.scratch
        cdef int width = tile.dst.width
        cdef double longest = self.positions.longest_short_row, shown
        if tile.right - tile.left < width or not is_gapless(&tile.dst):
            return 1
        if scratch.addressable_rows <= scratch.source.height - self.taps:
            return 1
        if self.positions.has_joined_rows(width):
            longest = 24 if self.windows.hides_outside else kSpanPixels
        elif self.windows.hides_outside and SHORTEST_ROW < width <= longest:
            shown = self.share_shown(tile, tile.dst.top + tile.top, tile.bottom - tile.top)
            longest *= 1.8 * shown * shown
        return max(self.span_pixels // width, 1) if width <= longest else 1

    cdef double share_shown(self, const Tile* tile, int top, int rows) noexcept nogil:
        """Returns how much of the box around these rows' positions may show the source."""
        cdef Image block = tile.dst
        cdef const FrameAxis* axis
        cdef double low[2]
        cdef double high[2]
        cdef double share = 1, shown
        cdef int k
        block.top, block.height = top, rows
        for k in range(2 * self.positions.find_bounds(&block, False, low, high)):
            axis = &self.frame.y if k else &self.frame.x
            shown = min(high[k] + 2, axis.visible_high + 1.0)
            shown -= max(low[k] - 2, <double>axis.visible_low)
            share *= max(shown, 0.0) / (high[k] - low[k] + 4)
        return share

    cdef void fill_short_rows(
        self, Tile* tile, Run* run, Frame* frame, const uint8_t* corner, int most_rows
    ) noexcept nogil:
        cdef WarpScratch* scratch = <WarpScratch*>tile.scratch
        cdef int width = tile.dst.width, bottom = tile.dst.top + tile.bottom, rows
        cdef bint is_joined = self.positions.has_joined_rows(width)
        run.left, run.y, run.count = tile.dst.left, tile.dst.top + tile.top, width
        run.columns = &scratch.columns[0]
        self.positions.start_columns(run)
        while run.y < bottom and not interrupted_after(tile, self.cost * run.count):
            rows = min(most_rows, bottom - run.y)
            if rows < tile.dst.height and not self.share_shown(tile, run.y, rows):
                run.count = rows * width
                scratch.span.begin = scratch.span.end = scratch.span.edge_count = 0
            elif is_joined:
                run.count = rows * width
                self.locate_span(tile, run, frame, corner)
            else:
                run.count = width
                self.positions.locate_rows(run, rows, &scratch.span)
                run.count *= rows
            self.fill_span(tile, corner, run)
            run.y += rows

    cdef void work(self, Tile* tile) noexcept nogil:
        """Layers share their spans, unless each is better sampled from a copy of its own."""
        cdef Image window
        if self.layers.count == 1 or (
            has_whole_source(&self.windows, tile)
            and not evicts_itself(&self.windows, self.positions, tile)
            and not choose_window(&self.windows, self.positions, tile, False, &window)
        ):
            self.fill_layers(tile, self.layers.count)
            return
        cdef Tile layer = tile[0]
        for _ in range(self.layers.count):
            self.fill_layers(&layer, 1)
            layer.src.data += self.layers.src_step
            layer.dst.data += self.layers.dst_step

    cdef void fill_layers(self, Tile* tile, int layers) noexcept nogil:
        cdef WarpScratch* scratch = <WarpScratch*>tile.scratch
        cdef bint is_whole = has_whole_source(&self.windows, tile)
        scratch.layers = layers
        scratch.kernel = self.interpolator.kernel_for(tile.instruction_set)
        scratch.keeps_dst = self.backdrop != OVERWRITTEN or self.canvas is not None or not is_whole
        scratch.is_whole, scratch.waiting, scratch.patches = is_whole, 0, 0
        if evicts_itself(&self.windows, self.positions, tile):
            self.fill_from_copies(tile)
        else:
            self.fill_block(tile, False)
        if scratch.waiting:
            self.sample_patches(tile)

    cdef void fill_from_copies(self, Tile* tile) noexcept nogil:
        """Fills the tile in blocks, which shrink until the window that each reads can be copied."""
        cdef Tile block = tile[0]
        cdef Image window
        cdef int width = 256, height = 128
        while block.top < tile.bottom and not interrupted(tile):
            block.left, block.bottom = tile.left, min(block.top + height, tile.bottom)
            while block.left < tile.right:
                block.right = min(block.left + width, tile.right)
                if width > 64 and not find_window(
                    &self.windows, self.positions, &block, True, &window
                ):
                    width //= 2
                    continue
                self.fill_block(&block, True)
                block.left = block.right
                width = min(2 * width, 256)
            block.top = block.bottom

    cdef void fill_block(self, Tile* tile, bint prefers_copy) noexcept nogil:
        # Nearly horizontal rows are read in long runs, which the hardware prefetches best. Slanted
        # rows are done in blocks one span wide, so that each finds most of its source in the cache,
        # where the row above left it.
        cdef WarpScratch* scratch = <WarpScratch*>tile.scratch
        cdef int block_width = self.span_pixels * (WIDE_SPANS if self.positions.follows_rows else 1)
        cdef int left = tile.dst.left + tile.left, end = tile.dst.left + tile.right
        cdef int top = tile.dst.top + tile.top, bottom = tile.dst.top + tile.bottom
        cdef int right, y, number
        cdef Frame frame = self.frame
        self.choose_source(tile, prefers_copy)
        cdef const uint8_t* corner = self.aim_frame(&frame, tile, 0)
        cdef Run run
        run.frame, run.instruction_set = &frame, tile.instruction_set
        cdef int rows = self.rows_in_a_span(tile)
        if rows > 1:
            self.fill_short_rows(tile, &run, &frame, corner, rows)
            left = end
        while left < end:
            right = min(left + block_width, end)
            for y in range(top, bottom):
                run.left, run.y, number = left, y, 0
                while run.left < right:
                    run.count = min(self.span_pixels, right - run.left)
                    run.columns = &scratch.columns[number]
                    if y == top:
                        self.positions.start_columns(&run)
                    corner = self.locate_span(tile, &run, &frame, corner)
                    self.fill_span(tile, corner, &run)
                    if interrupted_after(tile, self.cost * run.count):
                        return
                    run.left += run.count
                    number += 1
            left = right

    cdef inline const uint8_t* locate_span(
        self, Tile* tile, const Run* run, Frame* frame, const uint8_t* corner
    ) noexcept nogil:
        """Locates the run, and returns the frame's corner.

        The corner moves only in a source of over 2 GiB, which int32 offsets cannot cover.
        """
        cdef Span* span = &(<WarpScratch*>tile.scratch).span
        cdef int addressable_rows = (<WarpScratch*>tile.scratch).addressable_rows
        cdef int height = (<WarpScratch*>tile.scratch).source.height
        cdef int spare_rows = height - self.taps + 1 - addressable_rows, row
        span.begin, span.end = 0, run.count
        if tile.instruction_set and not spare_rows and self.positions.locate_at_once(run, span):
            return corner
        count_scalar_work(run.count)  # Placing may have a kernel, but is still the slow way.
        self.positions.place(run, &span.points)
        if spare_rows:
            row = border_index(span.points.y[run.count // 2], self.height, self.borders.y)
            row -= tile.src.top + addressable_rows // 2
            corner = self.aim_frame(frame, tile, <int>clamp(row, 0, spare_rows))
        locate_placed(tile.instruction_set, frame, run.count, span, False)
        return corner

    cdef void fill_span(self, Tile* tile, const uint8_t* corner, const Run* run) noexcept nogil:
        cdef uint8_t* out = pixel_in_whole(&tile.dst, run.left, run.y)
        cdef Py_ssize_t layer, shift
        for layer in range((<WarpScratch*>tile.scratch).layers):
            shift = layer * self.layers.src_step
            self.fill_layer(
                tile, tile.src.data + shift, corner + shift, run, out + layer * self.layers.dst_step
            )

    cdef inline void fill_layer(
        self, Tile* tile, const uint8_t* layer, const uint8_t* corner, const Run* run, uint8_t* out
    ) noexcept nogil:
        """Writes the pixels of a located span: the border at its ends, and the samples between."""
        cdef WarpScratch* scratch = <WarpScratch*>tile.scratch
        cdef Span* span = &scratch.span
        cdef Py_ssize_t size = self.size, begin = span.begin, end = span.end
        cdef SamplerInput input
        input.corner, input.stride = corner, scratch.source.stride
        input.count = span.end - span.begin
        input.offsets = span.offsets + begin
        input.x_fraction = span.points.x_fraction + begin
        input.y_fraction = span.points.y_fraction + begin
        input.is_horizontal, input.row = self.positions.follows_rows, run.y
        input.ahead, input.out_ahead = scratch.ahead, scratch.out_ahead
        # The sampler overwrites edge pixels too, so their old values are saved first.
        if scratch.keeps_dst and span.edge_count:
            memcpy(tile.scratch + self.kept_at, out, end * size)
        if not self.backdrop:
            fill_pixels(out, self.colour_bytes, size, begin)
            fill_pixels(out + end * size, self.colour_bytes, size, run.count - end)
        if span.edge_count < input.count and self.canvas is not None:
            self.sample_onto_canvas(tile, &input, out + begin * size)
        elif span.edge_count < input.count:
            self.interpolator.sample(
                tile.instruction_set, scratch.kernel, &input, out + begin * size
            )
        if span.edge_count:
            self.fill_edges(tile, layer, out)

    cdef void sample_onto_canvas(
        self, Tile* tile, const SamplerInput* input, uint8_t* out
    ) noexcept nogil:
        cdef uint8_t* sampled = tile.scratch + self.sampled_at
        cdef SamplerKernel kernel = (<WarpScratch*>tile.scratch).kernel
        self.interpolator.sample(tile.instruction_set, kernel, input, sampled)
        self.canvas.paint(out, sampled, <Py_ssize_t>input.count * self.size)

    cdef void fill_edges(self, Tile* tile, const uint8_t* layer, uint8_t* out) noexcept nogil:
        """Queues the span's edge pixels for sampling, or completes those that show no source."""
        cdef WarpScratch* scratch = <WarpScratch*>tile.scratch
        cdef const Points* points = &scratch.span.points
        cdef const uint8_t* kept = tile.scratch + self.kept_at
        cdef PatchSource source = self.patch_source(tile)
        cdef Py_ssize_t size = self.size, waiting = scratch.waiting, patches = scratch.patches, i
        cdef int last_x = kNowhere, last_y = 0, edge, x, y
        cdef bint keeps_dst = scratch.keeps_dst
        for edge in range(scratch.span.edge_count):
            i = scratch.span.edges[edge]
            x, y = points.x[i], points.y[i]
            if keeps_dst:
                copy_few(out + i * size, kept + i * size, size)
            if not is_visible(&self.frame, x, y):
                if not self.backdrop:
                    copy_few(out + i * size, self.colour_bytes, size)
                continue
            if keeps_dst and not (scratch.is_whole or has_taps(&source, x, y)):
                continue
            if source.x_border == REPLICATE:  # Farther out, the taps stay the same.
                x = max(-source.taps, min(x, source.width + source.taps))
            if source.y_border == REPLICATE:
                y = max(-source.taps, min(y, source.height + source.taps))
            # Consecutive edge pixels with the same taps share a patch.
            scratch.patch_x[patches], scratch.patch_y[patches] = x, y
            scratch.patch_layers[patches] = layer
            scratch.patch_colours[patches] = (
                <const uint8_t*>out + i * size if self.backdrop else self.colour_bytes
            )
            patches += (x != last_x) | (y != last_y) | (self.backdrop != OVERWRITTEN)
            scratch.patch_offsets[waiting] = <int32_t>((patches - 1) * self.patch_bytes)
            scratch.patch_x_fraction[waiting] = points.x_fraction[i]
            scratch.patch_y_fraction[waiting] = points.y_fraction[i]
            scratch.patch_pixels[waiting] = out + i * size
            waiting, last_x, last_y = waiting + 1, x, y
            if waiting == self.patch_count:
                scratch.waiting, scratch.patches = <int>waiting, <int>patches
                self.sample_patches(tile)
                waiting, patches, last_x = 0, 0, kNowhere
        scratch.waiting, scratch.patches = <int>waiting, <int>patches

    cdef inline PatchSource patch_source(self, const Tile* tile) noexcept nogil:
        return PatchSource(
            &tile.src, self.width, self.height, self.taps, self.borders.x, self.borders.y
        )

    cdef void sample_patches(self, Tile* tile) noexcept nogil:
        """Fills the patches, samples the waiting pixels, and copies each into the result."""
        cdef WarpScratch* scratch = <WarpScratch*>tile.scratch
        cdef uint8_t* sampled = tile.scratch + self.sampled_at
        cdef Py_ssize_t size = self.size, i
        cdef int count = scratch.waiting
        cdef PatchSource source = self.patch_source(tile)
        cdef PatchList patches = PatchList(
            scratch.patches, &scratch.patch_x[0], &scratch.patch_y[0], &scratch.patch_colours[0],
            &scratch.patch_layers[0], tile.scratch + self.patches_at,
        )
        fill_patches(&source, &patches, scratch.is_whole)
        cdef SamplerInput input
        input.corner, input.stride = patches.out, self.patch_bytes // self.taps
        input.offsets, input.count = &scratch.patch_offsets[0], count
        input.x_fraction = &scratch.patch_x_fraction[0]
        input.y_fraction = &scratch.patch_y_fraction[0]
        input.is_horizontal = input.row = input.ahead = input.out_ahead = 0
        memset(scratch.patch_offsets + count, 0, (kSpanCapacity - kSpanPixels) * sizeof(int32_t))
        self.interpolator.sample(tile.instruction_set, scratch.kernel, &input, sampled)
        if self.canvas is not None:
            for i in range(count):
                self.canvas.paint(scratch.patch_pixels[i], sampled + i * size, size)
        elif size == 1:
            for i in range(count):
                scratch.patch_pixels[i][0] = sampled[i]
        else:
            for i in range(count):
                copy_few(scratch.patch_pixels[i], sampled + i * size, size)
        scratch.waiting = scratch.patches = 0
