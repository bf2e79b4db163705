# The row converter for the weighting options: alpha, nodata and linear light.
#
# `decode` converts samples to floats that can be averaged, and `encode` converts the averages back:
#
#     alpha          premultiplies the colours by the last channel, and then unpremultiplies them
#     nodata         makes each sample a pair, (value, 1) or (0, 0), and then divides sum by weight
#                    by whole pixels, it gives each pixel one weight, as if that were its alpha
#     linear_light   decodes sRGB to linear light, and then encodes it again
#
# Under a filter with negative lobes, the alphas or nodata weights of a pixel's taps may almost
# cancel, and dividing by what is left would give a huge value. Such a small total is called a weak
# weight. An engine finds those pixels with `next_weak`, and gathers the range of their taps' values
# with `widen_ranges`. `clamp_overshoot` then lets the result leave that range by at most half its
# width.
#
# loops.pxd and srgb.pxd have the scalar loops, and simd.cpp has their SIMD kernels.

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, fabs, isnan
from libc.stdint cimport uint16_t, uint8_t
from libc.string cimport memcpy

from cvgeom._convert.weighting.loops cimport NodataValue, ScalarConstants, WeightingRun, convert_run
from cvgeom._convert.weighting.simd cimport (
    RowSum, WeightingConstants, WeightingKernels, kNodata, kNodataPixels, kPremultiplied,
    kUnweighted, weighting_kernels,
)
from cvgeom._convert.weighting.srgb cimport linear_of_byte, linear_to_srgb, srgb_to_linear
from cvgeom._core.loops.image cimport depth_of, new_block, real_t, start_of
from cvgeom._simd.basics cimport Depth, kFloat32, kInt16, kSimdDepths, kUint8
from cvgeom._simd.choice cimport count_scalar_work

import numpy as np

from cvgeom._convert.nodata import nodata_constants
from cvgeom._core.reading.arrays import FLOAT16
from cvgeom._core.reading.mistakes import NO_ALPHA

cdef double NO_WEIGHT = 1e-15  # A weight up to this counts as zero.
# Rounding may make a sum of weights miss min_valid by this.
cdef double WEIGHT_TOLERANCE = 2.0 ** -15
# Under min_valid=1 nodata has this weight, so that a share of it as small as NO_WEIGHT shows.
cdef double FORBIDDING_WEIGHT = -(2.0 ** 49)

cdef dict linear_tables = {}


