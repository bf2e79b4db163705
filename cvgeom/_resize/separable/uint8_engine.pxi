# The resize engine for OpenCV's linear, cubic and Lanczos on uint8, with its whole weights.
#
# The two linear modes are OpenCV's to the bit. The longer filters round their sums across to 1/128 of
# a level, so that those fit 16 bits too.

cimport cython
from libc.stdint cimport int16_t, int32_t, uint16_t, uint64_t, uint8_t
from libc.string cimport memcpy

from cvgeom._core.compiled cimport Engine, Tile
from cvgeom._core.loops.image cimport new_block, start_of
from cvgeom._kernels cimport UINT8_KERNELS, resize_uint8_horizontally, resize_uint8_vertically
from cvgeom._simd.separable.passes cimport (
    Arithmetic, HorizontalPass, Lanes, VerticalPass, Words, kExact, kLinear, kLonger,
)

cdef enum:
    LANE_SAMPLES = 8
    WORD_SPACING = 5  # grey outputs this far apart are quicker loaded one by one
    LONGEST_PLANNED_ROW = 1 << 20  # in samples: a plan takes several times as much as its row


cdef int pixels_in_window(Axis x, int channels, int window_bytes) noexcept:
    """The most outputs in a row whose first two taps always lie in a window of this size."""
    cdef int pixels = window_bytes // 2 // channels, reach = window_bytes // channels - 2, start
    while pixels > 1:
        start = 0
        while start < x.count:
            if x.first[min(start + pixels, x.count) - 1] - x.first[start] > reach:
                break
            start += pixels
        else:
            break
        pixels -= 1
    return pixels


cdef inline void write_samples(uint8_t* at, uint64_t pair, uint64_t rise, int channels) noexcept:
    """A pair of bytes for each channel, and some more, which the next pixel's then cover."""
    cdef uint64_t four = pair * 0x0001000100010001ULL + rise * 0x0003000200010000ULL
    memcpy(at, &four, 8)
    if channels > 4:
        four += rise * 0x0004000400040004ULL
        memcpy(at + 8, &four, 8)


cdef void flatten_edges(Axis x, int whole) noexcept:
    """Past an edge OpenCV takes one pixel across. With its taps inside, rows need no border."""
    cdef int16_t* weights = <int16_t*>x.weights
    cdef int last = x.high - x.low - 1, i
    cdef bint is_past
    if not (x.before or x.after):
        return
    for i in range(x.count):
        if not 0 <= x.first[i] < last:
            is_past = x.first[i] > 0
            x.first[i] = last - 1 if is_past else 0
            weights[i], weights[x.capacity + i] = whole * (not is_past), whole * is_past
    x.before, x.after = 0, not last


cdef Engine uint8_resize(Axis x, Axis y, int channels, bint exact):
    cdef Uint8Resize engine = Uint8Resize.__new__(Uint8Resize)
    engine.plan(x, y, channels, exact)
    return engine


@cython.final
cdef class Uint8Resize(SeparableResize):
    cdef Arithmetic kind
    # At most one of these has a count. With neither, the loop must go across.
    cdef Lanes lanes
    cdef Words words
    cdef bytes memory

    cdef int plan(self, Axis x, Axis y, int channels, bint exact) except -1:
        self.kind = kExact if exact else kLinear if x.taps == 2 else kLonger
        self.cost = max(0.15 * channels * x.taps, reading_cost(x, y, channels))
        if x.taps == 2:
            flatten_edges(x, 256 if exact else 2048)
        self.hold(x, y, channels, channels, 2)
        if channels == 1 and x.taps > 2 and x.high - x.low >= WORD_SPACING * <double>x.count:
            self.words = Words(x.count, x.taps, x.first, <const int16_t*>x.weights, x.capacity)
        elif channels <= LANE_SAMPLES and x.count * channels <= LONGEST_PLANNED_ROW:
            self.plan_lanes(channels)
        return 0

    cdef int plan_lanes(self, int channels) except -1:
        cdef int pixels = pixels_in_window(self.x, channels, 16), pairs = self.x.taps // 2
        cdef int pixels_in_half = 0
        if 2 * pixels * channels <= LANE_SAMPLES + 2 and 2 * channels <= LANE_SAMPLES:
            pixels_in_half = pixels_in_window(self.x, channels, 8)
        cdef bint halves = 3 * pixels_in_half > 2 * pixels  # they take more loads
        cdef int in_window = pixels_in_half if halves else pixels
        cdef int in_lane = in_window << halves, count = ((self.x.count - 1) // in_lane + 2) & ~1
        cdef Py_ssize_t plane = 16 * <Py_ssize_t>count
        self.memory = new_block((1 + 2 * pairs) * plane + 8 * count + 64)
        cdef uint8_t* planes = start_of(self.memory) + (-<size_t>start_of(self.memory) & 31)
        cdef int32_t* offsets = <int32_t*>(planes + (1 + 2 * pairs) * plane + 16)
        self.lanes = Lanes(count, in_lane * channels, halves, pairs, channels, offsets, planes)
        self.plan_masks(in_window, offsets, planes)
        self.plan_weights(in_lane, planes + plane)
        return 0

    cdef void plan_masks(self, int in_window, int32_t* offsets, uint8_t* masks) noexcept:
        cdef const int32_t* first = self.x.first
        cdef int channels = self.lanes.channels, halves = self.lanes.halves
        cdef int last = self.x.count - 1, x = 0, window, base, half, byte, i
        cdef uint8_t* at
        for window in range(self.lanes.count << halves):
            base, half = first[min(x, last)], window & halves
            offsets[window] = base * channels
            at = masks + 16 * (window >> halves) + 2 * half * in_window * channels
            for i in range(in_window):
                byte = (first[min(x + i, last)] - base) * channels + 8 * half
                write_samples(at + 2 * i * channels, byte * 257 + channels * 256, 257, channels)
            x += in_window

    cdef void plan_weights(self, int in_lane, uint8_t* planes) noexcept:
        """Plane by plane, since the last pixel of one spills into the next."""
        cdef int channels = self.lanes.channels, lanes = self.lanes.count, last = self.x.count - 1
        cdef int bits = 2 if self.kind == kExact else 5, plane, shift, kept, lane, x, i
        cdef Py_ssize_t capacity = self.x.capacity
        cdef const int16_t* weights
        cdef uint64_t pair
        for plane in range(2 * self.lanes.pairs):
            weights = <const int16_t*>self.x.weights + (plane & ~1) * capacity
            shift = 0 if plane & 1 else bits
            kept = (1 << bits) - 1 if plane & 1 else 255
            for lane in range(lanes):
                for i in range(in_lane):
                    x = min(lane * in_lane + i, last)
                    pair = (weights[x] >> shift & kept) | (weights[capacity + x] >> shift & kept) << 8
                    write_samples(planes + 2 * i * channels, pair, 0, channels)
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
            self.x.count, self.x.taps, self.pixel_bytes, 0, 0, self.x.first, NULL, self.x.weights,
            self.x.capacity,
        )
        resize_uint8_horizontally(self.kind, &columns, row, <uint16_t*>sums, begin, end)

    cdef void vertical(self, Tile* tile, const VerticalPass* vertical) noexcept nogil:
        if tile.instruction_set:
            UINT8_KERNELS[tile.instruction_set].vertical[<int>self.kind](vertical)
        else:
            resize_uint8_vertically(self.kind, vertical)
