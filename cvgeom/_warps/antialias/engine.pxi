# The antialiased warp: each pixel that shrinks the source has a filter of its own width.
#
# The filter widens along the source's axes, so it stays separable: a pass down a rectangle of taps,
# read in place, and one across. Borders are folded into the weights. The other pixels are left alone.

cimport cython
from libc.math cimport fabs
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from cvgeom._convert.compiled cimport Weighting
from cvgeom._core.compiled cimport Engine, Tile, interrupted
from cvgeom._core.filters.spec cimport CUBIC, LINEAR, FilterSpec, may_overshoot, weight_at
from cvgeom._core.loops.cache cimport keep
from cvgeom._core.loops.image cimport (
    Image, clamp, fill_pixels, in_cache_lines, new_block, pixel_at, real_t, start_of, window_of,
)
from cvgeom._simd.basics cimport Depth, kFloat32, kVectorDepths
from cvgeom._warps.antialias.footprints cimport (
    FARTHEST, LAST_LEVEL, MOST_STRETCH, Reach, Spot, Width, cells_of, first_tap, place_spot,
)
from cvgeom._warps.antialias.vertical cimport (
    Footprints, TapRectangle, antialias_kernels, kColumnsOverrun, kMostFootprints, kMostQuickTaps,
    sum_columns,
)
from cvgeom._warps.antialias.weights cimport TABLE_STEPS, Curve, Totals, weigh_reach

cdef enum:
    RUN = kMostFootprints  # pixels that are encoded together. A block is this wide
    DECODED_BYTES = 1 << 14  # of the rows of taps that are decoded at a time


# Up to two runs of cells along one axis: there are two where they cross the edge under WRAP.
cdef struct Runs:
    int starts[2]  # within what is at hand
    int counts[2]

cdef dict distance_tables = {}


