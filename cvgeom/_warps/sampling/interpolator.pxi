# An interpolator prepares a filter for the samplers of _kernels.pyx, and calls them.

cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memset

from cvgeom._core.filters.spec cimport CUBIC, LINEAR, NEAREST, FilterSpec, weight_at
from cvgeom._core.loops.cache cimport keep
from cvgeom._core.loops.image cimport depth_of, new_block, real_t, start_of
from cvgeom._kernels cimport sample_pixels, sampler_kernel
from cvgeom._simd.basics cimport Depth, kFloat64, kUint8
from cvgeom._simd.sampling.samplers cimport (
    Blend, Sampler, SamplerInput, SamplerKernel, kFractionBits, kIn32nds, kLargeOverread, kLerps,
    kMaxTaps, kOne, kOverread, kWeighted,
)
from cvgeom._warps.positions.frames cimport taps_before
from cvgeom._warps.positions.spans cimport Frame, Span


cdef extern from "_warps/sampling/simd.h" namespace "cvgeom" nogil:
    struct LocatingKernels:
        void (*locate[2])(const Frame*, int, Span*) noexcept nogil
        bint (*has_whole_position)(const int32_t*, const int32_t*, int) noexcept nogil
        bint (*may_have_nan)(const uint8_t*, ptrdiff_t, bint) noexcept nogil

    const LocatingKernels* locating_kernels(int instruction_set)


cdef enum:
    STEP_BITS = 5  # OpenCV's classic warps round positions to 32nds of a pixel.
    # With rows this close, interpolating a Lanczos weight linearly errs by under 1e-7.
    TABLE_BITS = 11

cdef dict fraction_tables = {}


cdef class Interpolator:
    """Samples pixels of one depth and size."""

    cdef Sampler sampler
    cdef Depth depth
    cdef int overread  # A sampler may read this many bytes past a row of taps.
    cdef bytes table
    cdef bint mends_nans

    cdef void take_channels(self, int channels, int sample_bytes) noexcept:
        """Completes an interpolator that has its depth and its taps."""
        self.sampler.channels, self.sampler.pixel_bytes = channels, channels * sample_bytes
        self.overread = kLargeOverread if self.depth == kFloat64 or channels > 4 else kOverread
        if self.sampler.taps == 1 and self.sampler.pixel_bytes % 3:
            self.overread = 0  # Nearest widens its copies only for pixels of 3, 6 and 12 bytes.

    cdef Interpolator for_one_channel(self):
        cdef Interpolator made = Interpolator.__new__(Interpolator)
        made.sampler, made.depth, made.table = self.sampler, self.depth, self.table
        made.mends_nans = self.mends_nans
        made.take_channels(1, self.sampler.pixel_bytes // self.sampler.channels)
        return made

    cdef SamplerKernel kernel_for(self, int instruction_set) noexcept nogil:
        """Returns the SIMD kernel, or NULL if the scalar loop must do the work."""
        return sampler_kernel(instruction_set, self.depth, &self.sampler)

    cdef inline void sample(
        self, int instruction_set, SamplerKernel kernel, const SamplerInput* pixels, uint8_t* out
    ) noexcept nogil:
        if kernel:
            kernel(&self.sampler, pixels, out)
        else:
            sample_pixels(self.depth, &self.sampler, pixels, out)
        if self.mends_nans and self.may_need_mending(instruction_set, pixels, out):
            if self.depth == kFloat64:
                mend_nans(&self.sampler, pixels, <double*>out)
            else:
                mend_nans(&self.sampler, pixels, <float*>out)

    cdef inline bint may_need_mending(
        self, int instruction_set, const SamplerInput* pixels, const uint8_t* out
    ) noexcept nogil:
        """Returns whether a position may be whole and a result NaN. Only the SIMD kernels look."""
        cdef const LocatingKernels* kernels = locating_kernels(instruction_set)
        cdef Py_ssize_t size = <Py_ssize_t>pixels.count * self.sampler.pixel_bytes
        return kernels == NULL or (
            kernels.has_whole_position(pixels.x_fraction, pixels.y_fraction, pixels.count)
            and kernels.may_have_nan(out, size, self.depth == kFloat64)
        )


cdef inline void mend_nans(
    const Sampler* sampler, const SamplerInput* pixels, real_t* out
) noexcept nogil:
    """Replaces each NaN at a whole position by the sample that lies there.

    The other taps have a weight of 0 there, but 0 times NaN or infinity is NaN.
    """
    cdef Py_ssize_t channels = sampler.channels, before = taps_before(sampler.taps), i, c
    cdef const real_t* centre
    cdef int nans = 0
    for i in range(pixels.count * channels):
        nans |= out[i] != out[i]
    for i in range(pixels.count if nans else 0):
        if (pixels.x_fraction[i] | pixels.y_fraction[i]) & (kOne - 1):
            continue
        centre = <const real_t*>(
            pixels.corner + pixels.offsets[i]
            + (before + (pixels.y_fraction[i] != 0)) * pixels.stride
            + (before + (pixels.x_fraction[i] != 0)) * sampler.pixel_bytes
        )
        for c in range(channels):
            if out[i * channels + c] != out[i * channels + c]:
                out[i * channels + c] = centre[c]


cdef Interpolator new_interpolator(
    FilterSpec filter, bint in_32nds, cnp.dtype dtype, int channels, Blend blend=kWeighted
):
    """Returns an interpolator. `in_32nds` says that its positions are multiples of 1/32.

    `blend` is for the linear filter. uint8 has no kWeighted, and takes another in its place.
    """
    cdef Interpolator made = Interpolator.__new__(Interpolator)
    cdef Sampler* sampler = &made.sampler
    cdef int bits = STEP_BITS if in_32nds else TABLE_BITS
    made.depth, sampler.cubic_a = depth_of(dtype), filter.parameter
    sampler.taps = 1 if filter.kind == NEAREST else 2 * filter.support
    made.take_channels(channels, <int>dtype.itemsize)
    sampler.blend = blend
    if blend == kWeighted and filter.kind == LINEAR and made.depth == kUint8:
        sampler.blend = kIn32nds if in_32nds else kLerps
    # The bias makes results that end in exactly .5 round up.
    sampler.bias = 2.0 ** -11 if in_32nds else 0
    if filter.kind not in (NEAREST, LINEAR, CUBIC):
        made.table = table_by_fraction(filter, bits)
        sampler.table = <float*>start_of(made.table)
        sampler.table_shift, sampler.between_rows = kFractionBits - bits, not in_32nds
    return made


cdef bytes table_by_fraction(FilterSpec filter, int bits):
    """Returns a table with a row of weights for each fraction from 0 to one step past 1.

    A step is 2 ** -bits, and the weights of each row add up to 1.
    """
    cdef int taps = 2 * filter.support, row_size = (taps + 3) & ~3, row, tap
    cdef double weights[kMaxTaps]
    cdef double total
    key = <size_t>filter.weight, filter.parameter, bits
    cdef bytes table = fraction_tables.get(key)
    if table is not None:
        return table
    table = new_block(((1 << bits) + 2) * row_size * sizeof(float))
    cdef float* out = <float*>memset(start_of(table), 0, len(table))
    for row in range((1 << bits) + 2):
        total = 0
        for tap in range(taps):
            weights[tap] = weight_at(filter, tap + 1 - filter.support - <double>row / (1 << bits))
            total += weights[tap]
        for tap in range(taps):
            out[row * row_size + tap] = <float>(weights[tap] / total)
    keep(fraction_tables, key, table)
    return table
