# This row converter writes pixels into a blob. It swaps red and blue, subtracts the mean,
# multiplies by the scale, and splits the channels into planes.
#
# It has three methods, which give the same bits. One SIMD kernel does all of that at once, from
# uint8 to float32. Other common types take two steps: a shuffle into scratch, and then the scaling.
# The scalar loop takes any type, one channel at a time.

cimport cython
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint16_t, uint32_t, uint8_t
from libc.string cimport memcpy, memset

from cvgeom._convert.compiled cimport RowConverter
from cvgeom._convert.float16 cimport to_float16
from cvgeom._core.loops.image cimport depth_of, sample_t
from cvgeom._simd.basics cimport Depth, kSimdDepths, kUint8


cdef extern from "_blobs/simd.h" namespace "cvgeom" nogil:
    enum:
        kPatternCapacity, kFewestWidened

    struct Pattern:
        float means[kPatternCapacity]
        float scales[kPatternCapacity]
        double double_scales[kPatternCapacity]
        int needs_double

    struct Widening:
        int channels, is_planar
        ptrdiff_t plane_bytes
        uint8_t masks[4][16]
        float means[4][4]
        float scales[4][4]

    ctypedef void (*Scale)(const Pattern*, const uint8_t*, int, uint8_t*) noexcept nogil

    struct BlobKernels:
        void (*widen)(const Widening*, const uint8_t*, int, uint8_t*) noexcept nogil
        void (*split)(
            const uint8_t*, int, int, int, const uint8_t*, uint8_t*, ptrdiff_t) noexcept nogil
        void (*swap)(const uint8_t*, int, int, const uint8_t*, uint8_t*) noexcept nogil
        Scale to_float32s[4]
        Scale to_float16s[4]

    const BlobKernels* blob_kernels(int instruction_set)


# This describes how a blob holds one image.
cdef struct Format:
    int width, height, channels
    int sample_bytes  # 1 is uint8, 2 is float16 and 4 is float32.
    bint is_planar
    const double* means  # Both arrays have a value for each of the blob's channels.
    const double* scales


# A converter uses one of these methods when SIMD kernels are available.
cdef enum BlobMethod:
    BY_SCALAR_LOOP, BY_WIDENING, IN_TWO_STEPS


cdef enum:
    RUN_BYTES = 1024  # So many bytes of each channel are rearranged at a time.
    PLANE_CAPACITY = RUN_BYTES + 64  # `split` and `swap` write whole vectors.


# The scalar loop converts this one channel of a run of pixels. The steps are in samples.
cdef struct ChannelRun:
    int count, step, out_step, out_bytes
    float mean
    double scale
    uint8_t* out


cdef BlobConverter blob_converter(Format format, cnp.dtype dtype, bint swaps):
    """Returns a converter for pixels of this dtype. The format's arrays must outlive it."""
    cdef Depth depth = depth_of(dtype)
    cdef int sample_bytes = <int>dtype.itemsize
    cdef BlobConverter converter = BlobConverter.__new__(BlobConverter)
    converter.format, converter.depth, converter.channels = format, depth, format.channels
    converter.pixel_bytes = format.channels * sample_bytes
    converter.swaps = swaps and format.channels >= 3
    converter.plane_bytes = <Py_ssize_t>format.width * format.height * format.sample_bytes
    converter.dtype, converter.cost = dtype, format.channels
    cdef bint is_uint8 = depth == kUint8
    cdef bint has_kernels = is_uint8 or (depth < <Depth>kSimdDepths and format.sample_bytes > 1)
    if has_kernels and format.channels <= 4:
        converter.cost *= 0.04 * format.sample_bytes
        if is_uint8 and format.sample_bytes == 4 and converter.plan_widening():
            converter.method = BY_WIDENING
        else:
            converter.method = IN_TWO_STEPS
            converter.plan_two_steps()
    return converter


