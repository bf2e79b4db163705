cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, fabs, isnan
from libc.stdint cimport uint16_t, uint8_t
from libc.string cimport memcpy

from cvgeom._convert.weighting.loops cimport WeightingRules, WeightingRun, convert_run
from cvgeom._convert.weighting.simd cimport (
    RowSum, WeightingConstants, WeightingKernels, kByValidity, kPremultiplied, kUnweighted,
    weighting_kernels,
)
from cvgeom._convert.weighting.srgb cimport linear_of_byte, linear_to_srgb, srgb_to_linear
from cvgeom._core.loops.image cimport depth_of, new_block, real_t, start_of
from cvgeom._simd.basics cimport Depth, kFloat32, kInt16, kUint8, kVectorDepths

import numpy as np

from cvgeom._core.reading.arrays import FLOAT16

# kernels_for: simd.cpp
"""Turns samples into reals that can be averaged, and averages back into samples.

Under a filter with negative lobes, weights may all but cancel, and a division by what is left
would blow a value up. So where a weight is weak, an engine finds the range of the pixel's own taps,
and `clamp_overshoot` keeps the result within half that range of it.
"""


cdef double NO_WEIGHT = 1e-15
cdef double SUMS_ERROR = 2.0 ** -15  # by which a weight may miss min_valid

cdef dict light_tables = {}


