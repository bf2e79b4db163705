# This is the antialiased warp engine. Each pixel that downscales the source has a filter as wide as
# its own footprint. The other pixels are left as they are, for the plain engine.
#
# The filter widens along the source's axes, so it stays separable: a vertical pass over a rectangle
# of taps, which is read in place, and then a horizontal pass. Borders are folded into the weights.
# A very large footprint reads a level of the pyramid instead of the source. The usual pixels are
# collected in a batch, for which one SIMD kernel does all the work.

cimport cython
from libc.math cimport fabs
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from cvgeom._convert.compiled cimport Weighting
from cvgeom._core.compiled cimport Engine, Tile, interrupted, reserve, reserve_rows, row_stride
from cvgeom._core.filters.spec cimport CUBIC, LINEAR, FilterSpec, may_overshoot, weight_at
from cvgeom._core.loops.cache cimport keep
from cvgeom._core.loops.image cimport (
    Image, clamp, fill_pixels, new_block, pixel_at, real_t, start_of, window_of,
)
from cvgeom._simd.basics cimport Depth, kFloat32, kSimdDepths
from cvgeom._warps.antialias.footprints cimport (
    FARTHEST, LAST_LEVEL, MAX_SCALE, FilterWidth, PixelFootprint, TapRange, cells_of, first_tap,
    place_footprint,
)
from cvgeom._warps.antialias.vertical cimport (
    FootprintBatch, TapRectangle, antialias_kernels, kColumnsOverrun, kMaxBatchPixels,
    kMaxBatchTaps, sum_columns,
)
from cvgeom._warps.antialias.weights cimport TABLE_STEPS, FilterCurve, WeightTotals, weigh_cells

cdef enum:
    # A block is this wide, and the pixels of its row are encoded together.
    RUN = kMaxBatchPixels
    DECODED_BYTES = 1 << 14  # This limits the rows of taps that are decoded at a time.


# These are the ranges of cells that a pixel reads along one axis. There is a second only where they
# cross the edge under WRAP.
cdef struct CellRanges:
    int starts[2]  # They count from the start of the level's window.
    int counts[2]

cdef dict distance_tables = {}


cdef bytes table_by_distance(FilterSpec filter):
    """Returns the filter's weights by distance, with TABLE_STEPS entries to a pixel."""
    cdef int rows = filter.support * <int>TABLE_STEPS + 2, row
    key = <size_t>filter.weight, filter.parameter
    cdef bytes table = distance_tables.get(key)
    if table is None:
        table = new_block(rows * sizeof(double))
        for row in range(rows):
            (<double*>start_of(table))[row] = weight_at(filter, <double>row / <double>TABLE_STEPS)
        keep(distance_tables, key, table)
    return table