@cython.final
cdef class Weighting(RowConverter):
    """Applies the weighting options. With none set, it only converts to floats and rounds back."""

    def __init__(self, cnp.dtype dtype not None, int channels, options):
        cdef bint alpha, linear_light
        alpha, nodata, min_valid, linear_light = options[:4]
        self.is_float16, self.linear_light = dtype == FLOAT16, linear_light
        self.doubts = (NO_ALPHA,) if linear_light and channels == 4 and not alpha else ()
        self.raw_depth = kFloat32 if self.is_float16 else depth_of(dtype)
        self.raw_pixel_bytes = channels * <int>dtype.itemsize
        self.dtype, self.channels = options.float_format(dtype, channels)
        self.depth = depth_of(self.dtype)
        self.pixel_bytes = self.channels * <int>self.dtype.itemsize
        self.cost = self.channels * (1 if linear_light else 0.3)
        self.is_plain = not (alpha or linear_light or self.is_float16) and nodata is None
        self.scalar = ScalarConstants(
            kPremultiplied if alpha else kUnweighted, channels, NO_WEIGHT, 0, NULL,
            options.skips_infinities,
        )
        self.black, self.full_scale, self.weak_weight = 0, 1, 0.5
        limits = np.iinfo(dtype) if dtype.kind != c"f" else None
        if limits is not None:
            self.black, self.full_scale = limits.min, limits.max - limits.min
            # Clamping is costly, so it is kept for low alphas. Saturation bounds the others.
            if alpha:
                self.weak_weight = limits.max / 8
        if nodata is not None:
            self.configure_nodata(nodata, min_valid, dtype)
        if linear_light and limits is not None and dtype.itemsize <= 2:
            self.table = <const float*>start_of(linear_table(dtype))
        if self.scalar.mode == kNodata and not (self.scalar.nodata_weight or self.is_float16):
            if self.raw_depth < <Depth>kSimdDepths:
                self.max_row_reads, self.is_nodata_plane = 2.5, channels == 1
        elif linear_light and not alpha and self.raw_depth == kUint8:
            self.max_row_reads = 1.5
        self.constants.mode = self.scalar.mode
        self.constants.min_weight = <float>self.scalar.min_weight
        self.constants.weak_weight = <float>self.weak_weight
        self.constants.black, self.constants.full_scale = <float>self.black, <float>self.full_scale

    cdef void configure_nodata(self, nodata, double min_valid, cnp.dtype dtype) except *:
        """Sets the constants that recognise nodata, and keep valid results from rounding to it.

        simd.h explains them.
        """
        cdef ScalarConstants* scalar = &self.scalar
        cdef WeightingConstants* constants = &self.constants
        self.nodata_values = nodata_constants(nodata, dtype, self.dtype)
        scalar.values = <const NodataValue*>cnp.PyArray_DATA(self.nodata_values)
        scalar.mode = kNodataPixels if type(nodata) is tuple else kNodata
        scalar.min_weight = max(min_valid - WEIGHT_TOLERANCE, NO_WEIGHT)
        scalar.nodata_weight = FORBIDDING_WEIGHT if min_valid == 1 else 0
        self.weak_weight = 0.5 - WEIGHT_TOLERANCE
        if self.depth != kFloat32:
            return
        cdef NodataValue value = scalar.values[0]
        constants.nodata, constants.nodata_mask = <float>value.nodata, 0x7FFFFFFF
        constants.avoid_low, constants.avoid_high = <float>value.avoid_low, <float>value.avoid_high
        constants.below, constants.above = <float>value.below, <float>value.above
        constants.nodata_weight = <float>scalar.nodata_weight
        # NaN matches every NaN and 0 matches both zeros. Any other value must match bit for bit.
        if isnan(value.nodata):
            constants.nodata_first = 0x7F800001 - scalar.skips_infinities
            constants.nodata_extra = 0x7FFFFFFF - constants.nodata_first
        elif value.nodata:
            constants.nodata_mask = -1
            memcpy(&constants.nodata_first, &constants.nodata, 4)

    cdef const WeightingKernels* kernels_for(self, int instruction_set, Depth depth) noexcept nogil:
        """Returns the SIMD kernels for samples of this depth, or NULL if there are none."""
        # The kernels premultiply only four channels. With int16, a negative alpha can give results
        # beyond the range of their conversion to integers.
        if self.scalar.mode == kPremultiplied and (self.scalar.channels != 4 or depth == kInt16):
            return NULL
        if self.scalar.mode == kNodataPixels:
            return NULL
        return weighting_kernels(instruction_set) if depth < <Depth>kSimdDepths else NULL

    cdef void decode(
        self, int instruction_set, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        cdef Depth depth = self.raw_depth
        cdef void* samples = <void*>pixels
        cdef Py_ssize_t weights = <Py_ssize_t>count * (self.channels - self.scalar.channels)
        count *= self.scalar.channels
        # float16 is widened into the end of `out`. The later steps fill `out` from its start, and
        # so never overwrite a sample before they have read it.
        if self.is_float16:
            samples = <float*>out + weights
            widen_float16(instruction_set, <const uint16_t*>pixels, <float*>samples, count)
            if self.scalar.mode == kUnweighted and not self.linear_light:
                return
        if self.linear_light:
            if self.table:
                self.look_up_linear(instruction_set, pixels, <float*>out, count)
            else:
                self.convert(instruction_set, False, False, depth, samples, out, count)
                self.convert_srgb(instruction_set, False, out, count)
            if self.scalar.mode == kUnweighted:
                return
            samples, depth = out, self.depth
        self.convert(instruction_set, False, True, depth, samples, out, count)

    cdef void sum_vertically(
        self, int instruction_set, const uint8_t* top, Py_ssize_t stride, const float* weights,
        int taps, float* sums, int count,
    ) noexcept nogil:
        cdef const WeightingKernels* kernels = weighting_kernels(instruction_set)
        cdef RowSum row_sum = RowSum(top, stride, weights, taps, count * self.scalar.channels, sums)
        if self.linear_light:
            kernels.sum_linear(&row_sum)
        else:
            kernels.sum_valid[<int>self.raw_depth](&self.constants, &row_sum)

    cdef void encode(
        self, int instruction_set, uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        count *= self.scalar.channels
        if self.linear_light:
            if self.scalar.mode == kPremultiplied:
                self.convert(instruction_set, True, True, self.depth, pixels, pixels, count)
            self.convert_srgb(instruction_set, True, pixels, count)
        cdef bint applies_weights = self.scalar.mode != kUnweighted and not self.linear_light
        if not self.is_float16:
            self.convert(instruction_set, True, applies_weights, self.raw_depth, out, pixels, count)
            return
        if applies_weights:
            self.convert(instruction_set, True, True, kFloat32, pixels, pixels, count)
        narrow_to_float16(instruction_set, <const float*>pixels, <uint16_t*>out, count)

    cdef void convert(
        self, int instruction_set, bint encodes, bint applies_weights, Depth depth, void* samples,
        void* floats, int count,
    ) noexcept nogil:
        """Converts `count` samples of this depth to floats, or back if `encodes` is set.

        Without `applies_weights`, only the type changes: alpha and nodata are not applied.
        """
        cdef const WeightingKernels* kernels = self.kernels_for(instruction_set, depth)
        cdef WeightingConstants unweighted
        cdef const WeightingConstants* constants = &self.constants
        cdef int done = 0
        if not applies_weights:
            unweighted, constants = self.constants, &unweighted
            unweighted.mode = kUnweighted
        if kernels and encodes:
            done = kernels.encode[<int>depth](constants, <float*>floats, count, <uint8_t*>samples)
        elif kernels:
            done = kernels.decode[<int>depth](constants, <uint8_t*>samples, count, <float*>floats)
        if done == count:
            return
        cdef WeightingRun run
        run.scalar, run.encodes, run.sums = self.scalar, encodes, floats
        run.scalar.mode, run.begin, run.end = constants.mode, done, count
        count_scalar_work(count - done)
        convert_run(depth, &run, samples)

    cdef void look_up_linear(
        self, int instruction_set, const uint8_t* pixels, float* out, int count
    ) noexcept nogil:
        """Decodes `count` sRGB integers of 8 or 16 bits to linear light. Alpha keeps its value."""
        cdef const WeightingKernels* kernels = self.kernels_for(instruction_set, self.raw_depth)
        cdef int done = 0
        if kernels and self.raw_depth == kUint8:
            done = kernels.decode_srgb_bytes(&self.constants, pixels, count, out)
        pixels, out, count = pixels + done, out + done, count - done
        cdef int channels = self.scalar.channels, i = channels - 1
        cdef bint is_bytes = self.raw_pixel_bytes == channels
        cdef int code, sign = <int>-self.black
        if is_bytes:
            look_up(self.table, pixels, out, count)
        else:
            look_up(self.table, <const uint16_t*>pixels, out, count)
        while self.scalar.mode == kPremultiplied and i < count:
            code = pixels[i] if is_bytes else (<const uint16_t*>pixels)[i]
            out[i] = (code ^ sign) - sign
            i += channels

    cdef void convert_srgb(
        self, int instruction_set, bint encodes, uint8_t* floats, int count
    ) noexcept nogil:
        """Decodes `count` floats from sRGB to linear light in place, or encodes them."""
        cdef const WeightingKernels* kernels = self.kernels_for(instruction_set, self.depth)
        cdef int done = 0
        if kernels:
            done = kernels.convert_srgb(&self.constants, encodes, <float*>floats, count)
        if self.depth == kFloat32:
            convert_srgb_samples(self, encodes, <float*>floats + done, count - done)
        else:
            convert_srgb_samples(self, encodes, <double*>floats, count)

    cdef int next_weak(
        self, int instruction_set, const uint8_t* pixels, int start, int count
    ) noexcept nogil:
        """Returns the index of the first pixel from `start` on with a weak weight, or `count`."""
        cdef const WeightingKernels* kernels = self.kernels_for(instruction_set, self.depth)
        cdef int group = group_size(self), i = start * self.channels, end = count * self.channels
        if self.scalar.mode == kUnweighted or self.weak_weight <= self.scalar.min_weight:
            return count
        if kernels:
            i += kernels.skip_strong(&self.constants, <const float*>pixels + i, end - i)
        while i < end:
            if is_weak(self, float_at(self, pixels, i + group - 1)):
                return i // self.channels
            i += group
        return count

    cdef void clear_ranges(self, double* ranges) noexcept nogil:
        """Empties the ranges, which are a low and a high end for each of the engine's channels."""
        cdef int channel
        for channel in range(self.channels):
            ranges[2 * channel], ranges[2 * channel + 1] = INFINITY, -INFINITY

    cdef void widen_ranges(self, double* ranges, const uint8_t* taps, int count) noexcept nogil:
        """Widens the ranges to the values of `count` decoded pixels, if they have any weight."""
        cdef int group = group_size(self), channel = 0, i = 0, c
        cdef double weight, value
        while i < count * self.channels:
            weight = float_at(self, taps, i + group - 1)
            for c in range(channel, channel + group - 1 if weight > 0 else 0):
                value = float_at(self, taps, i + c - channel) / weight
                ranges[2 * c] = min(ranges[2 * c], value)
                ranges[2 * c + 1] = max(ranges[2 * c + 1], value)
            i, channel = i + group, channel + group if channel + group < self.channels else 0

    cdef bint clamp_overshoot(
        self, uint8_t* pixel, const double* ranges, bint may_change
    ) noexcept nogil:
        """Returns whether a pixel is within bounds, and clamps it if not and `may_change` is set.

        A pixel that is within bounds would also be within wider ones, so a caller may stop
        gathering taps at the first True.
        """
        cdef int group = group_size(self), first = 0, c
        cdef double weight, value, low, high, margin
        cdef bint is_within = True
        while first < self.channels:
            weight = float_at(self, pixel, first + group - 1)
            for c in range(first, first + group - 1 if is_weak(self, weight) else 0):
                low, high = ranges[2 * c], ranges[2 * c + 1]
                value, margin = float_at(self, pixel, c) / weight, (high - low) / 2
                if low <= high and not max(low - value, value - high) > margin + 1e-6 * fabs(value):
                    continue
                is_within = False
                if may_change and low <= high:
                    value = weight * (low - margin if value < low else high + margin)
                    if self.depth == kFloat32:
                        (<float*>pixel)[c] = <float>value
                    else:
                        (<double*>pixel)[c] = value
            first += group
        return is_within


cdef inline int group_size(Weighting converter) noexcept nogil:
    """Returns the length of a group of floats that share a weight, which is the last of them."""
    return 2 if converter.scalar.mode == kNodata else converter.channels


cdef inline double float_at(Weighting converter, const uint8_t* floats, int i) noexcept nogil:
    return (<const float*>floats)[i] if converter.depth == kFloat32 else (<const double*>floats)[i]


cdef inline bint is_weak(Weighting converter, double weight) noexcept nogil:
    return converter.constants.min_weight < weight < converter.constants.weak_weight


cdef inline void convert_srgb_samples(
    Weighting converter, bint encodes, real_t* floats, int count
) noexcept nogil:
    cdef real_t black = <real_t>converter.black, full_scale = <real_t>converter.full_scale
    cdef real_t reciprocal = <real_t>1 / full_scale
    cdef int channels = converter.scalar.channels, i
    for i in range(count):
        if converter.scalar.mode == kPremultiplied and i % channels == channels - 1:
            continue
        if encodes:
            floats[i] = linear_to_srgb(floats[i]) * full_scale + black
        else:
            floats[i] = srgb_to_linear(<real_t>((floats[i] - black) * reciprocal))


ctypedef fused code_t:
    uint8_t
    uint16_t


cdef inline void look_up(
    const float* table, const code_t* codes, float* out, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t eights = count & ~7, i, k
    for i in range(0, eights, 8):
        for k in range(8):
            out[i + k] = table[codes[i + k]]
    for i in range(eights, count):
        out[i] = table[codes[i]]


cdef bytes linear_table(cnp.dtype dtype):
    """Returns the linear light of every sRGB value of a dtype, indexed by the sample's bits.

    A table is never freed, so converters may point into it.
    """
    cdef int codes = 1 << 8 * dtype.itemsize, sign = codes // 2 * (dtype.kind == c"i"), bits
    cdef double linear
    cdef bytes table = linear_tables.get(dtype)
    if table is None:
        table = new_block(codes * sizeof(float))
        for bits in range(codes):
            linear = srgb_to_linear(<double>((bits ^ sign) / (codes - 1.0)))
            (<float*>start_of(table))[bits] = (
                linear_of_byte(bits ^ sign) if codes == 256 else linear
            )
    return linear_tables.setdefault(dtype, table)