@cython.final
cdef class Weighting(RowConverter):
    """With no option it only widens to reals, and rounds back."""

    def __init__(self, cnp.dtype dtype not None, int channels, options):
        cdef bint alpha, linear_light
        alpha, nodata, min_valid, linear_light = options
        self.is_float16, self.linear_light = dtype == FLOAT16, linear_light
        self.raw_depth = kFloat32 if self.is_float16 else depth_of(dtype)
        self.raw_pixel_bytes = channels * <int>dtype.itemsize
        self.dtype, self.channels = options.reals_of(dtype, channels)
        self.depth = depth_of(self.dtype)
        self.pixel_bytes = self.channels * <int>self.dtype.itemsize
        self.cost = self.channels * (1 if linear_light else 0.3)
        self.is_plain = not (alpha or linear_light or self.is_float16) and nodata is None
        self.rules = WeightingRules(kPremultiplied if alpha else kUnweighted, channels, NO_WEIGHT, 0, 1, 0, 0, 0)
        self.black, self.span, self.weak = 0, 1, 0.5
        limits = np.iinfo(dtype) if dtype.kind != c"f" else None
        if limits is not None:
            self.black, self.span = limits.min, limits.max - limits.min
            if alpha:  # saturation bounds the rest, where the check would cost much
                self.weak = limits.max / 8
        if nodata is not None:
            self.rules.least = max(min_valid - SUMS_ERROR, NO_WEIGHT)
            self.weak = 0.5 - SUMS_ERROR
            self.mark_missing(nodata, limits)
        if linear_light and limits is not None and dtype.itemsize <= 2:
            self.table = <const float*>start_of(light_table(dtype))
        if nodata is not None and self.raw_depth < <Depth>kVectorDepths and not self.is_float16:
            self.most_reads, self.is_nodata_plane = 2.5, channels == 1
        elif linear_light and not alpha and self.raw_depth == kUint8:
            self.most_reads = 1.5
        self.constants.weights, self.constants.least = self.rules.weights, <float>self.rules.least
        self.constants.weak = <float>self.weak
        self.constants.black, self.constants.span = <float>self.black, <float>self.span

    cdef void mark_missing(self, nodata, limits) except *:
        cdef WeightingRules* rules = &self.rules
        cdef WeightingConstants* constants = &self.constants
        rules.weights, rules.nodata = kByValidity, nodata
        if limits is not None:
            rules.near = -INFINITY if nodata == limits.min else rules.nodata - 0.5
            rules.far = INFINITY if nodata == limits.max else rules.nodata + 0.5
            rules.below = rules.nodata + (1 if nodata == limits.min else -1)
            rules.above = rules.nodata + (-1 if nodata == limits.max else 1)
        if self.depth != kFloat32:
            return
        constants.nodata, constants.kept = <float>rules.nodata, 0x7FFFFFFF
        constants.near, constants.far = <float>rules.near, <float>rules.far
        constants.below, constants.above = <float>rules.below, <float>rules.above
        if isnan(rules.nodata):
            constants.first, constants.more = 0x7F800001, 0x7FFFFE
        elif rules.nodata:
            constants.kept = -1
            memcpy(&constants.first, &constants.nodata, 4)

    cdef const WeightingKernels* kernels_for(self, int instruction_set, Depth depth) noexcept nogil:
        # A negative alpha can give results beyond the reach of a vector's conversions.
        if self.rules.weights == kPremultiplied and (self.rules.channels != 4 or depth == kInt16):
            return NULL
        return weighting_kernels(instruction_set) if depth < <Depth>kVectorDepths else NULL

    cdef void decode(
        self, int instruction_set, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        cdef Depth depth = self.raw_depth
        cdef void* samples = <void*>pixels
        count *= self.rules.channels
        if self.is_float16:  # into the end of `out`, which the rest then fills from its start
            samples = <float*>out + (count if self.rules.weights == kByValidity else 0)
            widen_float16(instruction_set, <const uint16_t*>pixels, <float*>samples, count)
            if self.rules.weights == kUnweighted and not self.linear_light:
                return
        if self.linear_light:
            if self.table:
                self.look_up_light(instruction_set, pixels, <float*>out, count)
            else:
                self.convert(instruction_set, False, False, depth, samples, out, count)
                self.change_light(instruction_set, False, out, count)
            if self.rules.weights == kUnweighted:
                return
            samples, depth = out, self.depth
        self.convert(instruction_set, False, True, depth, samples, out, count)

    cdef void sum_vertically(
        self, int instruction_set, const uint8_t* top, Py_ssize_t stride, const float* weights,
        int taps, float* sums, int count,
    ) noexcept nogil:
        cdef const WeightingKernels* kernels = weighting_kernels(instruction_set)
        cdef RowSum row_sum = RowSum(top, stride, weights, taps, count * self.rules.channels, sums)
        if self.linear_light:
            kernels.sum_light(&row_sum)
        else:
            kernels.sum_valid[<int>self.raw_depth](&self.constants, &row_sum)

    cdef void encode(
        self, int instruction_set, uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        count *= self.rules.channels
        if self.linear_light:
            if self.rules.weights == kPremultiplied:
                self.convert(instruction_set, True, True, self.depth, pixels, pixels, count)
            self.change_light(instruction_set, True, pixels, count)
        cdef bint weighs = self.rules.weights != kUnweighted and not self.linear_light
        if not self.is_float16:
            self.convert(instruction_set, True, weighs, self.raw_depth, out, pixels, count)
            return
        if weighs:
            self.convert(instruction_set, True, True, kFloat32, pixels, pixels, count)
        narrow_to_float16(instruction_set, <const float*>pixels, <uint16_t*>out, count)

    cdef void convert(
        self, int instruction_set, bint encodes, bint weighs, Depth depth, void* samples,
        void* reals, int count,
    ) noexcept nogil:
        """Between samples of this depth and reals. Unless it `weighs`, values stay as they are."""
        cdef const WeightingKernels* kernels = self.kernels_for(instruction_set, depth)
        cdef WeightingConstants unweighted
        cdef const WeightingConstants* constants = &self.constants
        cdef int done = 0
        if not weighs:
            unweighted, constants = self.constants, &unweighted
            unweighted.weights = kUnweighted
        if kernels and encodes:
            done = kernels.encode[<int>depth](constants, <float*>reals, count, <uint8_t*>samples)
        elif kernels:
            done = kernels.decode[<int>depth](constants, <uint8_t*>samples, count, <float*>reals)
        if done == count:
            return
        cdef WeightingRun work
        work.rules, work.encodes, work.sums = self.rules, encodes, reals
        work.rules.weights, work.begin, work.end = constants.weights, done, count
        convert_run(depth, &work, samples)

    cdef void look_up_light(
        self, int instruction_set, const uint8_t* pixels, float* out, int count
    ) noexcept nogil:
        cdef const WeightingKernels* kernels = self.kernels_for(instruction_set, self.raw_depth)
        cdef int done = 0
        if kernels and self.raw_depth == kUint8:
            done = kernels.decode_light(&self.constants, pixels, count, out)
        pixels, out, count = pixels + done, out + done, count - done
        cdef int channels = self.rules.channels, i = channels - 1
        cdef bint is_bytes = self.raw_pixel_bytes == channels
        cdef int level, sign = <int>-self.black
        if is_bytes:
            look_up(self.table, pixels, out, count)
        else:
            look_up(self.table, <const uint16_t*>pixels, out, count)
        while self.rules.weights == kPremultiplied and i < count:
            level = pixels[i] if is_bytes else (<const uint16_t*>pixels)[i]
            out[i] = (level ^ sign) - sign
            i += channels

    cdef void change_light(
        self, int instruction_set, bint encodes, uint8_t* reals, int count
    ) noexcept nogil:
        cdef const WeightingKernels* kernels = self.kernels_for(instruction_set, self.depth)
        cdef int done = 0
        if kernels:
            done = kernels.change_light(&self.constants, encodes, <float*>reals, count)
        if self.depth == kFloat32:
            change_each(self, encodes, <float*>reals + done, count - done)
        else:
            change_each(self, encodes, <double*>reals, count)

    cdef int next_weak(
        self, int instruction_set, const uint8_t* pixels, int start, int count
    ) noexcept nogil:
        """The first of the engine's pixels from `start` on that has a weak weight, or `count`."""
        cdef const WeightingKernels* kernels = self.kernels_for(instruction_set, self.depth)
        cdef int period = period_of(self), i = start * self.channels, end = count * self.channels
        if self.rules.weights == kUnweighted or self.weak <= self.rules.least:
            return count
        if kernels:
            i += kernels.skip_strong(&self.constants, <const float*>pixels + i, end - i)
        while i < end:
            if is_weak(self, real_at(self, pixels, i + period - 1)):
                return i // self.channels
            i += period
        return count

    cdef void clear_ranges(self, double* ranges) noexcept nogil:
        """There is a low and a high end for each of the engine's channels."""
        cdef int channel
        for channel in range(self.channels):
            ranges[2 * channel], ranges[2 * channel + 1] = INFINITY, -INFINITY

    cdef void widen_ranges(self, double* ranges, const uint8_t* taps, int count) noexcept nogil:
        """By the values of so many of the engine's pixels, but for those that have no weight."""
        cdef int period = period_of(self), channel = 0, i = 0, c
        cdef double weight, value
        while i < count * self.channels:
            weight = real_at(self, taps, i + period - 1)
            for c in range(channel, channel + period - 1 if weight > 0 else 0):
                value = real_at(self, taps, i + c - channel) / weight
                ranges[2 * c] = min(ranges[2 * c], value)
                ranges[2 * c + 1] = max(ranges[2 * c + 1], value)
            i, channel = i + period, channel + period if channel + period < self.channels else 0

    cdef bint clamp_overshoot(self, uint8_t* pixel, const double* ranges, bint changes) noexcept nogil:
        """Whether the pixel was within bounds. If so, wider ranges would leave it alone too."""
        cdef int period = period_of(self), first = 0, c
        cdef double weight, value, low, high, margin
        cdef bint is_within = True
        while first < self.channels:
            weight = real_at(self, pixel, first + period - 1)
            for c in range(first, first + period - 1 if is_weak(self, weight) else 0):
                low, high = ranges[2 * c], ranges[2 * c + 1]
                value, margin = real_at(self, pixel, c) / weight, (high - low) / 2
                if low <= high and not max(low - value, value - high) > margin + 1e-6 * fabs(value):
                    continue
                is_within = False
                if changes and low <= high:
                    value = weight * (low - margin if value < low else high + margin)
                    if self.depth == kFloat32:
                        (<float*>pixel)[c] = <float>value
                    else:
                        (<double*>pixel)[c] = value
            first += period
        return is_within


cdef inline int period_of(Weighting converter) noexcept nogil:
    """So many reals end in a weight."""
    return 2 if converter.rules.weights == kByValidity else converter.channels


cdef inline double real_at(Weighting converter, const uint8_t* reals, int i) noexcept nogil:
    return (<const float*>reals)[i] if converter.depth == kFloat32 else (<const double*>reals)[i]


cdef inline bint is_weak(Weighting converter, double weight) noexcept nogil:
    return converter.constants.least < weight < converter.constants.weak


cdef inline void change_each(
    Weighting converter, bint encodes, real_t* reals, int count
) noexcept nogil:
    cdef real_t black = <real_t>converter.black, span = <real_t>converter.span, shrink = <real_t>1 / span
    cdef int channels = converter.rules.channels, i
    for i in range(count):
        if converter.rules.weights == kPremultiplied and i % channels == channels - 1:
            continue
        if encodes:
            reals[i] = linear_to_srgb(reals[i]) * span + black
        else:
            reals[i] = srgb_to_linear(<real_t>((reals[i] - black) * shrink))


ctypedef fused level_t:
    uint8_t
    uint16_t


cdef inline void look_up(
    const float* table, const level_t* levels, float* out, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t eights = count & ~7, i, k
    for i in range(0, eights, 8):
        for k in range(8):
            out[i + k] = table[levels[i + k]]
    for i in range(eights, count):
        out[i] = table[levels[i]]


cdef bytes light_table(cnp.dtype dtype):
    """By a sample's bits. It is kept for good."""
    cdef int levels = 1 << 8 * dtype.itemsize, sign = levels // 2 * (dtype.kind == c"i"), bits
    cdef double light
    cdef bytes table = light_tables.get(dtype)
    if table is None:
        table = new_block(levels * sizeof(float))
        for bits in range(levels):
            light = srgb_to_linear(<double>((bits ^ sign) / (levels - 1.0)))
            (<float*>start_of(table))[bits] = linear_of_byte(bits ^ sign) if levels == 256 else light
    return light_tables.setdefault(dtype, table)
