# This is the antialiased warp engine. Each pixel that downscales the source has a filter as wide as
# its own footprint. The other pixels are left as they are, for the plain engine.
#
# A separable filter takes a vertical pass over a rectangle of taps, which is read in place, and
# then a horizontal pass. Borders are folded into the weights. The usual pixels are collected in a
# batch, for which one SIMD kernel does all the work. slanted.pxi has the footprints that are not
# separable. A very large footprint reads a level of the pyramid instead of the source.

cimport cython
from libc.math cimport fabs, sqrt
from libc.stdint cimport uint8_t
from libc.string cimport memset

from cvgeom._convert.compiled cimport Weighting
from cvgeom._core.compiled cimport (
    Engine, Tile, interrupted, interrupted_after, reserve, reserve_rows, row_stride,
)
from cvgeom._core.filters.spec cimport FilterSpec, may_overshoot
from cvgeom._core.loops.image cimport Image, clamp, fill_pixels, pixel_at, real_t
from cvgeom._simd.basics cimport Depth, kFloat32, kSimdDepths, saturated
from cvgeom._simd.choice cimport count_scalar_work
from cvgeom._warps.antialias.footprints cimport (
    MAX_AREA, MAX_SCALE, PixelFootprint, RowPositions, WidenedFilter, place_on, row_at,
)
from cvgeom._warps.antialias.ranges cimport (
    FARTHEST, FilterWidth, TapRange, cells_of, first_tap, in_first_period,
)
from cvgeom._warps.antialias.simd cimport (
    FootprintBatch, Slant, TapRectangle, antialias_kernels, kColumnsOverrun, kMaxBatchPixels,
    kMaxBatchTaps, slanted_kernels,
)
from cvgeom._warps.antialias.vertical cimport sum_columns
from cvgeom._warps.antialias.weights cimport (
    FilterCurve, WeightTotals, has_slanted_kernel, weigh_cells,
)

cdef enum:
    # A block is this wide, and the pixels of its row are encoded together. It is FIELD_RUN too.
    RUN = kMaxBatchPixels
    DECODED_BYTES = 1 << 14  # This limits the rows of taps that are decoded at a time.


# These are the ranges of cells that a pixel reads along one axis. There is a second only where they
# cross the edge under WRAP.
cdef struct CellRanges:
    int starts[2]  # They count from the start of the level's window.
    int counts[2]