cdef bytes table_by_distance(FilterSpec filter):
    """The filter's weights, at TABLE_STEPS distances to a pixel."""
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
    """Level 0 is the tile's window of the source. The pyramid's levels belong to the engine. Under
    WRAP, a window of any level may run past the far edge and start over.
    """

    cdef WarpGeometry warp
    cdef Weighting weighting
    cdef Curve curve
    cdef bint has_quick_pixels
    cdef int spare_pixels  # A vector may read so many past a row of taps.
    cdef bytes colour, table
    cdef const uint8_t* colour_bytes
    cdef dict arrays  # These keep the levels alive.
    cdef Image levels[LAST_LEVEL + 1]
    cdef Py_ssize_t weights_bytes, footprints_at, sums_at, results_at, border_at, ranges_at
    cdef Py_ssize_t decoded_at

    cdef int hold(
        self, const WarpGeometry* warp, FilterSpec filter, bytes colour, Weighting weighting,
        dict levels,
    ) except -1:
        self.warp, self.weighting, self.curve.filter, self.row_step = warp[0], weighting, filter, 16
        self.colour, self.colour_bytes, self.arrays = colour, start_of(colour), levels
        for number, (cells, left, top) in levels.items():
            self.levels[<int>number] = window_of(cells, left, top)
        if filter.kind not in (LINEAR, CUBIC):
            self.table = table_by_distance(filter)
            self.curve.table = <const double*>start_of(self.table)
        self.has_quick_pixels = (
            weighting.is_plain and weighting.raw_depth < <Depth>kVectorDepths
            and weighting.channels <= 4 and self.curve.table == NULL
        )
        self.spare_pixels = (kColumnsOverrun - 1) // weighting.channels + 1
        self.cost = 30 + 5 * filter.support * filter.support * weighting.channels
        cdef Py_ssize_t size = weighting.pixel_bytes, taps = 2 * filter.support * MOST_STRETCH + 8
        cdef Py_ssize_t row_bytes = in_cache_lines(min(taps, warp.width) * size + 8 * kColumnsOverrun)
        self.weights_bytes = in_cache_lines(taps * sizeof(double))
        self.footprints_at = 3 * self.weights_bytes
        self.sums_at = self.footprints_at + in_cache_lines(sizeof(Footprints))
        self.results_at = self.sums_at + row_bytes
        self.border_at = self.results_at + in_cache_lines(RUN * size)
        self.ranges_at = self.border_at + in_cache_lines(size)
        self.decoded_at = self.ranges_at + in_cache_lines(2 * sizeof(double) * weighting.channels)
        self.scratch_bytes = self.decoded_at + DECODED_BYTES + row_bytes
        return 0

    cdef inline const Image* level_of(self, Tile* tile, int level) noexcept nogil:
        return &self.levels[level] if level else &tile.src

    cdef void work(self, Tile* tile) noexcept nogil:
        # Down a narrow block, so that each row finds most of its source where the last left it.
        cdef int left = tile.left, y
        cdef Footprints* quick = <Footprints*>(tile.scratch + self.footprints_at)
        memset(quick, 0, sizeof(Footprints))
        quick.channels, quick.stride = self.weighting.channels, tile.src.stride
        quick.is_cubic, quick.a = self.curve.filter.kind == CUBIC, self.curve.filter.parameter
        while left < tile.right:
            for y in range(tile.top, tile.bottom):
                self.fill_run(tile, left, y, min(<int>RUN, tile.right - left))
                if interrupted(tile):
                    return
            left += RUN

    cdef void fill_run(self, Tile* tile, int left, int y, int count) noexcept nogil:
        cdef Footprints* quick = <Footprints*>(tile.scratch + self.footprints_at)
        cdef WidenedFilter last = no_filter()
        cdef Kind kinds[RUN]
        cdef PixelTaps taps
        cdef uint8_t* out = pixel_at(&tile.dst, left, y)
        cdef uint8_t* result
        cdef const uint8_t* colour = self.colour_bytes
        cdef bint has_twin = self.has_quick_pixels and tile.instruction_set
        cdef int x = tile.dst.left + left, i = 0, listed, k
        quick.count, y = 0, tile.dst.top + y
        while i < count:
            kinds[i] = find_pixel_taps(&self.warp, x + i, y, &last, &taps)
            result, listed = self.result_of(tile, i), 0
            if has_twin and kinds[i] == FILTERED:
                listed = self.list_quick(tile, &last, x + i, y, count - i, <float*>result)
            for k in range(listed):
                kinds[i + k] = FILTERED
            if kinds[i] == FILTERED and not listed:
                if self.warp.backdrop == BLENDED:
                    colour = out + <Py_ssize_t>i * tile.dst.pixel_bytes
                if self.weighting.depth == kFloat32:
                    filter_pixel(self, tile, &taps, colour, <float*>result)
                else:
                    filter_pixel(self, tile, &taps, colour, <double*>result)
            i += max(listed, 1)
        if quick.count:
            antialias_kernels(tile.instruction_set).filter[<int>self.weighting.raw_depth](quick)
        self.write_run(tile, kinds, count, out)

    cdef inline uint8_t* result_of(self, Tile* tile, Py_ssize_t i) noexcept nogil:
        return tile.scratch + self.results_at + i * self.weighting.pixel_bytes

    cdef void write_run(
        self, Tile* tile, const Kind* kinds, int count, uint8_t* out
    ) noexcept nogil:
        cdef Py_ssize_t size = tile.dst.pixel_bytes
        cdef int start = 0, stop
        while start < count:
            stop = start + 1
            while stop < count and kinds[stop] == kinds[start]:
                stop += 1
            if kinds[start] == FILTERED:
                self.weighting.encode(
                    tile.instruction_set, self.result_of(tile, start), out + start * size,
                    stop - start,
                )
            elif kinds[start] == OF_THE_BORDER:
                fill_pixels(out + start * size, self.colour_bytes, size, stop - start)
            start = stop

    cdef inline int list_quick(
        self, Tile* tile, const WidenedFilter* given, int x, int y, int most, float* result
    ) noexcept nogil:
        """Lists up to `most` pixels from (x, y) on, as long as they have its filter and a vector
        kernel can read their taps in place. Returns how many.
        """
        cdef Width across = given.x, down = given.y
        if given.level or max(across.taps, down.taps) > kMostQuickTaps:
            return 0
        most = most if self.warp.m[6] == self.warp.m[7] == 0 else 1
        cdef Footprints* quick = <Footprints*>(tile.scratch + self.footprints_at)
        cdef Image image = tile.src
        cdef int low_x = image.left, low_y = image.top
        cdef int high_x = min(low_x + image.width - self.spare_pixels, self.warp.width) - across.taps
        cdef int high_y = self.warp.height - down.taps, at = quick.count, i = 0, left, top
        cdef double m[9]
        cdef Spot spot
        memcpy(m, self.warp.m, sizeof(m))
        while i < most:
            place_spot(m, x + i, y, &spot)
            if not fabs(spot.x) + fabs(spot.y) < <double>FARTHEST:
                break
            left, top = first_tap(spot.x, &across), first_tap(spot.y, &down)
            if not (low_x <= left <= high_x and low_y <= top <= high_y):
                break
            quick.corners[at] = pixel_at(&image, left - low_x, top - low_y)
            quick.results[at] = result + i * image.channels
            quick.taps[0][at], quick.taps[1][at] = across.taps, down.taps
            quick.distances[0][at] = <float>((left - spot.x) * across.step)
            quick.distances[1][at] = <float>((top - spot.y) * down.step)
            quick.steps[0][at], quick.steps[1][at] = <float>across.step, <float>down.step
            at, i = at + 1, i + 1
        quick.count = at
        return i

    cdef inline void add_rectangle(
        self, Tile* tile, int level, int left, int top, int width, TapRectangle* rectangle
    ) noexcept nogil:
        """The rectangle has its rows, weights and sums."""
        cdef const Image* image = self.level_of(tile, level)
        cdef int channels = self.weighting.channels, rows = rectangle.rows, done = 0, most, y
        cdef int real_bytes = 4 if self.weighting.depth == kFloat32 else 8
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
            rectangle.weights = <const uint8_t*>rectangle.weights + rectangle.rows * real_bytes
            done, rectangle.resumes = done + rectangle.rows, True

    cdef void clamp_overshoot(
        self, Tile* tile, int level, Runs across, Runs down, bint has_border, uint8_t* result
    ) noexcept nogil:
        cdef double* ranges = <double*>(tile.scratch + self.ranges_at)
        cdef uint8_t* decoded = tile.scratch + self.decoded_at
        cdef const uint8_t* row
        cdef int rows = down.counts[0] + down.counts[1], i, y, run
        self.weighting.clear_ranges(ranges)
        self.weighting.widen_ranges(ranges, tile.scratch + self.border_at, has_border)
        for i in range(rows):
            y = (rows // 2 + i) % rows
            y += down.starts[0] if y < down.counts[0] else down.starts[1] - down.counts[0]
            for run in range(1 + (across.counts[1] > 0)):
                row = pixel_at(self.level_of(tile, level), across.starts[run], y)
                if not level:
                    self.weighting.decode(tile.instruction_set, row, decoded, across.counts[run])
                    row = decoded
                self.weighting.widen_ranges(ranges, row, across.counts[run])
            if self.weighting.clamp_overshoot(result, ranges, i == rows - 1):
                return


cdef inline Runs runs_of(const Reach* reach, int cells, int at_hand) noexcept nogil:
    cdef Runs runs
    runs.counts[0] = min(reach.count, cells - reach.start)
    runs.counts[1] = reach.count - runs.counts[0]
    runs.starts[0] = reach.start - at_hand + (cells if reach.start < at_hand else 0)
    runs.starts[1] = cells - at_hand if at_hand else 0
    return runs


cdef inline void filter_pixel(
    AntialiasedWarper engine, Tile* tile, const PixelTaps* taps, const uint8_t* colour, real_t* result
) noexcept nogil:
    cdef real_t* x_weights = <real_t*>tile.scratch
    cdef real_t* y_weights = <real_t*>(tile.scratch + engine.weights_bytes)
    cdef real_t* spare = <real_t*>(tile.scratch + 2 * engine.weights_bytes)
    cdef real_t* sums = <real_t*>(tile.scratch + engine.sums_at)
    cdef real_t* border = <real_t*>(tile.scratch + engine.border_at)
    cdef int level = taps.level, channels = engine.weighting.channels, i, j, c
    cdef Totals x = weigh_reach(
        &engine.curve, &taps.x, level, engine.warp.width, engine.warp.border, x_weights, spare
    )
    cdef Totals y = weigh_reach(
        &engine.curve, &taps.y, level, engine.warp.height, engine.warp.border, y_weights, spare
    )
    cdef const Image* cells = engine.level_of(tile, level)
    cdef Runs across = runs_of(&taps.x, cells_of(engine.warp.width, level), cells.left)
    cdef Runs down = runs_of(&taps.y, cells_of(engine.warp.height, level), cells.top)
    cdef TapRectangle rectangle
    for i in range(1 + (across.counts[1] > 0)):
        for j in range(1 + (down.counts[1] > 0)):
            rectangle.sums, rectangle.resumes = sums + i * across.counts[0] * channels, j
            rectangle.weights, rectangle.rows = y_weights + j * down.counts[0], down.counts[j]
            engine.add_rectangle(
                tile, level, across.starts[i], down.starts[j], across.counts[i], &rectangle
            )
    cdef real_t shrink = <real_t>1 / (<real_t>x.all * <real_t>y.all), total
    cdef real_t outside = <real_t>(x.all * y.all - x.inside * y.inside) * shrink
    for c in range(channels):
        total = 0
        for i in range(taps.x.count):
            total += sums[i * channels + c] * x_weights[i]
        result[c] = total * shrink
    if outside:
        engine.weighting.decode(0, colour, <uint8_t*>border, 1)
        for c in range(channels):
            result[c] += border[c] * outside
    if may_overshoot(engine.curve.filter) and not engine.weighting.is_plain:
        if engine.weighting.next_weak(0, <uint8_t*>result, 0, 1) == 0:
            engine.clamp_overshoot(tile, level, across, down, outside != 0, <uint8_t*>result)