@cython.final
cdef class BlobConverter(RowConverter):
    cdef Format format
    cdef bint swaps
    cdef Py_ssize_t plane_bytes
    cdef BlobMethod method
    cdef Widening widening
    cdef uint8_t mask[16]
    cdef Pattern patterns[4]

    cdef inline int source_of(self, int channel) noexcept nogil:
        """Returns the channel of the image that goes to this channel of the blob."""
        return 2 - channel if self.swaps and channel < 3 else channel

    cdef bint plan_widening(self) noexcept:
        """Prepares the one-step kernel. Returns False if float32 cannot hold one of the scales."""
        cdef Widening* plan = &self.widening
        cdef const Format* format = &self.format
        cdef int channels = self.channels, pixel, channel, k, word
        plan.channels, plan.is_planar = channels, format.is_planar
        plan.plane_bytes = self.plane_bytes
        memset(plan.masks, 0x80, sizeof(plan.masks))
        for pixel in range(4):
            for channel in range(channels):
                k, word = channel, pixel
                if not format.is_planar:
                    k, word = (pixel * channels + channel) // 4, (pixel * channels + channel) % 4
                plan.masks[k][4 * word] = pixel * channels + self.source_of(channel)
                plan.means[k][word] = <float>format.means[channel]
                plan.scales[k][word] = <float>format.scales[channel]
                if plan.scales[k][word] != format.scales[channel]:
                    return False
        return True

    cdef void plan_two_steps(self) noexcept:
        """Prepares the mask that reorders the samples, and the patterns that scale them."""
        cdef int size = self.pixel_bytes // self.channels, pixel, channel, plane, i
        cdef Pattern* pattern
        for i in range(16):
            if self.format.is_planar:
                pixel, channel = i % 4 // size, i // 4
            else:
                pixel, channel = i // self.pixel_bytes, i % self.pixel_bytes // size
            self.mask[i] = pixel * self.pixel_bytes + self.source_of(channel) * size + i % size & 15
        for plane in range(self.channels if self.format.is_planar else 1):
            pattern, channel = &self.patterns[plane], plane
            for i in range(<int>kPatternCapacity):
                pattern.means[i] = <float>self.format.means[channel]
                pattern.double_scales[i] = self.format.scales[channel]
                pattern.scales[i] = <float>pattern.double_scales[i]
                pattern.needs_double |= pattern.scales[i] != pattern.double_scales[i]
                if not self.format.is_planar:
                    channel = channel + 1 if channel + 1 < self.channels else 0

    cdef void encode(
        self, int instruction_set, uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        """Writes `count` pixels to the blob. `out` points into the first plane."""
        if instruction_set and self.method == BY_WIDENING and count >= kFewestWidened:
            blob_kernels(instruction_set).widen(&self.widening, pixels, count, out)
            return
        if instruction_set and self.method == IN_TWO_STEPS:
            self.encode_in_two_steps(blob_kernels(instruction_set), pixels, out, count)
            return
        cdef const Format* format = &self.format
        cdef int size = self.pixel_bytes // self.channels, channel
        cdef Py_ssize_t channel_step = self.plane_bytes if format.is_planar else format.sample_bytes
        cdef ChannelRun work
        for channel in range(self.channels):
            work = ChannelRun(
                count, self.channels, 1 if format.is_planar else self.channels, format.sample_bytes,
                <float>format.means[channel], format.scales[channel], out + channel * channel_step,
            )
            run_by_depth(self.depth, &work, <void*>(pixels + self.source_of(channel) * size))

    cdef void encode_in_two_steps(
        self, const BlobKernels* kernels, const uint8_t* pixels, uint8_t* out, int count
    ) noexcept nogil:
        cdef int channels = self.channels, size = self.pixel_bytes // channels, run, plane
        # This holds four planes, and is aligned for any sample.
        cdef uint32_t scratch[PLANE_CAPACITY]
        cdef uint8_t* arranged = <uint8_t*>scratch
        if channels == 1 or not (self.swaps or self.format.is_planar):
            self.scale(kernels, 0, pixels, count * channels, out)
            return
        while count:
            run = min(count, RUN_BYTES // size)
            if self.format.is_planar:
                kernels.split(pixels, run, channels, size, self.mask, arranged, PLANE_CAPACITY)
                for plane in range(channels):
                    self.scale(
                        kernels, plane, arranged + plane * PLANE_CAPACITY, run,
                        out + plane * self.plane_bytes,
                    )
            else:
                kernels.swap(pixels, run, self.pixel_bytes, self.mask, arranged)
                self.scale(kernels, 0, arranged, run * channels, out)
            out += run * self.format.sample_bytes * (1 if self.format.is_planar else channels)
            pixels, count = pixels + run * self.pixel_bytes, count - run

    cdef void scale(
        self, const BlobKernels* kernels, int plane, const uint8_t* samples, int count, uint8_t* out
    ) noexcept nogil:
        if self.format.sample_bytes == 4:
            kernels.to_float32s[<int>self.depth](&self.patterns[plane], samples, count, out)
        elif self.format.sample_bytes == 2:
            kernels.to_float16s[<int>self.depth](&self.patterns[plane], samples, count, out)
        else:
            memcpy(out, samples, count)


cdef inline void typed_loop(const ChannelRun* given, sample_t* samples) noexcept nogil:
    cdef ChannelRun work = given[0]
    cdef Py_ssize_t i, at
    cdef float value
    for i in range(work.count):
        # The product of two floats is exact in a double, so one rule serves both kinds of scale.
        value = <float>(<float>(<float>samples[i * work.step] - work.mean) * work.scale)
        at = i * work.out_step
        if work.out_bytes == 4:
            (<float*>work.out)[at] = value
        elif work.out_bytes == 2:
            (<uint16_t*>work.out)[at] = to_float16(value)
        else:  # OpenCV truncates here, and does not round.
            work.out[at] = 255 if value >= 255 else <uint8_t>value if value > 0 else 0


ctypedef ChannelRun LoopArguments

include "cvgeom/_core/loops/by_depth.pxi"