@cython.final
cdef class AntialiasedWarper(FootprintEngine):
    """The engine that filters the pixels of a warp that downscale the source."""

    cdef Weighting weighting
    cdef FilterCurve curve
    # The SIMD kernel for batches supports this filter and these pixels.
    cdef bint can_batch
    cdef int overread_pixels  # A vector may read this many pixels past a row of taps.
    cdef bytes table
    cdef Py_ssize_t weights_bytes, footprints_at, sums_at, results_at, border_at, ranges_at
    cdef Py_ssize_t encoded_at, decoded_at
    cdef Py_ssize_t totals_at, gathered_at  # These are for slanted footprints.

    cdef int configure(self, Weighting weighting, FilterSpec filter, double longest) except -1:
        """Completes an engine that has its geometry. `longest` bounds its pixels' squared scale."""
        self.weighting = weighting
        self.table = prepare_curve(filter, &self.curve)
        self.can_batch = (
            weighting.is_plain and weighting.raw_depth < <Depth>kSimdDepths
            and weighting.channels <= 4 and has_slanted_kernel(&self.curve)
        )
        self.overread_pixels = (kColumnsOverrun - 1) // weighting.channels + 1
        cdef double area = 4 * filter.support * filter.support * min(longest, <double>MAX_AREA)
        self.cost = 30 + 0.2 * area * weighting.channels
        # A slanted footprint's box may be half as wide again as its length.
        cdef double scale = min(sqrt(longest) + 1, <double>MAX_SCALE + 1)
        cdef Py_ssize_t size = weighting.pixel_bytes, taps = <int>(3 * filter.support * scale) + 8
        cdef Py_ssize_t row_bytes = taps * size + 8 * kColumnsOverrun
        self.weights_bytes = row_stride(taps * sizeof(double))
        reserve_rows(self, taps * sizeof(double), self.weights_bytes, 3)
        self.footprints_at = reserve(self, 2 * sizeof(FootprintBatch))
        self.sums_at = reserve(self, row_bytes)
        self.results_at = reserve(self, RUN * size)
        self.encoded_at = reserve(self, RUN * size)
        self.border_at = reserve(self, size)
        self.ranges_at = reserve(self, 2 * sizeof(double) * weighting.channels)
        self.decoded_at = reserve(self, DECODED_BYTES + row_bytes)
        self.totals_at = reserve(self, row_bytes)
        self.gathered_at = reserve(self, row_bytes)
        return 0

    cdef void work(self, Tile* tile) noexcept nogil:
        # The tile is done in narrow blocks, so that each row finds most of its source in the cache,
        # where the row above left it.
        cdef int left = tile.left, y, i
        cdef FootprintBatch* batches = self.batches_in(tile)
        memset(batches, 0, 2 * sizeof(FootprintBatch))
        for i in range(2):
            batches[i].channels, batches[i].stride = self.weighting.channels, tile.src.stride
            batches[i].curve = &self.curve.floats
        while left < tile.right:
            for y in range(tile.top, tile.bottom):
                self.fill_run(tile, left, y, min(<int>RUN, tile.right - left))
                if interrupted(tile):
                    return
            left += RUN

    cdef void fill_run(self, Tile* tile, int left, int y, int count) noexcept nogil:
        cdef FootprintBatch* batches = self.batches_in(tile)
        cdef int depth = <int>self.weighting.raw_depth
        cdef LastFilter last = no_filter()
        cdef PixelOutcome outcomes[RUN]
        cdef FootprintRun run
        cdef PixelTaps taps
        cdef uint8_t* out = pixel_at(&tile.dst, left, y)
        cdef uint8_t* result
        cdef const uint8_t* colour = self.colour_bytes
        cdef bint has_kernel = self.can_batch and tile.instruction_set
        cdef unsigned int batched = 0
        cdef int x = tile.dst.left + left, i = 0, listed, k
        batches[0].count, batches[1].count, y = 0, 0, tile.dst.top + y
        start_run(&self.warp, x, y, count, &run)
        if has_kernel and run.has_filters:
            batched = add_field_to_batches(self, tile, &run.field, count)
        while i < count:
            if batched >> i & 1:
                outcomes[i], i = FILTERED, i + 1
                continue
            result, listed = self.result_of(tile, i), 0
            outcomes[i] = find_pixel_taps(&self.warp, &run, i, &last, &taps)
            if has_kernel and outcomes[i] == FILTERED and taps.filter == &last.whole:
                listed = self.add_to_batch(tile, &taps, x + i, y, count - i, <float*>result)
            elif outcomes[i] == BORDER_COLOUR and self.warp.is_affine:
                listed = count_outside(&self.warp, taps.filter, x + i, y, count - i)
            for k in range(1, listed):
                outcomes[i + k] = outcomes[i]
            if outcomes[i] == FILTERED and not listed:
                if self.warp.backdrop == BLENDED:
                    colour = out + <Py_ssize_t>i * tile.dst.pixel_bytes
                if self.weighting.depth == kFloat32:
                    outcomes[i] = filter_pixel(self, tile, &taps, colour, <float*>result)
                else:
                    outcomes[i] = filter_pixel(self, tile, &taps, colour, <double*>result)
                if interrupted_after(tile, <double>taps.x.taps * taps.y.taps * tile.dst.channels):
                    return
            i += max(listed, 1)
        if batches[0].count:
            antialias_kernels(tile.instruction_set).filter[depth](batches)
        if batches[1].count:
            slanted_kernels(tile.instruction_set).filter[depth](batches + 1)
        self.write_run(tile, outcomes, count, out)

    cdef inline FootprintBatch* batches_in(self, Tile* tile) noexcept nogil:
        """Returns the batch of separable pixels, which that of slanted ones follows."""
        return <FootprintBatch*>(tile.scratch + self.footprints_at)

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
        self, Tile* tile, const PixelTaps* first, int x, int y, int most, float* result
    ) noexcept nogil:
        """Adds up to `most` pixels from (x, y) on to the batch, and returns how many.

        It stops at any that has another filter than the `first`, or whose taps the SIMD kernel
        cannot read in place.
        """
        cdef const WidenedFilter* given = first.filter
        cdef FilterWidth x_width = given.x, y_width = given.y
        cdef bint is_slanted = given.is_slanted
        cdef Slant slant
        if is_slanted:
            slant = slant_of(given)
        elif self.curve.table:
            return 0
        if level_number(given) or (
            given.span if is_slanted else max(x_width.taps, y_width.taps)
        ) > kMaxBatchTaps:
            return 0
        most = most if self.warp.is_affine else 1
        cdef FootprintBatch* batch = self.batches_in(tile) + is_slanted
        cdef Image image = tile.src
        cdef int low_x = image.left, low_y = image.top
        cdef int right = min(low_x + image.width - self.overread_pixels, self.warp.width)
        cdef int high_x = right - x_width.taps
        cdef int high_y = self.warp.height - y_width.taps, at = batch.count, i = 0, left, top
        cdef RowPositions row = RowPositions(0, 0, 0, 0, 0)
        if most > 1:
            row = row_at(self.warp.m, x, y)
        cdef PixelFootprint footprint = first.at
        while i < most:
            if i:
                place_on(&row, x + i, &footprint)
            if not fabs(footprint.x) + fabs(footprint.y) < <double>FARTHEST:
                break
            left, top = first_tap(footprint.x, &x_width), first_tap(footprint.y, &y_width)
            batch.distances[0][at] = <float>((left - footprint.x) * x_width.step)
            batch.distances[1][at] = <float>((top - footprint.y) * y_width.step)
            if not (low_x <= left <= high_x and low_y <= top <= high_y):
                left = in_first_period(left, self.warp.width, self.warp.borders.x)
                top = in_first_period(top, self.warp.height, self.warp.borders.y)
                if not (low_x <= left <= high_x and low_y <= top <= high_y):
                    break
            batch.corners[at] = pixel_at(&image, left - low_x, top - low_y)
            batch.results[at] = result + i * image.channels
            batch.taps[0][at], batch.taps[1][at] = x_width.taps, y_width.taps
            if is_slanted:
                batch.slants[at] = slant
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
        self, Tile* tile, int level, CellRanges x_cells, CellRanges y_cells, bint shows_border,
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
        self.weighting.widen_ranges(ranges, tile.scratch + self.border_at, shows_border)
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


