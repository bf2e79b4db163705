# twins: _simd/sampling/samplers.cpp _simd/sampling/large_pixels.cpp
"""Per-pixel interpolation for the warps: the weights of a fraction, and the sum over the taps.

These loops know nothing of borders. Each pixel comes as the address of a square of taps.
"""

from libc.math cimport lrintf
from libc.stdint cimport uint32_t

from cvgeom._core.loops.filter_weights cimport LANCZOS, POINT, Kernel, Shape, radius_of, weight_at
from cvgeom._core.loops.image cimport copy_pixels, depth_of, kFloat64, narrow, new_vector, real_t, sample_t
from cvgeom._warps.positions.spans cimport kFractionBits, kOne

cnp.import_array()


cpdef enum Ties:
    TO_EVEN, UP, DOWN

cdef enum:
    STEP_BITS = 5  # OpenCV's stepped positions are 32nds of a pixel
    TABLE_BITS = 11  # between rows this close, a Lanczos weight is straight to within 1e-7

cdef struct SamplingLoop:
    const Sampler* sampler
    const SamplerInput* batch

cdef dict lanczos_tables = {}  # at most two for each number of lobes


cdef class Interpolator:
    """A filter for pixels of one type. Nearest and `stepped` round positions, with these ties."""

    def __init__(
        self, int shape, double parameter, bint stepped, Ties ties, cnp.dtype dtype not None,
        int channels,
    ):
        cdef Kernel kernel = Kernel(<Shape>shape, parameter)
        cdef int shift = kFractionBits - (0 if shape == POINT else STEP_BITS)
        self.depth, self.sampler.pixel_bytes = depth_of(dtype), channels * <int>dtype.itemsize
        self.overread = kWideOverread if self.depth == kFloat64 or channels > 4 else kOverread
        if shape == POINT and self.sampler.pixel_bytes % 3:  # nearest widens only 3, 6 and 12 bytes
            self.overread = 0
        self.sampler.taps = 1 if shape == POINT else 2 * radius_of(kernel)
        self.sampler.channels, self.sampler.cubic_a = channels, parameter
        self.sampler.bias = 2.0 ** -11 if stepped else 0  # so that the halves of 32nds round up
        if shape == POINT or stepped:
            self.rounding = Rounding(shift, (1 << (shift - 1)) - (ties != UP), ties == TO_EVEN)
        if shape == LANCZOS:
            bits = STEP_BITS if stepped else TABLE_BITS
            if (parameter, bits) not in lanczos_tables:
                lanczos_tables[parameter, bits] = tabulate(kernel, bits)
            self.table = lanczos_tables[parameter, bits]
            self.sampler.table = <float*>cnp.PyArray_DATA(self.table)
            self.sampler.table_shift, self.sampler.between_rows = kFractionBits - bits, not stepped

    @property
    def taps(self):
        return self.sampler.taps

    cdef SamplerKernel kernel_for(self, int instruction_set) noexcept nogil:
        """The vector kernel of this filter's loop, or NULL."""
        if not instruction_set:
            return NULL
        cdef SamplerKernel kernel = sampler_kernels(instruction_set).sampler(self.depth, &self.sampler)
        if kernel:
            return kernel
        return large_pixel_kernels(instruction_set).sampler(self.depth, &self.sampler)

    cdef void sample(self, SamplerKernel kernel, const SamplerInput* batch, uint8_t* out) noexcept nogil:
        cdef SamplingLoop work = SamplingLoop(&self.sampler, batch)
        cdef int size = self.sampler.pixel_bytes
        if kernel:
            kernel(&self.sampler, batch, out)
        elif self.sampler.taps == 1:
            copy_pixels(out, batch.corner, batch.offsets, batch.count, size, True)
        else:
            run_by_depth(self.depth, &work, out)


