# The uint8 engine does OpenCV's linear, cubic and Lanczos resize, with fixed-point weights. It
# also serves the linear warps that only scale and shift, if their arithmetic is in fixed point.
#
# It runs on the ring of ring.pxi, with sums of 16 bits. The linear modes match OpenCV to the
# bit. The longer filters round their horizontal sums to multiples of 1/128, so that those fit 16
# bits too.
#
# Most of this file prepares byte shuffles for the SIMD horizontal pass. _simd/separable/uint8.h
# describes their layout, and the scalar loops are in _kernels.pyx.

cimport cython
from libc.stdint cimport int16_t, int32_t, uint16_t, uint64_t, uint8_t
from libc.string cimport memcpy

from cvgeom._convert.compiled cimport RowConverter
from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport Border, new_block, start_of
from cvgeom._kernels cimport UINT8_KERNELS, resize_uint8_horizontally, resize_uint8_vertically
from cvgeom._simd.separable.passes cimport (
    Arithmetic, HorizontalPass, LanePlan, VerticalPass, WordPlan, dropped_bits, fine_bits,
    kCubicOrLanczos, kExact, kLinear, kTrueCubic, kWarp,
)

cdef enum:
    LANE_SAMPLES = 8  # A lane of 16 bytes holds this many sums.
    WORD_SPACING = 5  # Grey outputs that lie this far apart are faster to load one by one.
    # This limits a row's samples, since its shuffles take several times as much memory.
    LONGEST_PLANNED_ROW = 1 << 20


cdef inline int lowest_tap(Axis x, int start, int count, int* spread) noexcept:
    """Returns the lowest first tap of some outputs, and stores how far the highest lies from it.

    Outputs past the last count as the last. A warp's taps may run backward or turn around.
    """
    cdef int lowest = x.first[min(start, x.count - 1)], highest = lowest, i
    for i in range(start + 1, min(start + count, x.count)):
        lowest, highest = min(lowest, x.first[i]), max(highest, x.first[i])
    spread[0] = highest - lowest
    return lowest


cdef int pixels_per_load(Axis x, int channels, int load_bytes) noexcept:
    """Returns how many consecutive outputs always have their first two taps within one load."""
    cdef int pixels = load_bytes // 2 // channels, reach = load_bytes // channels - 2
    cdef int start = 0, spread
    while pixels > 1 and start < x.count:
        lowest_tap(x, start, pixels, &spread)
        if spread > reach:
            pixels, start = pixels - 1, 0
        else:
            start += pixels
    return pixels


cdef inline void write_samples(uint8_t* at, uint64_t pair, uint64_t rise, int channels) noexcept:
    """Writes the two bytes of pair + c * rise for each channel c.

    It always writes 8 or 16 bytes, and the next pixel overwrites the surplus.
    """
    cdef uint64_t four = pair * 0x0001000100010001ULL + rise * 0x0003000200010000ULL
    memcpy(at, &four, 8)
    if channels > 4:
        four += rise * 0x0004000400040004ULL
        memcpy(at + 8, &four, 8)


cdef void flatten_edges(Axis x, int unit) noexcept:
    """Gives an output whose taps cross an edge the edge pixel alone, as OpenCV does horizontally.

    Both taps then lie inside, so a row needs no border unless it has only one pixel. `unit` is the
    fixed-point weight of 1.
    """
    cdef int16_t* weights = <int16_t*>x.weights
    cdef int last = x.high - x.low - 1, i
    cdef bint is_past
    if not (x.before or x.after):
        return
    for i in range(x.count):
        if not 0 <= x.first[i] < last:
            is_past = x.first[i] > 0
            x.first[i] = last - 1 if is_past else 0
            weights[i], weights[x.capacity + i] = unit * (not is_past), unit * is_past
    x.before, x.after = 0, not last


cdef Engine uint8_resize(
    Axis x, Axis y, int channels, WeightType weight_type, RowConverter decoder
):
    cdef Arithmetic kind = kTrueCubic if weight_type == THIRTEEN_BITS else kCubicOrLanczos
    if x.taps == 2:
        kind = kExact if weight_type == EIGHT_BITS else kLinear
        flatten_edges(x, 256 if weight_type == EIGHT_BITS else 2048)
    if decoder is None and is_narrow(x, y, channels):
        return narrow_resize(x, y, channels, kind, False)
    cdef Uint8Resize engine = Uint8Resize.__new__(Uint8Resize)
    engine.decoder = decoder
    engine.plan(x, y, channels, kind)
    return engine


cdef Engine bordered_uint8_resize(Axis x, Axis y, int channels, Border border, bytes colour):
    """Returns the engine for a linear warp with 14-bit weights. Taps outside follow the border."""
    cdef Uint8Resize engine = Uint8Resize.__new__(Uint8Resize)
    engine.plan(x, y, channels, kWarp)
    engine.set_border(border, colour)
    return engine