cdef inline int count_outside(
    const WarpGeometry* warp, const WidenedFilter* filter, int x, int y, int most
) noexcept nogil:
    """Counts the pixels of an affine warp, from (x, y) on, whose taps are all well outside."""
    if warp.borders.x != warp.borders.y:
        return 0
    cdef double x_reach = (filter.x.half + 2) / filter.x.cells_per_pixel + warp.width / 2.0
    cdef double y_reach = (filter.y.half + 2) / filter.y.cells_per_pixel + warp.height / 2.0
    cdef RowPositions row = row_at(warp.m, x, y)
    cdef PixelFootprint at
    cdef int i
    for i in range(most):
        place_on(&row, x + i, &at)
        if fabs(at.x - warp.width / 2.0) < x_reach and fabs(at.y - warp.height / 2.0) < y_reach:
            return i
    return most


cdef inline Slant slant_of(const WidenedFilter* filter) noexcept nogil:
    cdef Slant slant
    slant.back[0], slant.back[1] = <float>filter.back.a, <float>filter.back.b
    slant.back[2], slant.back[3] = <float>filter.back.c, <float>filter.back.d
    slant.slope, slant.half_span = <float>filter.slope, <float>filter.half_span
    slant.gain, slant.span = <float>filter.gain, filter.span
    return slant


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


cdef inline PixelOutcome filter_pixel(
    AntialiasedWarper engine, Tile* tile, const PixelTaps* taps, const uint8_t* colour,
    real_t* result,
) noexcept nogil:
    """Computes one pixel as decoded floats, unless it turns out to read nothing of the source."""
    count_scalar_work(1)
    if taps.filter.is_slanted:
        return filter_slanted(engine, tile, taps, colour, result)
    filter_separably(engine, tile, taps, colour, result)
    return FILTERED


cdef inline void filter_separably(
    AntialiasedWarper engine, Tile* tile, const PixelTaps* taps, const uint8_t* colour,
    real_t* result,
) noexcept nogil:
    """This is the scalar loop of the kernel `filter`."""
    cdef real_t* x_weights = <real_t*>tile.scratch
    cdef real_t* y_weights = <real_t*>(tile.scratch + engine.weights_bytes)
    cdef real_t* unfolded = <real_t*>(tile.scratch + 2 * engine.weights_bytes)
    cdef real_t* sums = <real_t*>(tile.scratch + engine.sums_at)
    cdef real_t* border = <real_t*>(tile.scratch + engine.border_at)
    cdef int level = level_number(taps.filter), channels = engine.weighting.channels, i, j, c
    cdef int x_level = taps.filter.x.level, y_level = taps.filter.y.level
    cdef WeightTotals x = weigh_cells(
        &engine.curve, &taps.x, x_level, engine.warp.width, engine.warp.borders.x, x_weights,
        unfolded,
    )
    cdef WeightTotals y = weigh_cells(
        &engine.curve, &taps.y, y_level, engine.warp.height, engine.warp.borders.y, y_weights,
        unfolded,
    )
    cdef const Image* cells = engine.level_of(tile, level)
    cdef CellRanges x_cells = cell_ranges_of(
        &taps.x, cells_of(engine.warp.width, x_level), cells.left
    )
    cdef CellRanges y_cells = cell_ranges_of(
        &taps.y, cells_of(engine.warp.height, y_level), cells.top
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
    cdef real_t outside = <real_t>(x.all * y.all - x.inside * y.inside)
    if outside:
        engine.weighting.decode(0, colour, <uint8_t*>border, 1)
    for c in range(channels):
        total = 0
        for i in range(taps.x.count):
            total += sums[i * channels + c] * x_weights[i]
        if outside:
            total += border[c] * outside
        result[c] = saturated(<real_t>(total * reciprocal), total)
    if may_overshoot(engine.curve.filter) and not engine.weighting.is_plain:
        if engine.weighting.next_weak(0, <uint8_t*>result, 0, 1) == 0:
            engine.clamp_overshoot(tile, level, x_cells, y_cells, outside != 0, <uint8_t*>result)