cdef inline void typed_loop(const SamplingLoop* work, sample_t* out) noexcept nogil:
    if sample_t is uint8_t:
        if work.sampler.taps == 2:
            blend_bytes(work.sampler, work.batch, out)
        else:
            filter_bytes(work.sampler, work.batch, out)
    elif sample_t is int32_t or sample_t is uint32_t or sample_t is double:
        filter_floats(work.sampler, work.batch, out, <double>0)
    else:
        filter_floats(work.sampler, work.batch, out, <float>0)


ctypedef SamplingLoop LoopArguments

include "_core/loops/by_depth.pxi"


cdef cnp.ndarray tabulate(Kernel kernel, int bits):
    """Rows of weights that add up to 1, for fractions from 0 to one step past 1."""
    cdef int radius = radius_of(kernel), row_size = (2 * radius + 3) & ~3, row, tap
    cdef cnp.ndarray table = new_vector(((1 << bits) + 2) * row_size, cnp.NPY_FLOAT32)
    cdef float* out = <float*>cnp.PyArray_DATA(table)
    cdef double weights[kMostTaps]
    cdef double total
    for row in range((1 << bits) + 2):
        total = 0
        for tap in range(2 * radius):
            weights[tap] = weight_at(kernel, tap + 1 - radius - <double>row / (1 << bits))
            total += weights[tap]
        for tap in range(2 * radius):
            out[row * row_size + tap] = <float>(weights[tap] / total)
    return table


cdef inline void weigh(const Sampler* sampler, int32_t fraction, real_t* weights) noexcept nogil:
    cdef real_t t = <real_t>fraction * <real_t>(1.0 / <double>kOne), s = <real_t>1 - t
    cdef real_t both, outer, bend
    if sampler.table:
        look_up_weights(sampler, fraction, weights)
    elif sampler.taps == 2:
        weights[0], weights[1] = s, t
    else:
        # The cubic of weight_at, factored so that its four values share their work.
        both = t * s
        outer, bend = both * <real_t>sampler.cubic_a, both * (s - t)
        weights[0], weights[3] = outer * s, outer * t
        weights[1], weights[2] = (s + bend) - weights[3], (t - bend) - weights[0]


cdef inline void look_up_weights(
    const Sampler* sampler, int32_t fraction, real_t* weights
) noexcept nogil:
    cdef int shift = sampler.table_shift, row_size = (sampler.taps + 3) & ~3, tap
    cdef const float* row = sampler.table + (fraction >> shift) * row_size
    cdef real_t rest = <real_t>(fraction & ((1 << shift) - 1)) / <real_t>(1 << shift), total = 0
    for tap in range(sampler.taps):
        weights[tap] = row[tap]
        if sampler.between_rows:
            weights[tap] += (<real_t>row[tap + row_size] - weights[tap]) * rest
    if real_t is double:
        # The table's floats add up to 1 within 1e-7, which would show on a flat int32 image.
        for tap in range(sampler.taps):
            total += weights[tap]
        for tap in range(sampler.taps):
            weights[tap] /= total


cdef void blend_bytes(const Sampler* sampler, const SamplerInput* batch, uint8_t* out) noexcept nogil:
    """Linear on uint8: exact sums across with whole weights, then floats down."""
    cdef int channels = sampler.channels, drop = kFractionBits - kWeightBits
    cdef int whole = 1 << kWeightBits, i, c, right, upper, lower
    cdef float down, total
    cdef const uint8_t* top
    cdef const uint8_t* bottom
    for i in range(batch.count):
        top = batch.corner + batch.offsets[i]
        bottom = top + batch.stride
        right = (batch.x_fraction[i] + (1 << (drop - 1))) >> drop
        down = <float>batch.y_fraction[i] * <float>(1.0 / <double>kOne)
        for c in range(channels):
            upper = top[c] * (whole - right) + top[channels + c] * right
            lower = bottom[c] * (whole - right) + bottom[channels + c] * right
            total = <float>upper + <float>(lower - upper) * down
            narrow(<float>(total * <float>(1.0 / whole) + sampler.bias), out + c)
        out += channels