@cython.final
cdef class Uint8Resize(SeparableResize):
    cdef Arithmetic kind
    # At most one of these has a count. With neither, the scalar loop does the horizontal pass.
    cdef LanePlan lanes
    cdef WordPlan words
    cdef bytes memory

    cdef int plan(self, Axis x, Axis y, int channels, Arithmetic kind) except -1:
        self.kind = kind
        self.cost = max(0.15 * channels * x.taps, reading_cost(x, y, channels))
        self.configure(x, y, channels, channels, 2)
        if channels == 1 and x.taps > 2 and x.high - x.low >= WORD_SPACING * <double>x.count:
            self.words = WordPlan(
                x.count, x.taps, dropped_bits(kind), x.first, <const int16_t*>x.weights, x.capacity
            )
        elif channels <= LANE_SAMPLES and x.count * channels <= LONGEST_PLANNED_ROW:
            self.plan_lanes(channels)
        return 0

    cdef int plan_lanes(self, int channels) except -1:
        """Chooses how many pixels a lane makes, and builds the LanePlan."""
        cdef int pixels = pixels_per_load(self.x, channels, 16), pairs = self.x.taps // 2
        cdef int pixels_in_half = 0
        if 2 * pixels * channels <= LANE_SAMPLES + 2 and 2 * channels <= LANE_SAMPLES:
            pixels_in_half = pixels_per_load(self.x, channels, 8)
        # Half lanes take twice the loads, so they must fit many more pixels.
        cdef bint half_lanes = 3 * pixels_in_half > 2 * pixels
        cdef int per_load = pixels_in_half if half_lanes else pixels
        cdef int per_lane = per_load << half_lanes
        cdef int count = ((self.x.count - 1) // per_lane + 2) & ~1
        cdef Py_ssize_t plane = 16 * <Py_ssize_t>count
        self.memory = new_block((1 + 2 * pairs) * plane + 8 * count + 64)
        cdef uint8_t* planes = start_of(self.memory) + (-<size_t>start_of(self.memory) & 31)
        cdef int32_t* offsets = <int32_t*>(planes + (1 + 2 * pairs) * plane + 16)
        self.lanes = LanePlan(
            count, per_lane * channels, half_lanes, pairs, channels, offsets, planes
        )
        self.plan_masks(per_load, offsets, planes)
        self.plan_weights(per_lane, planes + plane)
        return 0

    cdef void plan_masks(self, int per_load, int32_t* offsets, uint8_t* masks) noexcept:
        """Writes each load's source offset, and the shuffle mask that pairs up its taps."""
        cdef const int32_t* first = self.x.first
        cdef int channels = self.lanes.channels, half_lanes = self.lanes.half_lanes
        cdef int last = self.x.count - 1, x = 0, load, base, spread, half, byte, i
        cdef uint8_t* at
        for load in range(self.lanes.count << half_lanes):
            base, half = lowest_tap(self.x, x, per_load, &spread), load & half_lanes
            offsets[load] = base * channels
            at = masks + 16 * (load >> half_lanes) + 2 * half * per_load * channels
            for i in range(per_load):
                byte = (first[min(x + i, last)] - base) * channels + 8 * half
                write_samples(at + 2 * i * channels, byte * 257 + channels * 256, 257, channels)
            x += per_load

    cdef void plan_weights(self, int per_lane, uint8_t* planes) noexcept:
        """Splits the weights into coarse and fine bytes, in the order of the shuffled taps.

        It goes plane by plane, since the last pixel of one plane spills into the next.
        """
        cdef int channels = self.lanes.channels, lanes = self.lanes.count, last = self.x.count - 1
        cdef int bits = fine_bits(self.kind), sign = -1 if self.kind == kWarp else 1
        cdef int plane, lane, x, i, left, right
        cdef Py_ssize_t capacity = self.x.capacity
        cdef const int16_t* weights
        for plane in range(2 * self.lanes.pairs):
            weights = <const int16_t*>self.x.weights + (plane & ~1) * capacity
            for lane in range(lanes):
                for i in range(per_lane):
                    x = min(lane * per_lane + i, last)
                    left = min(weights[x] >> bits, 127)
                    right = min(weights[capacity + x] >> bits, 127)
                    if plane & 1:
                        left = sign * (weights[x] - left * (1 << bits))
                        right = sign * (weights[capacity + x] - right * (1 << bits))
                    write_samples(
                        planes + 2 * i * channels, (left & 255) | (right & 255) << 8, 0, channels
                    )
                planes += 16

    cdef void horizontal(self, Tile* tile, const uint8_t** rows, uint8_t** sums) noexcept nogil:
        if tile.instruction_set and self.lanes.count:
            UINT8_KERNELS[tile.instruction_set].horizontal[<int>self.kind](&self.lanes, rows, sums)
        elif tile.instruction_set and self.words.count:
            UINT8_KERNELS[tile.instruction_set].horizontal_by_words(&self.words, rows, sums)
        else:
            SeparableResize.horizontal(self, tile, rows, sums)

    cdef void sum_outputs(
        self, const uint8_t* row, uint8_t* sums, int begin, int end
    ) noexcept nogil:
        cdef HorizontalPass columns = HorizontalPass(
            self.x.count, self.x.taps, self.pixel_bytes, 0, 0, self.x.first, self.x.weights,
            self.x.capacity,
        )
        resize_uint8_horizontally(self.kind, &columns, row, <uint16_t*>sums, begin, end)

    cdef void vertical(self, Tile* tile, const VerticalPass* vertical) noexcept nogil:
        if tile.instruction_set:
            UINT8_KERNELS[tile.instruction_set].vertical[<int>self.kind](vertical)
        else:
            resize_uint8_vertically(self.kind, vertical)
