# This is the warp engine for alpha, nodata, linear light and float16. A Weighting decodes the
# source's pixels to floats, the sampler interpolates those, and the Weighting encodes the results.
#
# The engine takes a block of dst at a time, and decodes the window of the source that the block
# reads. A pixel at an edge, or in a block that is scattered too widely for a window, has its own
# taps copied and decoded. Either way the same sampler meets the same floats.

cimport cython
from libc.stdint cimport INT32_MAX, INT32_MIN, int32_t, uint8_t
from libc.string cimport memcpy, memset

from cvgeom._convert.compiled cimport Weighting
from cvgeom._core.compiled cimport Engine, Tile, interrupted_after, reserve
from cvgeom._core.loops.image cimport (
    Borders, Image, clamp, fill_pixels, pixel_at, pixel_in_whole, prefetch_bytes,
    start_of,
)
from cvgeom._simd.basics cimport copy_few
from cvgeom._simd.sampling.samplers cimport SamplerInput, SamplerKernel, kLargeOverread
from cvgeom._warps.positions.frames cimport frame_of, is_visible, taps_before
from cvgeom._warps.positions.points cimport Run
from cvgeom._warps.positions.spans cimport Frame, FrameAxis, Points, Span
from cvgeom._warps.sampling.edge_taps cimport PatchSource, fill_patch


cdef extern from "_warps/weighted/simd.h" namespace "cvgeom" nogil:
    struct Bounds:
        int32_t left, top, right, bottom
        int count

    struct WeightedWarpKernels:
        int (*enclose)(const int32_t*, const int32_t*, int, Bounds*) noexcept nogil
        int (*find_offsets)(
            const int32_t*, const int32_t*, int, const Bounds*, int, int, int32_t*) noexcept nogil

    const WeightedWarpKernels* weighted_warp_kernels(int instruction_set)


cdef enum:
    BLOCK_WIDTH = 64
    WEIGHTED_BLOCK_ROWS = 32
    ROW_CAPACITY = BLOCK_WIDTH + 32  # The padding is the same as in kSpanCapacity.
    WINDOW_BYTES = 1 << 19
    ROW_PATCH_BYTES = 1 << 16  # This limits the patches of one row of a block.
    PATCH_COST = 24  # Besides its taps, a patch costs as much as decoding this many pixels.

# These say where a pixel's result comes from.
cdef enum:
    WINDOW, PATCH, BORDER, DST


# This is one row of a block. Item 0 of its arrays is the pixel `begin`.
cdef struct BlockRow:
    int begin, count, edge_count
    int32_t x[ROW_CAPACITY]
    int32_t y[ROW_CAPACITY]
    int32_t x_fraction[ROW_CAPACITY]
    int32_t y_fraction[ROW_CAPACITY]
    uint8_t origins[BLOCK_WIDTH]


cdef struct WeightedScratch:
    Frame frame  # It is the engine's, with the tile's window of the source as its inside.
    Span span
    Points columns
    BlockRow rows[WEIGHTED_BLOCK_ROWS]
    BlockRow patched  # Its `x` lists the pixels that have patches.
    int32_t offsets[ROW_CAPACITY]
    SamplerKernel kernel