cdef void filter_bytes(const Sampler* sampler, const SamplerInput* batch, uint8_t* out) noexcept nogil:
    """Longer filters on uint8: exact sums across with whole weights, then floats down.

    The first weight is what the others leave, so that their rounding does not shift the level.
    """
    cdef Py_ssize_t channels = sampler.channels, taps = sampler.taps, i, c, row, tap
    cdef float across[kMostTaps]
    cdef float down[kMostTaps]
    cdef int32_t whole[kMostTaps]
    cdef int32_t row_sum
    cdef float total, unit = 1 << kWeightBits
    cdef const uint8_t* line
    for i in range(batch.count):
        weigh(sampler, batch.x_fraction[i], &across[0])
        weigh(sampler, batch.y_fraction[i], &down[0])
        whole[0] = 1 << kWeightBits
        for tap in range(1, taps):
            whole[tap] = <int32_t>lrintf(across[tap] * unit)
            whole[0] -= whole[tap]
        for c in range(channels):
            total = 0
            for row in range(taps):
                line, row_sum = batch.corner + batch.offsets[i] + row * batch.stride + c, 0
                for tap in range(taps):
                    row_sum += line[tap * channels] * whole[tap]
                total += <float>row_sum * down[row]
            narrow(<float>(total / unit + sampler.bias), out + i * channels + c)


cdef inline void filter_floats(
    const Sampler* sampler, const SamplerInput* batch, sample_t* out, real_t zero
) noexcept nogil:
    """Every other type, summed in the type of `zero`."""
    # With a literal count the compiler unrolls the loops over taps.
    if sampler.taps == 2:
        blend_floats(sampler, batch, out, zero)
    elif sampler.taps == 4:
        filter_taps(sampler, batch, out, zero, 4)
    else:
        filter_taps(sampler, batch, out, zero, sampler.taps)


cdef inline void blend_floats(
    const Sampler* sampler, const SamplerInput* batch, sample_t* out, real_t zero
) noexcept nogil:
    """Linear goes across first, as resize does, so that either can stand in for the other."""
    cdef Py_ssize_t channels = sampler.channels, i, c
    cdef real_t across[kMostTaps]
    cdef real_t down[kMostTaps]
    cdef real_t upper = zero, lower
    cdef const sample_t* top
    cdef const sample_t* bottom
    for i in range(batch.count):
        weigh(sampler, batch.x_fraction[i], &across[0])
        weigh(sampler, batch.y_fraction[i], &down[0])
        top = <const sample_t*>(batch.corner + batch.offsets[i])
        bottom = <const sample_t*>(batch.corner + batch.offsets[i] + batch.stride)
        for c in range(channels):
            upper = <real_t>top[c] * across[0] + <real_t>top[channels + c] * across[1]
            lower = <real_t>bottom[c] * across[0] + <real_t>bottom[channels + c] * across[1]
            narrow(<real_t>(upper * down[0] + lower * down[1]), out + i * channels + c)


cdef inline void filter_taps(
    const Sampler* sampler, const SamplerInput* batch, sample_t* out, real_t zero, int taps
) noexcept nogil:
    """Down each column of taps, and then across."""
    cdef Py_ssize_t channels = sampler.channels, i, c, row, tap
    cdef Py_ssize_t stride = batch.stride // <Py_ssize_t>sizeof(sample_t)
    cdef real_t across[kMostTaps]
    cdef real_t down[kMostTaps]
    cdef real_t column, total = zero
    cdef const sample_t* top
    for i in range(batch.count):
        weigh(sampler, batch.x_fraction[i], &across[0])
        weigh(sampler, batch.y_fraction[i], &down[0])
        for c in range(channels):
            for tap in range(taps):
                top = <const sample_t*>(batch.corner + batch.offsets[i]) + tap * channels + c
                column = <real_t>top[0] * down[0]
                for row in range(1, taps):
                    column += <real_t>top[row * stride] * down[row]
                total = total + column * across[tap] if tap else column * across[0]
            narrow(total, out + i * channels + c)