@cython.final
cdef class AntialiasedWarper(Engine):
    """The engine for the pixels of a warp that downscale the source.

    Level 0 is the tile's window of the source, and the pyramid's levels belong to the engine. Under
    WRAP, a window of any level may run past the far edge and start over.
    """

    cdef WarpGeometry warp
    cdef Weighting weighting
    cdef Canvas canvas
    cdef FilterCurve curve
    # The SIMD kernel for batches supports this filter and these pixels.
    cdef bint can_batch
    cdef int overread_pixels  # A vector may read this many pixels past a row of taps.
    cdef bytes colour, table
    cdef const uint8_t* colour_bytes
    cdef dict arrays  # These keep the levels alive.
    cdef Image levels[LAST_LEVEL + 1]
    cdef Py_ssize_t weights_bytes, footprints_at, sums_at, results_at, border_at, ranges_at
    cdef Py_ssize_t encoded_at, decoded_at

    cdef int configure(
        self, const WarpGeometry* warp, FilterSpec filter, bytes colour, Canvas canvas,
        Weighting weighting, dict levels,
    ) except -1:
        self.warp, self.weighting, self.curve.filter, self.row_step = warp[0], weighting, filter, 16
        self.colour, self.colour_bytes, self.arrays = colour, start_of(colour), levels
        self.canvas = canvas
        for number, (cells, left, top) in levels.items():
            self.levels[<int>number] = window_of(cells, left, top)
        if filter.kind not in (LINEAR, CUBIC):
            self.table = table_by_distance(filter)
            self.curve.table = <const double*>start_of(self.table)
        self.can_batch = (
            weighting.is_plain and weighting.raw_depth < <Depth>kSimdDepths
            and weighting.channels <= 4 and self.curve.table == NULL
        )
        self.overread_pixels = (kColumnsOverrun - 1) // weighting.channels + 1
        self.cost = 30 + 5 * filter.support * filter.support * weighting.channels
        cdef Py_ssize_t size = weighting.pixel_bytes, taps = 2 * filter.support * MAX_SCALE + 8
        cdef Py_ssize_t row_bytes = min(taps, warp.width) * size + 8 * kColumnsOverrun
        self.weights_bytes = row_stride(taps * sizeof(double))
        reserve_rows(self, taps * sizeof(double), self.weights_bytes, 3)
        self.footprints_at = reserve(self, sizeof(FootprintBatch))
        self.sums_at = reserve(self, row_bytes)
        self.results_at = reserve(self, RUN * size)
        self.encoded_at = reserve(self, RUN * size)
        self.border_at = reserve(self, size)
        self.ranges_at = reserve(self, 2 * sizeof(double) * weighting.channels)
        self.decoded_at = reserve(self, DECODED_BYTES + row_bytes)
        return 0

    cdef inline const Image* level_of(self, Tile* tile, int level) noexcept nogil:
        return &self.levels[level] if level else &tile.src

    cdef void work(self, Tile* tile) noexcept nogil:
        # The tile is done in narrow blocks, so that each row finds most of its source in the cache,
        # where the row above left it.
        cdef int left = tile.left, y
        cdef FootprintBatch* batch = <FootprintBatch*>(tile.scratch + self.footprints_at)
        memset(batch, 0, sizeof(FootprintBatch))
        batch.channels, batch.stride = self.weighting.channels, tile.src.stride
        batch.is_cubic, batch.a = self.curve.filter.kind == CUBIC, self.curve.filter.parameter
        while left < tile.right:
            for y in range(tile.top, tile.bottom):
                self.fill_run(tile, left, y, min(<int>RUN, tile.right - left))
                if interrupted(tile):
                    return
            left += RUN

    cdef void fill_run(self, Tile* tile, int left, int y, int count) noexcept nogil:
        cdef FootprintBatch* batch = <FootprintBatch*>(tile.scratch + self.footprints_at)
        cdef WidenedFilter last = no_filter()
        cdef PixelOutcome outcomes[RUN]
        cdef PixelTaps taps
        cdef uint8_t* out = pixel_at(&tile.dst, left, y)
        cdef uint8_t* result
        cdef const uint8_t* colour = self.colour_bytes
        cdef bint has_kernel = self.can_batch and tile.instruction_set
        cdef int x = tile.dst.left + left, i = 0, listed, k
        batch.count, y = 0, tile.dst.top + y
        while i < count:
            outcomes[i] = find_pixel_taps(&self.warp, x + i, y, &last, &taps)
            result, listed = self.result_of(tile, i), 0
            if has_kernel and outcomes[i] == FILTERED:
                listed = self.add_to_batch(tile, &last, x + i, y, count - i, <float*>result)
            for k in range(listed):
                outcomes[i + k] = FILTERED
            if outcomes[i] == FILTERED and not listed:
                if self.warp.backdrop == BLENDED:
                    colour = out + <Py_ssize_t>i * tile.dst.pixel_bytes
                if self.weighting.depth == kFloat32:
                    filter_pixel(self, tile, &taps, colour, <float*>result)
                else:
                    filter_pixel(self, tile, &taps, colour, <double*>result)
            i += max(listed, 1)
        if batch.count:
            antialias_kernels(tile.instruction_set).filter[<int>self.weighting.raw_depth](batch)
        self.write_run(tile, outcomes, count, out)

    cdef inline uint8_t* result_of(self, Tile* tile, Py_ssize_t i) noexcept nogil:
        return tile.scratch + self.results_at + i * self.weighting.pixel_bytes

    cdef void write_run(
        self, Tile* tile, const PixelOutcome* outcomes, int count, uint8_t* out
    ) noexcept nogil:
        """Encodes the filtered pixels of a run into `out`, and fills those of the border."""
        cdef Py_ssize_t size = tile.dst.pixel_bytes
        cdef uint8_t* encoded = tile.scratch + self.encoded_at
        cdef int start = 0, stop
        while start < count:
            stop = start + 1
            while stop < count and outcomes[stop] == outcomes[start]:
                stop += 1
            if outcomes[start] == FILTERED:
                self.weighting.encode(
                    tile.instruction_set, self.result_of(tile, start),
                    out + start * size if self.canvas is None else encoded, stop - start,
                )
                if self.canvas is not None:
                    self.canvas.paint(out + start * size, encoded, (stop - start) * size)
            elif outcomes[start] == BORDER_COLOUR:
                fill_pixels(out + start * size, self.colour_bytes, size, stop - start)
            start = stop

    cdef inline int add_to_batch(
        self, Tile* tile, const WidenedFilter* given, int x, int y, int most, float* result
    ) noexcept nogil:
        """Adds up to `most` pixels from (x, y) on to the batch, and returns how many.

        It stops at the first that has another filter than `given`, or whose taps the SIMD kernel
        cannot read in place.
        """
        cdef FilterWidth x_width = given.x, y_width = given.y
        if given.level or max(x_width.taps, y_width.taps) > kMaxBatchTaps:
            return 0
        most = most if self.warp.m[6] == self.warp.m[7] == 0 else 1
        cdef FootprintBatch* batch = <FootprintBatch*>(tile.scratch + self.footprints_at)
        cdef Image image = tile.src
        cdef int low_x = image.left, low_y = image.top
        cdef int right = min(low_x + image.width - self.overread_pixels, self.warp.width)
        cdef int high_x = right - x_width.taps
        cdef int high_y = self.warp.height - y_width.taps, at = batch.count, i = 0, left, top
        cdef double m[9]
        cdef PixelFootprint footprint
        memcpy(m, self.warp.m, sizeof(m))
        while i < most:
            place_footprint(m, x + i, y, &footprint)
            if not fabs(footprint.x) + fabs(footprint.y) < <double>FARTHEST:
                break
            left, top = first_tap(footprint.x, &x_width), first_tap(footprint.y, &y_width)
            if not (low_x <= left <= high_x and low_y <= top <= high_y):
                break
            batch.corners[at] = pixel_at(&image, left - low_x, top - low_y)
            batch.results[at] = result + i * image.channels
            batch.taps[0][at], batch.taps[1][at] = x_width.taps, y_width.taps
            batch.distances[0][at] = <float>((left - footprint.x) * x_width.step)
            batch.distances[1][at] = <float>((top - footprint.y) * y_width.step)
            batch.steps[0][at], batch.steps[1][at] = <float>x_width.step, <float>y_width.step
            at, i = at + 1, i + 1
        batch.count = at
        return i

    cdef inline void add_rectangle(
        self, Tile* tile, int level, int left, int top, int width, TapRectangle* rectangle
    ) noexcept nogil:
        """Runs the vertical pass over a rectangle of taps, and decodes them first if need be.

        The caller has set the rectangle's `rows`, `weights`, `sums` and `resumes`.
        """
        cdef const Image* image = self.level_of(tile, level)
        cdef int channels = self.weighting.channels, rows = rectangle.rows, done = 0, most, y
        cdef int float_bytes = 4 if self.weighting.depth == kFloat32 else 8
        rectangle.top, rectangle.stride = pixel_at(image, left, top), image.stride
        rectangle.count = width * channels
        if level or self.weighting.is_plain:
            sum_columns(
                tile.instruction_set, image.depth, rectangle,
                (image.width - left - width) * channels >= kColumnsOverrun,
            )
            return
        rectangle.top = tile.scratch + self.decoded_at
        rectangle.stride = <Py_ssize_t>width * self.weighting.pixel_bytes
        most = <int>clamp(DECODED_BYTES // rectangle.stride, 1, rows)
        while done < rows:
            rectangle.rows = min(most, rows - done)
            for y in range(rectangle.rows):
                self.weighting.decode(
                    tile.instruction_set, pixel_at(image, left, top + done + y),
                    <uint8_t*>rectangle.top + y * rectangle.stride, width,
                )
            sum_columns(tile.instruction_set, self.weighting.depth, rectangle, True)
            rectangle.weights = <const uint8_t*>rectangle.weights + rectangle.rows * float_bytes
            done, rectangle.resumes = done + rectangle.rows, True

    cdef void clamp_overshoot(
        self, Tile* tile, int level, CellRanges x_cells, CellRanges y_cells, bint has_border,
        uint8_t* result,
    ) noexcept nogil:
        """Limits how far a result of little total weight overshoots the range of its taps.

        It starts at the middle row, and stops as soon as the rows so far allow the result.
        """
        cdef double* ranges = <double*>(tile.scratch + self.ranges_at)
        cdef uint8_t* decoded = tile.scratch + self.decoded_at
        cdef const uint8_t* row
        cdef int rows = y_cells.counts[0] + y_cells.counts[1], i, y, part
        self.weighting.clear_ranges(ranges)
        self.weighting.widen_ranges(ranges, tile.scratch + self.border_at, has_border)
        for i in range(rows):
            y = (rows // 2 + i) % rows
            y += (
                y_cells.starts[0] if y < y_cells.counts[0]
                else y_cells.starts[1] - y_cells.counts[0]
            )
            for part in range(1 + (x_cells.counts[1] > 0)):
                row = pixel_at(self.level_of(tile, level), x_cells.starts[part], y)
                if not level:
                    self.weighting.decode(tile.instruction_set, row, decoded, x_cells.counts[part])
                    row = decoded
                self.weighting.widen_ranges(ranges, row, x_cells.counts[part])
            if self.weighting.clamp_overshoot(result, ranges, i == rows - 1):
                return


cdef inline CellRanges cell_ranges_of(
    const TapRange* tap_range, int cells, int window_start
) noexcept nogil:
    cdef CellRanges ranges
    ranges.counts[0] = min(tap_range.count, cells - tap_range.start)
    ranges.counts[1] = tap_range.count - ranges.counts[0]
    ranges.starts[0] = tap_range.start - window_start
    ranges.starts[0] += cells if tap_range.start < window_start else 0
    ranges.starts[1] = cells - window_start if window_start else 0
    return ranges


cdef inline void filter_pixel(
    AntialiasedWarper engine, Tile* tile, const PixelTaps* taps, const uint8_t* colour,
    real_t* result,
) noexcept nogil:
    """Computes one pixel, as decoded floats. This is the scalar loop of the kernel `filter`."""
    cdef real_t* x_weights = <real_t*>tile.scratch
    cdef real_t* y_weights = <real_t*>(tile.scratch + engine.weights_bytes)
    cdef real_t* unfolded = <real_t*>(tile.scratch + 2 * engine.weights_bytes)
    cdef real_t* sums = <real_t*>(tile.scratch + engine.sums_at)
    cdef real_t* border = <real_t*>(tile.scratch + engine.border_at)
    cdef int level = taps.level, channels = engine.weighting.channels, i, j, c
    cdef WeightTotals x = weigh_cells(
        &engine.curve, &taps.x, level, engine.warp.width, engine.warp.border, x_weights, unfolded
    )
    cdef WeightTotals y = weigh_cells(
        &engine.curve, &taps.y, level, engine.warp.height, engine.warp.border, y_weights, unfolded
    )
    cdef const Image* cells = engine.level_of(tile, level)
    cdef CellRanges x_cells = cell_ranges_of(
        &taps.x, cells_of(engine.warp.width, level), cells.left
    )
    cdef CellRanges y_cells = cell_ranges_of(
        &taps.y, cells_of(engine.warp.height, level), cells.top
    )
    cdef TapRectangle rectangle
    for i in range(1 + (x_cells.counts[1] > 0)):
        for j in range(1 + (y_cells.counts[1] > 0)):
            rectangle.sums, rectangle.resumes = sums + i * x_cells.counts[0] * channels, j
            rectangle.weights, rectangle.rows = y_weights + j * y_cells.counts[0], y_cells.counts[j]
            engine.add_rectangle(
                tile, level, x_cells.starts[i], y_cells.starts[j], x_cells.counts[i], &rectangle
            )
    cdef real_t reciprocal = <real_t>1 / (<real_t>x.all * <real_t>y.all), total
    cdef real_t outside = <real_t>(x.all * y.all - x.inside * y.inside) * reciprocal
    for c in range(channels):
        total = 0
        for i in range(taps.x.count):
            total += sums[i * channels + c] * x_weights[i]
        result[c] = total * reciprocal
    if outside:
        engine.weighting.decode(0, colour, <uint8_t*>border, 1)
        for c in range(channels):
            result[c] += border[c] * outside
    if may_overshoot(engine.curve.filter) and not engine.weighting.is_plain:
        if engine.weighting.next_weak(0, <uint8_t*>result, 0, 1) == 0:
            engine.clamp_overshoot(tile, level, x_cells, y_cells, outside != 0, <uint8_t*>result)