@cython.final
cdef class WeightedWarper(Engine):
    """A warp engine that samples decoded pixels. It accepts the same windows as Warper."""

    cdef Interpolator interpolator
    cdef Positions positions
    cdef Weighting weighting
    cdef Borders borders
    cdef bint has_backdrop
    cdef Canvas canvas
    cdef bytes colour
    cdef const uint8_t* colour_bytes
    cdef Frame frame
    cdef int width, height  # of the whole source
    cdef int taps, block_width
    # A raw pixel is the image's, and `size` is a decoded one's.
    cdef Py_ssize_t raw_size, size, window_bytes
    cdef Py_ssize_t results_at, sampled_at, ranges_at, raw_at, patches_at, window_at

    def __init__(
        self, Positions positions not None, Sampling sampling not None, bytes colour not None,
        Canvas canvas, int width, int height, Weighting weighting not None,
    ):
        cdef Interpolator interpolator = sampling.interpolator
        self.interpolator, self.positions, self.weighting = interpolator, positions, weighting
        self.borders, self.has_backdrop = sampling.borders, sampling.backdrop != OVERWRITTEN
        self.colour, self.colour_bytes, self.canvas = colour, start_of(colour), canvas
        self.width, self.height, self.taps = width, height, interpolator.sampler.taps
        self.raw_size, self.size = weighting.raw_pixel_bytes, weighting.pixel_bytes
        cdef int square = self.taps * self.taps
        self.cost = positions.cost + 2 + 3 * weighting.cost + 0.03 * square * self.size
        self.row_step = WEIGHTED_BLOCK_ROWS
        self.frame = frame_of(
            sampling.rounding, self.taps, self.borders, width, height, sampling.backdrop == CUT_OUT,
            not self.has_backdrop,
        )
        self.frame.largest_offset = INT32_MAX
        self.block_width = <int>clamp(ROW_PATCH_BYTES // (square * self.size), 1, BLOCK_WIDTH)
        self.window_bytes = min(<Py_ssize_t>WINDOW_BYTES, self.size * width * height)
        reserve(self, sizeof(WeightedScratch))
        self.results_at = reserve(self, self.block_width * self.size)
        self.sampled_at = reserve(self, self.block_width * self.size)
        self.ranges_at = reserve(self, 2 * sizeof(double) * weighting.channels)
        self.raw_at = reserve(self, self.block_width * square * self.raw_size)
        self.patches_at = reserve(self, self.block_width * square * self.size + kLargeOverread)
        self.window_at = reserve(self, self.window_bytes + kLargeOverread)

    cdef void work(self, Tile* tile) noexcept nogil:
        cdef WeightedScratch* scratch = <WeightedScratch*>tile.scratch
        cdef Bounds bounds
        cdef int right = tile.dst.left + tile.right, bottom = tile.dst.top + tile.bottom
        cdef int top, rows, i
        cdef Run run = Run(
            tile.dst.left + tile.left, 0, 0, &scratch.frame, tile.instruction_set, &scratch.columns
        )
        cdef bint has_window
        scratch.frame = self.frame
        set_inside(&scratch.frame.x, tile.src.left, tile.src.width, self.taps)
        set_inside(&scratch.frame.y, tile.src.top, tile.src.height, self.taps)
        scratch.kernel = self.interpolator.kernel_for(tile.instruction_set)
        memset(scratch.offsets, 0, sizeof(scratch.offsets))
        memset(&scratch.patched, 0, sizeof(BlockRow))
        while run.left < right:
            run.count = min(self.block_width, right - run.left)
            run.y = top = tile.dst.top + tile.top
            self.positions.start_columns(&run)
            while top < bottom:
                rows = min(<int>WEIGHTED_BLOCK_ROWS, bottom - top)
                bounds = Bounds(INT32_MAX, INT32_MAX, INT32_MIN, INT32_MIN, 0)
                for i in range(rows):
                    run.y = top + i
                    self.locate_row(&run, &scratch.span, &scratch.rows[i], &bounds)
                has_window = self.decode_window(tile, &bounds)
                for i in range(rows):
                    self.fill_row(
                        tile, &scratch.rows[i], &bounds if has_window else NULL,
                        pixel_in_whole(&tile.dst, run.left, top + i), run.count,
                    )
                    if interrupted_after(tile, self.cost * run.count):
                        return
                top += rows
            run.left += run.count

    cdef void locate_row(
        self, const Run* run, Span* span, BlockRow* row, Bounds* bounds
    ) noexcept nogil:
        """Locates one row of a block, and extends `bounds` by its pixels that are not edges."""
        cdef const Points* points = &span.points
        cdef const WeightedWarpKernels* kernels = weighted_warp_kernels(run.instruction_set)
        cdef Bounds box = bounds[0]
        cdef int i
        self.positions.place(run, &span.points)
        locate_placed(run.instruction_set, run.frame, run.count, span, True)
        cdef int begin = span.begin, count = max(span.end - span.begin, 0)
        row.begin, row.count, row.edge_count = begin, count, span.edge_count
        memcpy(row.x, points.x + begin, count * sizeof(int32_t))
        memcpy(row.y, points.y + begin, count * sizeof(int32_t))
        memcpy(row.x_fraction, points.x_fraction + begin, count * sizeof(int32_t))
        memcpy(row.y_fraction, points.y_fraction + begin, count * sizeof(int32_t))
        memset(row.origins, WINDOW, sizeof(row.origins))
        for i in range(span.edge_count):
            row.origins[span.edges[i] - begin] = PATCH
        if span.edge_count:
            for i in range(count):
                if row.origins[i] == WINDOW:
                    enclose(&box, row.x[i], row.y[i])
        else:
            for i in range(kernels.enclose(row.x, row.y, count, &box) if kernels else 0, count):
                enclose(&box, row.x[i], row.y[i])
        box.count += count - span.edge_count
        bounds[0] = box

    cdef bint decode_window(self, Tile* tile, const Bounds* bounds) noexcept nogil:
        """Decodes the window that a block reads. Returns False if patches must serve instead."""
        if not bounds.count:
            return False
        cdef int width = bounds.right - bounds.left + self.taps, y
        cdef int height = bounds.bottom - bounds.top + self.taps
        cdef int left = bounds.left - taps_before(self.taps) - tile.src.left
        cdef int top = bounds.top - taps_before(self.taps) - tile.src.top
        cdef double area = <double>width * height
        if area * self.size > self.window_bytes:
            return False
        if area > bounds.count * (self.taps * self.taps + <int>PATCH_COST):
            return False
        for y in range(height):
            prefetch_bytes(pixel_at(&tile.src, left, top + y + 8), width * self.raw_size + 63)
            self.weighting.decode(
                tile.instruction_set, pixel_at(&tile.src, left, top + y),
                tile.scratch + self.window_at + y * width * self.size, width,
            )
        return True

    cdef void fill_row(
        self, Tile* tile, BlockRow* row, const Bounds* window, uint8_t* out, int width
    ) noexcept nogil:
        """Samples one row of a block and encodes it. `window` is NULL if none was decoded."""
        cdef uint8_t* results = tile.scratch + self.results_at
        cdef uint8_t* encoded = tile.scratch + self.raw_at
        cdef Py_ssize_t size = self.raw_size
        cdef int end = row.begin + row.count, i
        cdef bint is_all_sampled = True
        if not self.has_backdrop:
            fill_pixels(out, self.colour_bytes, size, row.begin)
            fill_pixels(out + end * size, self.colour_bytes, size, width - end)
        out += row.begin * size
        if window and row.edge_count < row.count:
            self.sample_window(tile, row, window)
        elif row.edge_count < row.count:
            self.sample_scattered(tile, row)
        if row.edge_count:
            is_all_sampled = self.sample_patches(tile, row, out)
        if self.taps > 2:
            self.clamp_overshoot(tile, row, out)
        if is_all_sampled and self.canvas is None:
            self.weighting.encode(tile.instruction_set, results, out, row.count)
            return
        self.weighting.encode(tile.instruction_set, results, encoded, row.count)
        if is_all_sampled:
            self.canvas.paint(out, encoded, row.count * size)
            return
        for i in range(row.count):
            if row.origins[i] == BORDER:
                copy_few(out + i * size, self.colour_bytes, size)
            elif row.origins[i] != DST and self.canvas is None:
                copy_few(out + i * size, encoded + i * size, size)
            elif row.origins[i] != DST:
                self.canvas.paint(out + i * size, encoded + i * size, size)

    cdef void sample_window(
        self, Tile* tile, const BlockRow* row, const Bounds* window
    ) noexcept nogil:
        cdef int32_t* offsets = (<WeightedScratch*>tile.scratch).offsets
        cdef unsigned int size = <unsigned int>self.size, left = window.left, top = window.top
        cdef unsigned int stride = (window.right - window.left + self.taps) * size
        cdef const WeightedWarpKernels* kernels = weighted_warp_kernels(tile.instruction_set)
        cdef int count = row.count, done = 0, i
        if kernels:
            done = kernels.find_offsets(row.x, row.y, count, window, size, stride, offsets)
        for i in range(done, count):
            offsets[i] = (row.y[i] - top) * stride + (row.x[i] - left) * size
        for i in range(count if row.edge_count else 0):
            offsets[i] = offsets[i] if row.origins[i] == WINDOW else 0
        self.sample(tile, row, self.window_at, stride, self.results_at)

    cdef void sample_scattered(self, Tile* tile, const BlockRow* row) noexcept nogil:
        """Samples a row of a block that has no window, by copying and decoding each pixel's taps.
        """
        cdef int32_t* offsets = (<WeightedScratch*>tile.scratch).offsets
        cdef Py_ssize_t row_bytes = self.taps * self.raw_size
        cdef uint8_t* patches = tile.scratch + self.raw_at
        cdef int i
        # With literal sizes, each row of taps is copied by one instruction.
        if self.taps == 2 and row_bytes == 4:
            gather_taps(tile.src, row, 2, 4, patches)
        elif self.taps == 4 and row_bytes == 8:
            gather_taps(tile.src, row, 4, 8, patches)
        else:
            gather_taps(tile.src, row, self.taps, row_bytes, patches)
        for i in range(row.count):
            offsets[i] = <int32_t>(i * self.taps * self.taps * self.size)
        self.decode_patches(tile, row.count)
        self.sample(tile, row, self.patches_at, self.taps * self.size, self.results_at)

    cdef bint sample_patches(
        self, Tile* tile, BlockRow* row, const uint8_t* out
    ) noexcept nogil:
        """Samples the edge pixels. It returns False if some of them need no sample."""
        cdef WeightedScratch* scratch = <WeightedScratch*>tile.scratch
        cdef BlockRow* patched = &scratch.patched
        cdef Py_ssize_t square = self.taps * self.taps, size = self.size
        cdef uint8_t* results = tile.scratch + self.results_at
        cdef int count = 0, i
        cdef bint is_all_sampled = True
        for i in range(row.count):
            if row.origins[i] == WINDOW:
                continue
            if not is_visible(&self.frame, row.x[i], row.y[i]):
                row.origins[i] = DST if self.has_backdrop else BORDER
            elif not self.copy_taps(tile, row, i, out, count):
                row.origins[i] = DST
            else:
                patched.x[count], scratch.offsets[count] = i, <int32_t>(count * square * size)
                patched.x_fraction[count] = row.x_fraction[i]
                patched.y_fraction[count] = row.y_fraction[i]
                count += 1
                continue
            is_all_sampled = False
            memset(results + i * size, 0, size)
        if count:
            self.decode_patches(tile, count)
            patched.count = count
            self.sample(tile, patched, self.patches_at, self.taps * size, self.sampled_at)
        for i in range(count):
            copy_few(results + patched.x[i] * size, tile.scratch + self.sampled_at + i * size, size)
        return is_all_sampled

    cdef inline bint copy_taps(
        self, Tile* tile, const BlockRow* row, int i, const uint8_t* out, Py_ssize_t patch
    ) noexcept nogil:
        cdef const uint8_t* colour = self.colour_bytes
        cdef int square = self.taps * self.taps
        if self.has_backdrop:
            colour = out + i * self.raw_size
        cdef PatchSource source = PatchSource(
            &tile.src, self.width, self.height, self.taps, self.borders.x, self.borders.y
        )
        cdef uint8_t* taps = tile.scratch + self.raw_at + patch * square * self.raw_size
        return fill_patch(&source, row.x[i], row.y[i], colour, taps)

    cdef inline void decode_patches(self, Tile* tile, int count) noexcept nogil:
        self.weighting.decode(
            tile.instruction_set, tile.scratch + self.raw_at, tile.scratch + self.patches_at,
            count * self.taps * self.taps,
        )

    cdef void sample(
        self, Tile* tile, const BlockRow* row, Py_ssize_t source_at, Py_ssize_t stride,
        Py_ssize_t out_at,
    ) noexcept nogil:
        cdef WeightedScratch* scratch = <WeightedScratch*>tile.scratch
        cdef SamplerInput input
        memset(scratch.offsets + row.count, 0, (ROW_CAPACITY - BLOCK_WIDTH) * sizeof(int32_t))
        input.corner, input.stride, input.count = tile.scratch + source_at, stride, row.count
        input.offsets = &scratch.offsets[0]
        input.x_fraction = &row.x_fraction[0]
        input.y_fraction = &row.y_fraction[0]
        input.is_horizontal = input.row = input.ahead = input.out_ahead = 0
        self.interpolator.sample(
            tile.instruction_set, scratch.kernel, &input, tile.scratch + out_at
        )

    cdef void clamp_overshoot(
        self, Tile* tile, const BlockRow* row, const uint8_t* out
    ) noexcept nogil:
        """Limits how far each result of little total weight overshoots the range of its taps."""
        cdef uint8_t* results = tile.scratch + self.results_at
        cdef const uint8_t* patch = tile.scratch + self.patches_at
        cdef double* ranges = <double*>(tile.scratch + self.ranges_at)
        cdef int i = self.weighting.next_weak(tile.instruction_set, results, 0, row.count)
        while i < row.count:
            self.copy_taps(tile, row, i, out, 0)
            self.decode_patches(tile, 1)
            self.weighting.clear_ranges(ranges)
            self.weighting.widen_ranges(ranges, patch, self.taps * self.taps)
            self.weighting.clamp_overshoot(results + i * self.size, ranges, True)
            i = self.weighting.next_weak(tile.instruction_set, results, i + 1, row.count)


cdef inline void gather_taps(
    Image src, const BlockRow* row, int taps, Py_ssize_t row_bytes, uint8_t* out
) noexcept nogil:
    cdef int before = taps_before(taps), count = row.count, i, tap
    cdef const uint8_t* corner
    for i in range(count):
        corner = src.data  # For an edge pixel any taps will do, since it is sampled again.
        if row.origins[i] == WINDOW:
            corner = pixel_in_whole(&src, row.x[i] - before, row.y[i] - before)
        for tap in range(taps):
            copy_few(out + tap * row_bytes, corner + tap * src.stride, row_bytes)
        out += taps * row_bytes


cdef inline void set_inside(FrameAxis* axis, int start, int length, int taps) noexcept nogil:
    """Sets the inside range for a window. An empty one ends just before it starts, as in Warper."""
    axis.inside_low = start + taps_before(taps)
    axis.inside_high = axis.inside_low + max(length - taps, -1)


cdef inline void enclose(Bounds* box, int32_t x, int32_t y) noexcept nogil:
    box.left, box.right = min(box.left, x), max(box.right, x)
    box.top, box.bottom = min(box.top, y), max(box.bottom, y)
